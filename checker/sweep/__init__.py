"""Every train over its range of speeds, for every mass within the bounds."""
