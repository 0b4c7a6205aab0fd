"""Goals: ways to combine several objectives into one score."""
