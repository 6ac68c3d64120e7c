"""What the service does by itself: cycles and fetches, when they are due."""
