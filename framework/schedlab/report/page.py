"""The former place of `run_page`."""

from schedlab.report.run.page import run_page

__all__ = ["run_page"]
