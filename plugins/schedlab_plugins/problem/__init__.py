"""The problems, each a view of the one model."""
