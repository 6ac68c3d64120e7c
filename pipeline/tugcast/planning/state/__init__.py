"""The plan as a value: what every movement needs, and which tugs it is given."""
