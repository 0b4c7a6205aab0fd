"""Compares stored runs fairly: gaps and tests within a yardstick, regret and simulation across them."""
