"""The probability of failure against speed, for any model and limit state. See `pipeline.py`."""
