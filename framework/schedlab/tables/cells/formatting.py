"""What calamine, the workbook reader, leaves out: hidden rows, merged cells, errors and number formats.

`xlsx.py`, `xls.py` and `ods.py` each extract it from their file format.
"""

import re
from dataclasses import dataclass, field

from schedlab import limits
from schedlab.errors import InputError
from schedlab.tables.cells.grid import too_many_jobs
from schedlab.tables.faults import column_letters
from schedlab.tables.units import time_unit

Position = tuple[int, int]
"""A row and a column, both from 0."""


@dataclass
class Formatting:
    """One sheet's formatting, and its size so far as it is scanned."""

    where: str
    holds_jobs: bool = False
    skips_hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    texts: dict[Position, str] = field(default_factory=dict)
    """Cells that show something other than their value: an error, a formula without a result, or 007."""
    units: dict[Position, str] = field(default_factory=dict)
    digits: dict[Position, int] = field(default_factory=dict)
    """For numbers that are padded with zeros."""
    rows: int = 0
    width: int = 0
    gaps: list[tuple[int, int]] = field(default_factory=list)
    """The first row after each long run of empty rows, and how many rows all the runs so far have."""

    def format(self, position: Position, code: str) -> None:
        """Records a cell's number format, which shows a unit or pads with zeros."""
        if unit := _unit_in(code):
            self.units[position] = unit
        else:
            self.digits[position] = len(_visible_part(code))

    def row_with_gaps_closed(self, row: int) -> int:
        return row - next((empty for first, empty in reversed(self.gaps) if row >= first), 0)

    def row_before_gaps_closed(self, row: int) -> int:
        return row + next((empty for first, empty in reversed(self.gaps) if row >= first - empty), 0)

    def count(self, row: int, last_column: int) -> None:
        """Counts a row with values, and refuses a sheet too large for calamine, which fills the gaps."""
        if not (self.skips_hidden and row in self.hidden_rows):
            self.rows += 1
        self.width = max(self.width, last_column + 1)
        if self.holds_jobs and self.rows > limits.JOB_ROWS:
            raise too_many_jobs(self.where)
        if (self.row_with_gaps_closed(row) + 1) * self.width > 2 * limits.TABLE_CELLS:
            raise InputError(
                f"{self.where} reaches to row {row + 1} and column {column_letters(self.width - 1)}, which "
                f"is over the limit of {limits.TABLE_CELLS:,} cells. Delete any stray cells far from the "
                "table."
            )


def affects_value(code: str) -> bool:
    """Whether a number format pads with zeros or shows a unit."""
    return bool(re.fullmatch("00+", _visible_part(code)) or _unit_in(code))


def _unit_in(code: str) -> str | None:
    shown = re.fullmatch(r'(?:General|[#0.,?]+) ?((?:"[^"]*"|\\.| )+)', _visible_part(code), re.IGNORECASE)
    return time_unit(shown[1]) if shown else None


def _visible_part(code: str) -> str:
    """The format of positive numbers, without its colour, locale, condition and padding."""
    pieces = re.findall(r'"[^"]*"|\[[^\]]*\]|[\\_*]?.', code)
    pieces = pieces[: pieces.index(";")] if ";" in pieces else pieces
    return "".join(piece for piece in pieces if not re.match(r"[_*]|\[(?![hms]+\])", piece)).strip()
