"""Taking in the anemometers' readings, and keeping the track record."""
