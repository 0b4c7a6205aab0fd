"""Tunes a solver: searches on some instances, and tests the result on the others."""
