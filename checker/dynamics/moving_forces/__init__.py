"""The compiled solver for constant axle loads that move over a deck's modes."""
