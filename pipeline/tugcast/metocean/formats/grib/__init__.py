"""GRIB files, editions 1 and 2."""
