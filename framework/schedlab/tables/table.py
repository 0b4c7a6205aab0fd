"""A table under its header, whose cells know where they came from."""

import logging
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple, cast

from schedlab import limits
from schedlab.errors import InputError
from schedlab.model.instance import Instance
from schedlab.tables import numbers
from schedlab.tables.names import key
from schedlab.tables.numbers import CellError, Triangle

log = logging.getLogger("schedlab")
Cell = str | float | datetime | timedelta
"""An empty cell is ""."""
HEADER_SEARCH = 50
_TOTALS = ("total", "totals", "sum", "grandtotal", "toplam", "geneltoplam", "summe", "gesamt")


class Row(NamedTuple):
    number: int
    cells: list[Cell]


@dataclass(frozen=True)
class Grid:
    """The rows of a file or sheet that aren't empty, before a header is chosen.

    `decimal` is the user's setting. `usual_decimal` is the mark that goes with the file's delimiter.
    """

    where: str
    rows: list[Row]
    decimal: str | None = None
    usual_decimal: str | None = None

    def table(self, fit: Callable[[list[str]], float]) -> "Table":
        """The table under the first of the top rows that `fit` rates highest as a header."""
        if not self.rows:
            raise InputError(f"{self.where} is empty.")
        fits = [fit([text(cell) for cell in row.cells]) for row in self.rows[:HEADER_SEARCH]]
        header, *body = self.rows[fits.index(max(fits)) :]
        width = max(len(row.cells) for row in (header, *body))
        if width * len(body) > limits.TABLE_CELLS:
            raise InputError(f"{self.where} is over the limit of {limits.TABLE_CELLS:,} cells.")
        body = [row for row in body if not _is_comment(row)]
        while len(body) > 1 and _is_footer(body[-1], body[-2]):
            log.warning(f"{self.where}: row {body.pop().number} is a total or a note, and is ignored.")
        rows = [Row(row.number, row.cells + [""] * (width - len(row.cells))) for row in body]
        names = [text(cell) for cell in header.cells] + [""] * (width - len(header.cells))
        return Table(self, header.number, names, rows)


@dataclass(frozen=True)
class Table:
    grid: Grid
    header_row: int
    header: list[str]
    rows: list[Row]
    _marks: dict[int, set[str]] = field(default_factory=dict)

    @property
    def where(self) -> str:
        return self.grid.where

    @cached_property
    def filled(self) -> list[int]:
        """The columns that hold any data."""
        return [k for k in range(len(self.header)) if any(row.cells[k] != "" for row in self.rows)]

    def place(self, row: int, column: int) -> str:
        """A cell's address for messages, as a spreadsheet shows it."""
        letters, rest = "", column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(65 + letter) + letters
        name = f" ({self.header[column]})" if self.header[column] else ""
        return f"{self.where}, row {row}, column {letters}{name}"

    def triangle(self, row: Row, column: int) -> Triangle:
        """A cell's number; a crisp x is (x, x, x)."""
        cell = row.cells[column]
        if isinstance(cell, float):
            value = (cell, cell, cell)
        elif not isinstance(cell, str):
            raise CellError(numbers.date_fault(text(cell)))
        elif cell.isdecimal():
            value = (float(cell),) * 3
        elif not cell:
            raise CellError("the value is missing")
        else:
            value = numbers.triangle(cell, lambda separator: self._decimal(column, separator))
        if not (abs(value[0]) <= limits.MAGNITUDE and abs(value[2]) <= limits.MAGNITUDE):
            raise CellError(f"'{text(cell)}' is too large; the limit is 1e15")
        if not value[0] <= value[1] <= value[2]:
            raise CellError(f"'{text(cell)}' is not in the order l ≤ m ≤ u")
        return value

    def labels(self, column: int, what: str, faults: "Faults") -> list[str]:
        """A column of names, each of which must be there once."""
        seen: dict[str, int] = {}
        for row in self.rows:
            if not (label := text(row.cells[column])):
                faults.add(self.place(row.number, column), f"the {what} has no name")
            elif seen.setdefault(label, row.number) != row.number:
                faults.add(self.place(row.number, column), f"{what} '{label}' is also in row {seen[label]}")
        return [text(row.cells[column]) for row in self.rows]

    def refuse_stray_numbers(self, faults: "Faults") -> None:
        """A number under no header shows a ragged row, whose other cells may have slipped too."""
        first = next((k for k, name in enumerate(self.header) if name), 0)
        for column in (k for k in self.filled if k > first and not self.header[k]):
            for row in self.rows:
                if text(row.cells[column]).lstrip("-(")[:1].isdigit():
                    faults.add(self.place(row.number, column), "the row has a value under no header")

    def _decimal(self, column: int, separator: str) -> str | None:
        """The decimal mark: as set, as the column or else the table proves it, or as is usual."""
        if self.grid.decimal:
            return self.grid.decimal
        shown = self._shown(column) or set().union(*map(self._shown, self.filled[1:]))
        if shown:
            return next(iter(shown)) if len(shown) == 1 else None
        return separator if separator == self.grid.usual_decimal else None

    def _shown(self, column: int) -> set[str]:
        if column not in self._marks:
            cells = {row.cells[column] for row in self.rows}
            self._marks[column] = set().union(*(numbers.shown_marks(c) for c in cells if isinstance(c, str)))
        return self._marks[column]


class Faults:
    """Collects what is wrong with the data, so that one message can list it all."""

    SHOWN = 40

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, place: str, fault: str) -> None:
        self.found.append(f"{place}: {fault}.")

    @contextmanager
    def at(self, table: Table, row: Row, column: int) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            self.add(table.place(row.number, column), str(error))

    def raise_any(self) -> None:
        if len(self.found) == 1:
            raise InputError(self.found[0])
        if self.found:
            more = [f"and {len(self.found) - self.SHOWN} more."] if len(self.found) > self.SHOWN else []
            lines = [f"The data has {len(self.found)} faults:", *self.found[: self.SHOWN], *more]
            raise InputError("\n  ".join(lines))


def text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}" if math.isfinite(cell) else str(cell)
    return str(cell).removesuffix(" 00:00:00") if isinstance(cell, datetime) else str(cell)


def _filled(row: Row) -> Sequence[str]:
    return [text(cell) for cell in row.cells if cell != ""]


def _is_comment(row: Row) -> bool:
    return str(row.cells[0]).startswith("# ") and not any(cell[:1].isdigit() for cell in _filled(row))


def _is_footer(row: Row, above: Row) -> bool:
    first, *others = _filled(row)
    note = not others and " " in first and (row.number > above.number + 1 or len(first.split()) > 3)
    return note or key(first) in _TOTALS


def side_tables(instance: Instance) -> Mapping[str, Grid]:
    """The tables that were read with an instance's jobs."""
    return cast(Mapping[str, Grid], instance.tables)
