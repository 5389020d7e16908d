"""The code's vertical checks beyond the deck acceleration, and what would mend a failing deck."""
