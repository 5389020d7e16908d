"""The speed limits of one bridge compared, and its partial factor by each published definition."""
