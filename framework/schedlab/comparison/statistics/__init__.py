"""Tests on plain arrays, which know nothing of runs. Smaller values are better."""
