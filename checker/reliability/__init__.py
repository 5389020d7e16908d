"""Failure probability of any vectorised function."""

from checker.reliability.estimate import Estimate, estimate

__all__ = ["Estimate", "estimate"]
