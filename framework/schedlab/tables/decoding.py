"""Moved to `schedlab.tables.cells.decoding`."""

from schedlab.tables.cells.decoding import decode

__all__ = ["decode"]
