"""Turns Hydra's command line into tracked runs and sweeps."""
