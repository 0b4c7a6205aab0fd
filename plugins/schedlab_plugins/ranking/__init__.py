"""Ranking functions, which defuzzify triangular fuzzy numbers."""
