"""A header and its data rows, with each cell's address in the sheet for error messages."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from schedlab import limits
from schedlab.errors import InputError, listing
from schedlab.tables.cells.grid import Cell, Grid, Row, Uncalculated, text
from schedlab.tables.faults import CellError, Faults, Place
from schedlab.tables.units import states_time_unit
from schedlab.tables.values import numbers
from schedlab.tables.values.numbers import DecimalMark, Triangle


@dataclass(frozen=True)
class Table:
    """Every row is as long as the header. Columns keep their places in the sheet."""

    grid: Grid
    header_row: int
    header: list[str]
    rows: list[Row]
    titles: list[str] = field(default_factory=list)
    """The texts above the header, and the notes below that speak of all its times."""
    is_matrix: bool = False
    _marks: dict[int | None, set[str]] = field(default_factory=dict)

    @property
    def where(self) -> str:
        return self.grid.where

    @property
    def header_place(self) -> str:
        return f"{self.where}, {self.grid.name_rows([self.header_row])}"

    def header_error(self, message: str) -> InputError:
        """An error about a missing column, which lists the headers that there are."""
        headers = listing(filter(None, self.header), 30)
        return InputError(f"{self.header_place}: {message} The header has: {headers}.")

    @cached_property
    def filled(self) -> list[int]:
        """The columns that hold any data."""
        return [k for k in range(len(self.header)) if any(row.cells[k] != "" for row in self.rows)]

    def place(self, row: int, column: int) -> Place:
        return self.grid.place(row, column, self.header[column])

    def source(self, column: int) -> tuple["Table", int]:
        """The user's table that has this column, and the column's place there."""
        return self, column

    def texts(self, column: int) -> list[str]:
        return [text(row.cells[column]) for row in self.rows]

    def triangle(self, row: Row, column: int) -> Triangle:
        """A cell's number; a crisp x is (x, x, x)."""
        return self.number(row.cells[column], column)

    def number(self, cell: Cell, column: int) -> Triangle:
        """Parses a cell, or a part of its text, with the decimal mark of this column."""
        if isinstance(cell, float):
            value = (float(cell),) * 3
        elif isinstance(cell, datetime):
            raise CellError(numbers.date_fault(text(cell)))
        elif not isinstance(cell, str):
            raise CellError(
                f"'{text(cell)}' is a time, not a number. If you typed 1:3 for a third, type =1/3"
            )
        else:
            require_value(cell)
            value = numbers.triangle(cell, self.mark(column))
        if not (abs(value[0]) <= limits.MAGNITUDE and abs(value[2]) <= limits.MAGNITUDE):
            raise CellError(f"'{text(cell)}' is too large; the limit is 1e15")
        if not value[0] <= value[1] <= value[2]:
            raise CellError(f"'{text(cell)}' is not in the order l ≤ m ≤ u")
        return value

    def labels(self, column: int, what: str, faults: Faults, if_repeated: str = "") -> list[str]:
        """A column of names, each of which must be there once."""
        seen: dict[str, int] = {}
        for row, label in zip(self.rows, self.texts(column)):
            if not label:
                faults.add(self.place(row.number, column), f"the {what} has no name")
            elif isinstance(label, Uncalculated):
                with faults.at(self, row, column):
                    require_value(label)
            elif seen.setdefault(label, row.number) != row.number:
                also = self.grid.name_rows([seen[label]])
                faults.add(self.place(row.number, column), f"{what} '{label}' is also in {also}{if_repeated}")
        return self.texts(column)

    def refuse_numbers_without_header(self, faults: Faults) -> None:
        """Refuses numbers under no header in a CSV line that is too long, as an unquoted 1,5 makes it."""
        fields = next(row.fields for row in self.grid.rows if row.number == self.header_row)
        longer = [row for row in self.rows if row.fields > fields]
        first = next((k for k, name in enumerate(self.header) if name), 0)
        last = max((k for k, name in enumerate(self.header) if name), default=0)
        for column in range(first + 1, len(self.header)) if longer else ():
            if column > last and column not in self.filled:
                break  # what lies beyond an empty column is no part of the table
            for row in longer if not self.header[column] else ():
                if text(row.cells[column]).lstrip("-(")[:1].isdigit():
                    faults.add(self.place(row.number, column), "the row has a value under no header")

    def mark(self, column: int) -> DecimalMark:
        """The decimal mark: from `data.decimal`, else the column, the table, or the file's delimiter."""

        def decimal(separator: str) -> str | None:
            if self.grid.decimal:
                return self.grid.decimal
            shown = (not self.is_matrix and self._shown(column)) or self._shown(None)
            if shown:
                return next(iter(shown)) if len(shown) == 1 else None
            return separator if separator == self.grid.usual_decimal else None

        return decimal

    def _shown(self, column: int | None) -> set[str]:
        """The decimal marks used unambiguously in a column, or (None) in all but the column of names."""
        if column not in self._marks:
            first, end = (self.filled[0] + 1, None) if column is None else (column, column + 1)
            cells = set().union(*(row.cells[first:end] for row in self.rows))
            self._marks[column] = set().union(
                *(numbers.implied_marks(c) for c in cells if isinstance(c, str))
            )
        return self._marks[column]


def require_value(cell: str) -> None:
    if isinstance(cell, Uncalculated):
        raise CellError(
            f"the formula '{cell}' has no value yet; open the file in a spreadsheet program, recalculate "
            "and save"
        )
    if not cell:
        raise CellError("the value is missing")


def footnotes(rows: list[Row], own: list[Row]) -> list[str]:
    below = [row for row in rows[-20:] if own and row.number > own[-1].number]
    return [cell for row in below for cell in row.cells if isinstance(cell, str) and states_time_unit(cell)]


def padded(row: Row, width: int) -> Row:
    if len(row.cells) == width:
        return row
    return row._replace(cells=row.cells[:width] + [""] * (width - len(row.cells)))
