"""Job weights."""
