"""Zarr stores, on disk or on a web server."""
