"""Marks what results.json leaves out."""

FOR_FIGURES = {"json": False}
"""Marks a field that results.json leaves out."""
