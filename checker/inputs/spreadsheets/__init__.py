"""Workbooks of each format, read as their users see them."""
