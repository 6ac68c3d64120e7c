"""The phases of a movement, and what each needs in the forecast weather."""
