"""Frozen descriptions of bridges, trains and random variables, in SI units."""
