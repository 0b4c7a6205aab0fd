"""A number for each run. Smaller is better."""
