"""The values in `codes/` and the clauses that use them."""
