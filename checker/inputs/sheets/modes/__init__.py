"""The Modes sheet: mode shapes from another program."""
