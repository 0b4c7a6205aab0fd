"""Fuzzification: from crisp numbers to triangular fuzzy ones."""
