"""The jobs that tugs have besides swinging ships: berthing them, and escorting them."""
