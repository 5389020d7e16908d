"""Failure probability of any vectorised function."""

from checker.reliability.estimate import estimate
from checker.reliability.result import Estimate

__all__ = ["Estimate", "estimate"]
