"""From the port's list and the planners' edits to the swings that are booked."""
