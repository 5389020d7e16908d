"""The probabilistic assessment of a bridge."""
