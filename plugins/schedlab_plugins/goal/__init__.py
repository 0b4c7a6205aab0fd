"""Several objectives to one score."""
