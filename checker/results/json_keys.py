"""What results.json cannot hold."""

import math

FOR_FIGURES = {"json": False}
"""Marks a field that results.json leaves out."""


def finite_or_none(value: float) -> float | None:
    """JSON has no infinity."""
    return float(value) if math.isfinite(value) else None
