"""What a planner can do. The API and the dashboard both act through these."""
