"""The result classes. Their attribute names are the keys of results.json, and carry their units."""
