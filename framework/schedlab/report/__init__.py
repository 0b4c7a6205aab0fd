"""Presents results as tables, figures and HTML reports.

By subject: `run/`, `gantt/`, `comparison/`, `sensitivity` and `tuning`. The other modules are shared by them.
"""
