"""Triangular numbers to crisp ones."""
