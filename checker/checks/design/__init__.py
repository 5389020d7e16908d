"""The code's other vertical checks: load effects, deformations and uplift."""
