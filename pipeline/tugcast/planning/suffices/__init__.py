"""The one rule for whether tugs are enough, and the search for the fewest that pass it."""
