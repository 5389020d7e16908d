"""The assessment of a bridge with its track, and with vehicles on that."""
