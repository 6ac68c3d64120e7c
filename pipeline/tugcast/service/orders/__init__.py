"""An order's life: sent, answered, amended and closed, with each step an entry in the log."""
