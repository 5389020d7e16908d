"""railspan: a design check of railway bridges under high-speed trains.

The public interface is what this module and `checker.reliability` export.
"""

from typing import TYPE_CHECKING, Any

from checker.model.errors import InputError
from checker.results.assessment import Assessment
from checker.results.study import StudyAssessment
from checker.version import __version__

if TYPE_CHECKING:
    from checker.api import check, study

__all__ = ["Assessment", "InputError", "StudyAssessment", "__version__", "check", "study"]


def __getattr__(name: str) -> Any:
    # numba and scipy take a second to load, which `railspan --help` should not wait for.
    if name in ("check", "study"):
        from checker import api

        return getattr(api, name)
    raise AttributeError(f"module 'checker' has no attribute {name!r}")
