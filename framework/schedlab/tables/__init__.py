"""Reads users' files: from bytes, through labelled tables, to an instance."""
