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
