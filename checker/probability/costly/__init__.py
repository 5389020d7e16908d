"""Sampling where a crossing is costly: each of a few samples is solved at a few speeds."""
