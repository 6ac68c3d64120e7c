"""The files that a hindcast publishes."""
