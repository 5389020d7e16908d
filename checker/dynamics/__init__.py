"""Modes of a deck and its response to moving loads."""
