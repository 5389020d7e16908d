"""How long work tells its caller how far it has come."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with what is being done, how much of it is done, and how much there is."""
Done = Callable[[int, int], None]
"""The same for one piece of work, which needs no name."""


def ignore(*_: object) -> None:
    """For a callback that nobody listens to."""
