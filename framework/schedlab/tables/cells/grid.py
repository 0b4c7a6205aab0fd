"""The cells of one file or sheet, before anything is known of their meaning."""

import math
import re
import unicodedata
from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from typing import NamedTuple

from schedlab import limits
from schedlab.errors import InputError
from schedlab.tables.faults import Notes, Place, column_letters, spans
from schedlab.tables.pointers import Pointer

Cell = str | float | datetime | timedelta | time
"""Text, a number, an instant, a duration or a time of day. An empty cell is ""."""
DASHES = ("", "-", "–", "—")
"""The ways to write an empty value."""
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


class Measured(float):
    """A number whose format shows a unit of time, as `0 "min"` does."""

    unit: str

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Measured) and (float(self), self.unit) == (float(other), other.unit)

    def __hash__(self) -> int:
        return hash((float(self), self.unit))


class Uncalculated(str):
    """A formula for which the file holds no result."""


class Row(NamedTuple):
    number: int
    cells: list[Cell]
    fields: int = 0
    """How many fields its line of text had, with the empty ones at the end. It is 0 in a workbook."""

    def at(self, column: int) -> Cell:
        return self.cells[column] if 0 <= column < len(self.cells) else ""

    @property
    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell != ""]


@dataclass(frozen=True)
class Grid:
    """The rows that aren't empty.

    `decimal` is the user's setting, and `usual_decimal` the mark that goes with the file's delimiter.
    """

    where: str
    rows: list[Row]
    decimal: str | None = None
    usual_decimal: str | None = None
    name: str = ""
    """Which table this is, such as "jobs"."""
    title: str = ""
    """The name of its sheet or file."""
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    """Both count from 1."""
    on_hidden: str | None = None
    """The setting `data.hidden_rows`: "read" or "skip"."""
    turned: bool = False
    """Whether the rows are the sheet's columns."""
    notes: Notes = field(default_factory=Notes)
    pointer: Pointer = field(default_factory=Pointer)
    other_headers: tuple[int, ...] = ()
    """The rows at which the user says that other tables in this sheet begin."""

    def quietly(self) -> "Grid":
        """A copy for a trial reading, which leaves no notes."""
        return replace(self, notes=Notes(quiet=True))

    def stated_header(self) -> int | None:
        """The index in `rows` of the header that the user points at. It is -1 if there is said to be none."""
        if not (number := self.pointer.header_row):
            return None if number is None else -1
        numbers = [row.number for row in self.rows]
        if number not in numbers:
            raise InputError(f"data.tables.{self.name}.header_row: {self.where} has nothing in row {number}.")
        return numbers.index(number)

    def transposed(self) -> "Grid":
        width, height = max(len(row.cells) for row in self.rows), self.rows[-1].number
        require_cells(width * height, self.where)
        lines: list[list[Cell]] = [[""] * height for _ in range(width)]
        for row in self.rows:
            for column, cell in enumerate(row.cells):
                lines[column][row.number - 1] = cell
        return replace(
            self,
            rows=[Row(number, line) for number, line in enumerate(map(trimmed, lines), start=1) if line],
            hidden_rows=self.hidden_columns,
            hidden_columns=self.hidden_rows,
            turned=not self.turned,
        )

    def place(self, row: int, column: int, header: str = "") -> Place:
        """A cell's address, as a spreadsheet shows it."""
        if self.turned:
            row, column = column + 1, row - 1
        address = f"{self.where}, row {row}, column {column_letters(column)}"
        return Place(f"{address} ({header})" if header else address, self.name, row, column)

    def name_rows(self, numbers: list[int]) -> str:
        """Names rows for a message, such as "rows 3 to 5", or as columns if the grid is transposed."""
        if self.turned:
            return f"column {', '.join(column_letters(number - 1) for number in numbers[:20])}"
        return spans(numbers)

    def skip(self, numbers: list[int], why: str, warn: bool = True) -> None:
        """Records in the import report that these rows are ignored, and why."""
        if numbers:
            lines = self.name_rows(numbers)
            warning = f"{self.where}: ignored {lines}: {why}."
            self.notes.skip(f"{self.name} {lines} ({why})", warning if warn else None)

    def without_hidden(self, rows: list[Row]) -> list[Row]:
        """Leaves out hidden rows if `data.hidden_rows` says so, and warns of them if it is unset."""
        hidden = [row.number for row in rows if row.number in self.hidden_rows]
        if hidden and self.on_hidden == "skip":
            self.skip(hidden, "hidden", warn=False)
            return [row for row in rows if row.number not in self.hidden_rows]
        if hidden and self.on_hidden is None:
            self.notes.warn(
                f"{self.where}: the sheet hides {self.name_rows(hidden)}, which is still read. Set "
                "data.hidden_rows=skip to leave hidden rows out, or data.hidden_rows=read to keep them."
            )
        return rows


def text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return f"{cell:.15g}" if math.isfinite(cell) else str(cell)
    if isinstance(cell, time):
        return str(since_midnight(cell))
    return str(cell).removesuffix(" 00:00:00") if isinstance(cell, datetime) else str(cell)


def since_midnight(clock: time) -> timedelta:
    return datetime.combine(datetime.min, clock) - datetime.min


def clean(cell: str) -> str:
    """A cell's text with plain single spaces, and without Excel's wrapper for text, ="007"."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    cell = " ".join(cell.split())
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def trimmed(cells: list[Cell]) -> list[Cell]:
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def is_separator(cells: list[Cell]) -> bool:
    """Whether a row is empty, a line of dashes, or a Markdown code fence."""
    return all(isinstance(cell, str) and re.fullmatch(r"[-–—=_ ]*|```\w*", cell) for cell in cells)


def require_cells(count: int, where: str) -> None:
    if count > limits.TABLE_CELLS:
        raise InputError(f"{where} is over the limit of {limits.TABLE_CELLS:,} cells.")


def too_many_jobs(where: str) -> InputError:
    return InputError(
        f"{where} has more than {limits.JOB_ROWS:,} rows, which is over the limit of {limits.JOBS:,} jobs "
        f"or {limits.OPERATIONS:,} operations."
    )
