"""Where tasks run, and how their results are kept. Knows no bridges."""
