"""The Study sheet, and the family of bridges that it describes."""
