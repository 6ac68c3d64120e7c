"""The whole run: its record, its alerts, what changed, and the figures behind its charts."""
