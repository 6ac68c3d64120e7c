"""How orders made from past forecasts would have held in the wind that was then measured."""
