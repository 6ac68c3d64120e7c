"""A form for each calculator, made from its input model."""
