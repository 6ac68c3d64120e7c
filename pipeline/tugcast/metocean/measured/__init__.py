"""The wind that anemometers measured, and which of their readings can be believed."""
