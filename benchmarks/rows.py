"""What the parts of `run.py` give."""

from collections.abc import Iterable, Iterator

Rows = Iterator[tuple[str, str, str, bool | None]]
"""What was run, the target, what was measured, and whether that meets it."""


def per_seed(values: Iterable[float], style: str = "g") -> str:
    return " / ".join(format(value, style) for value in values)
