"""The ways to find the speed at which a target is reached. `choice.py` chooses by cost."""
