"""The published run, put together from a plan and its answers."""
