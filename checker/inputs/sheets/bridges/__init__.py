"""The Bridges sheet."""
