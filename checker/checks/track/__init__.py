"""The checks that only a model with track or vehicles has."""
