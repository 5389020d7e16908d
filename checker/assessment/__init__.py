"""Joins the solver, the rules and the sampling into the assessment of a bridge."""
