"""results.xlsx, of a check and of a study."""
