"""railspan: a design check of railway bridges under high-speed trains.

The public interface is what this module and `checker.reliability` export.
"""

from typing import TYPE_CHECKING, Any

from checker.assessment.results import Assessment
from checker.model.errors import InputError
from checker.version import __version__

if TYPE_CHECKING:
    from checker.api import check

__all__ = ["Assessment", "InputError", "__version__", "check"]


def __getattr__(name: str) -> Any:
    # numba and scipy take a second to load, which `railspan --help` should not wait for.
    if name == "check":
        from checker.api import check

        return check
    raise AttributeError(f"module 'checker' has no attribute {name!r}")
