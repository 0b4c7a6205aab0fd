"""The former place of `headline`."""

from schedlab.report.tuning import headline

__all__ = ["headline"]
