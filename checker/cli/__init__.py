"""The `railspan` command."""
