"""From a grid of cells to records, and from one cell to a quantity."""
