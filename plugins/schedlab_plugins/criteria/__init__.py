"""Priorities from a pairwise matrix."""
