"""A comparison of runs: its tables, figures and HTML report."""
