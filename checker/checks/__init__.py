"""A file for each check. `checklist.py` joins them into a verdict and a permitted speed."""
