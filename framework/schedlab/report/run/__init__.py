"""The result of one run: its summary, tables, figures and HTML report."""
