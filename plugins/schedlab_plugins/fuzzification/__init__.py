"""Crisp numbers to triangular ones."""
