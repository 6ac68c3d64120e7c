"""Rehearsing an order: what is sailed, and the answer in figures, words and tracks."""
