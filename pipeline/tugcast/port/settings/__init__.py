"""The keys of a port file, by section."""
