import os

import pytest
from hypothesis import settings

# Test processes share the cores, and idle BLAS threads spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def without_fixes(monkeypatch):
    """For a test of a failing bridge that is not about its fixes, which take most of the time."""
    monkeypatch.setattr("checker.assessment.assess.find_fixes", lambda *_: [])


@pytest.fixture
def no_drawing(monkeypatch):
    """Drawing takes most of the time of a report. A line's one figure is still drawn."""
    for module in ("bridge", "design", "passage", "probability", "track"):
        monkeypatch.setattr(f"checker.report.figures.{module}.svg", lambda *_: b"")
