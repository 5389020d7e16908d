"""The kinds of structure: their modes, and their response to standing loads."""
