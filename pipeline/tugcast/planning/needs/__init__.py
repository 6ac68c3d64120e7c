"""What a movement needs before any tug is named, and its grade against the tugs that are free."""
