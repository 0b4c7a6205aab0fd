"""Parsers for one cell: a number, a duration, a date, a time of day or some days of the week."""

import re

from schedlab.tables.cells.grid import Cell, Uncalculated
from schedlab.tables.faults import CellError
from schedlab.tables.values import dates, durations, numbers


def is_value(cell: Cell) -> bool:
    """Whether a cell holds a number, a duration or a date, or at least looks like it."""
    if not isinstance(cell, str) or isinstance(cell, Uncalculated):
        return True
    if re.fullmatch(r"[-+−(\[{$€£₺% .,]*\d[\d\W_]*", cell):
        return True
    if not any(map(str.isdigit, cell)):
        return False
    return (
        approximate_value(cell) is not None or dates.is_date(cell) or durations.time_of_day(cell) is not None
    )


def approximate_value(cell: Cell) -> float | None:
    """A cell's number, or None, guessing at anything ambiguous. Durations such as 1:30 are in hours."""
    if isinstance(cell, float):
        return cell
    if (duration := durations.elapsed(cell)) is not None:
        return duration.total_seconds() / 3600
    if not isinstance(cell, str) or not cell:
        return None
    amount = durations.with_unit(cell)
    try:
        if not amount and (seconds := durations.compound_seconds(cell, lambda mark: mark)) is not None:
            return seconds / 3600
        return numbers.triangle(amount.number if amount else cell, lambda mark: ".")[1]
    except CellError:
        return None
