"""`tugcast verify`, and its tables."""
