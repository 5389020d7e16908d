"""What the check of deck acceleration can lack. Each gap is listed as a check that was not made."""
