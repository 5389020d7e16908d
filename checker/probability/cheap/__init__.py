"""Sampling where a crossing is cheap: every sample meets every speed, mostly by a table."""
