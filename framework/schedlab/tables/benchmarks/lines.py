"""The lines of a benchmark file, and the numbers in them."""

import math
from typing import NamedTuple

from schedlab import limits
from schedlab.errors import InputError


class Line(NamedTuple):
    number: int
    text: str


def lines_of(content: str) -> list[Line]:
    """The lines that aren't empty."""
    numbered = enumerate(content.splitlines(), start=1)
    return [Line(number, text.strip()) for number, text in numbered if text.strip()]


def numbers_in(line: Line, where: str, separator: str | None = None, least: float = 0) -> list[float]:
    values = []
    for column, word in enumerate(line.text.split(separator), start=1):
        try:
            values.append(float(word))
        except ValueError:
            values.append(math.nan)
        if not least <= values[-1] <= limits.MAGNITUDE:
            raise InputError(
                f"{where}, row {line.number}, column {column}: '{word}' is not a number from 0 to 1e15."
            )
    return values


def exactly(count: int, line: Line, where: str) -> list[float]:
    values = numbers_in(line, where)
    if len(values) != count:
        raise InputError(
            f"{where}, row {line.number}: {len(values)} values, not {count}. Is the file truncated?"
        )
    return values
