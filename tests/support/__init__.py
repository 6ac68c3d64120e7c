"""Builders of real input files, and real servers on loopback."""
