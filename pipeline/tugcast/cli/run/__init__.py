"""Printing runs, and running several ports."""
