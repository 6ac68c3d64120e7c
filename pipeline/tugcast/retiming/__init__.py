"""Proposing new times for a whole day's movements at once. See docs/retiming.md."""
