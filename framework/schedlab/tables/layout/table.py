"""A header and its data rows, with each cell's address in the sheet for error messages."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from schedlab import limits
from schedlab.errors import InputError, listing
from schedlab.tables.cells.grid import Cell, Grid, Row, Uncalculated, text
from schedlab.tables.faults import CellError, Faults, Place, column_letters
from schedlab.tables.names import key
from schedlab.tables.pointers import column_key, override
from schedlab.tables.units import states_time_unit
from schedlab.tables.values import is_value, numbers
from schedlab.tables.values.numbers import DecimalMark, Triangle

_ERROR = re.compile(r"#(?:N/?[AVDB]|YOK|NÃO|[¡¿]?[^\W\d][\w/ ]*[!?]|ERROR|GETTING_DATA)|Err:\d{3}|[nN]/[aA]")
"""What spreadsheets show for a formula that failed, in their usual languages."""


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
        return f"{self.where}, {self.grid.name_rows([self.header_row])}" if self.header_row else self.where

    def header_error(self, message: str) -> InputError:
        """An error about a missing column, which lists the headers that there are."""
        headers = listing(filter(None, self.header), 40)
        other = f" If that is not the header, set data.tables.{self.grid.name}.header_row."
        is_doubtful = self.grid.name and self.grid.pointer.header_row is None and self._has_rival_header
        return InputError(
            f"{self.header_place}: {message} The header has: {headers}.{other * bool(is_doubtful)}"
        )

    @property
    def _has_rival_header(self) -> bool:
        return sum(not any(map(is_value, filter(None, row.cells))) for row in self.grid.rows[:20]) != 1

    def column_named(self, wanted: str, setting: str) -> int:
        """By its header, with or without a remark in brackets, or as in "column F"."""
        places, bare = range(len(self.header)), without_remark(wanted).strip()
        for fitting in (
            [k for k in places if self.header[k] == wanted],
            [k for k in places if key(self.header[k]) == key(wanted)],
            [k for k in places if key(without_remark(self.header[k])) == key(wanted)],
            [k for k in places if key(self.header[k]) == key(bare or wanted)],
            [k for k in places if bare == f"column {column_letters(k)}"],
        ):
            if len(fitting) == 1:
                return fitting[0]
            if fitting:
                raise InputError(
                    f"{setting}: {self.where} has {len(fitting)} columns '{wanted}'. Name one by its letter, "
                    f"as in {setting}='column {column_letters(fitting[0])}'."
                )
        headers = listing(filter(None, self.header), 40)
        raise InputError(f"{setting}: {self.header_place} has no header '{wanted}'. It has: {headers}.")

    def name_of(self, column: int) -> str:
        """What `column_named` takes: the header, unless it is missing, repeated or unsafe in a shell."""
        header = self.header[column]
        if not header or self.header.count(header) > 1 or re.search(r"""["'`$\\!]""", header):
            return f"column {column_letters(column)}"
        return header

    def setting(self, name: str, column: int) -> str:
        """The override that reads this column as this field."""
        source, own = self.source(column)
        return override(column_key(source.grid.name, name), source.name_of(own))

    def refuse_errors(self, columns: Iterable[int], faults: Faults) -> None:
        """In a column of names, #N/A would pass for a name, or for two."""
        for column in columns:
            failed = {cell for cell in set(self.texts(column)) if _ERROR.fullmatch(cell)}
            for row in self.rows:
                if (cell := row.cells[column]) in failed:
                    faults.add(self.place(row.number, column), f"'{cell}' is an error value, not a name")
                elif isinstance(cell, Uncalculated):
                    with faults.at(self, row, column):
                        require_value(cell)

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
        fields = next((row.fields for row in self.grid.rows if row.number == self.header_row), 0)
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


def without_remark(header: str) -> str:
    return re.sub(r"[(\[].*", "", header)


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
