"""Bookings from feeds. Only named fields are copied, so no master's or agent's name is kept."""
