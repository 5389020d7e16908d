"""The Variables sheet: which quantities are random, and how."""
