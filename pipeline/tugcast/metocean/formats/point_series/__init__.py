"""Tables of values in time at one point: tide tables, tidal streams and wind forecasts."""
