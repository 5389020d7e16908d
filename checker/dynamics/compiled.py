"""The numba settings shared by every kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

_F = TypeVar("_F", bound=Callable[..., Any])


def kernel(function: _F) -> _F:
    """Compile an entry point. It releases the GIL, so that a thread pool can use every core."""
    try:
        return cast(_F, njit(nogil=True, error_model="numpy", cache=True)(function))
    except RuntimeError:  # No folder is writable for the cache: compile on every run.
        return cast(_F, njit(nogil=True, error_model="numpy")(function))


def helper(function: _F) -> _F:
    """Compile a part of a kernel. It allocates nothing, so it skips reference counting."""
    return cast(_F, njit(error_model="numpy", forceinline=True, _nrt=False)(function))
