"""The former place of `headline`."""

from schedlab.report.run.summary import headline

__all__ = ["headline"]
