"""The check of deck acceleration, with the steps and the assumptions that lead to it."""
