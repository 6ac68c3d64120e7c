"""What each movement needs at every start time, before any tug is named."""
