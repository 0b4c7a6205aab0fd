"""Reads the sheets of an xlsx, xls or ods workbook into grids: calamine's values plus the formatting."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import Any
from zipfile import ZipFile

from schedlab import limits
from schedlab.errors import InputError
from schedlab.tables.cells.formatting import Formatting, Position
from schedlab.tables.cells.grid import Cell, Grid, Measured, Row, clean, is_separator, require_cells, trimmed
from schedlab.tables.cells.ods import Ods
from schedlab.tables.cells.xls import Xls
from schedlab.tables.cells.xlsx import Xlsx

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNPACKED_BYTES = 5 * limits.FILE_BYTES
Lines = dict[int, list[Cell]]
"""A sheet's cells by row, from 0."""


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _XLS))


class Workbook:
    def __init__(self, content: bytes, where: str, skips_hidden: bool) -> None:
        from python_calamine import SheetTypeEnum, SheetVisibleEnum, load_workbook

        self._where, self._skips_hidden, self._size = where, skips_hidden, len(content)
        self._formatting: dict[str, Formatting] = {}
        with self._refusing_damage():
            scanner = self._scanner_of_archive(content) if content.startswith(_ZIP) else None
            self._book = load_workbook(io.BytesIO(content))
            self._scanner: Xlsx | Ods | Xls = scanner or Xls(content, self._book.sheet_names)
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.titles = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def where(self, title: str) -> str:
        return f"{self._where}, sheet {title}"

    def size(self, title: str) -> int:
        """The bytes of a sheet, where the format tells them, or else of the file."""
        with self._refusing_damage():
            return self._scanner.size(title) if isinstance(self._scanner, Xlsx) else self._size

    def grid(self, title: str, holds_jobs: bool) -> Grid:
        with self._refusing_damage():
            formatting = self._formatting.get(title) or self._scanned(self._scanner, title, holds_jobs)
            sheet = self._without_gaps(title, formatting).get_sheet_by_name(title)
            lines = {
                formatting.row_before_gaps_closed(row): trimmed(list(map(_cell, line)))
                for row, line in enumerate(sheet.to_python(skip_empty_area=False))
            }
            require_cells(sum(map(len, lines.values())), formatting.where)
            _apply(formatting, lines)
            for first, last in formatting.merged or sheet.merged_cell_ranges or ():
                _fill_merged(lines, first, last)
        return Grid(
            formatting.where,
            [Row(row + 1, line) for row, line in sorted(lines.items()) if not is_separator(line)],
            hidden_rows=frozenset(row + 1 for row in formatting.hidden_rows),
            hidden_columns=frozenset(column + 1 for column in formatting.hidden_columns),
        )

    def _without_gaps(self, title: str, formatting: Formatting) -> Any:
        """Calamine fills all the space up to a stray cell, so it gets a copy in which that cell is near."""
        from python_calamine import load_workbook

        if formatting.gaps and isinstance(self._scanner, Xlsx):
            return load_workbook(self._scanner.with_gaps_closed(title, formatting))
        return self._book

    def _scanned(self, scanner: Xlsx | Ods | Xls, title: str, holds_jobs: bool) -> Formatting:
        formatting = Formatting(self.where(title), holds_jobs, self._skips_hidden)
        scanner.scan(title, formatting)
        return formatting

    def _scanner_of_archive(self, content: bytes) -> Xlsx | Ods:
        archive = ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in archive.infolist()) > _UNPACKED_BYTES:
            raise InputError(f"{self._where} unpacks to over the limit of {_UNPACKED_BYTES // 2**20} MB.")
        if "content.xml" not in archive.namelist():
            return Xlsx(archive)
        ods = Ods(archive)
        self._formatting = {title: self._scanned(ods, title, False) for title in ods.titles()}
        return ods

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a damaged file raises all sorts, and Rust's panic is no Exception
            raise InputError(
                f"{self._where} can't be read as an xlsx, xls or ods workbook ({type(error).__name__}). If "
                "it has a password or another format, save it as plain xlsx."
            ) from None


def _cell(value: Any) -> Cell:
    if isinstance(value, bool | str):
        return clean(str(value))
    if isinstance(value, int | float):
        return float(value) if abs(value) < limits.MAGNITUDE else f"{value:.0f}"
    if isinstance(value, datetime | timedelta | time):
        return value
    assert isinstance(value, date)
    return datetime.combine(value, time())


def _apply(formatting: Formatting, lines: Lines) -> None:
    for position, shown in formatting.texts.items():
        _put(lines, position, shown)
    for (row, column), digits in formatting.digits.items():
        if isinstance(value := _at(lines, (row, column)), float) and value.is_integer():
            lines[row][column] = str(int(value)).zfill(digits)
    for (row, column), unit in formatting.units.items():
        if isinstance(value := _at(lines, (row, column)), float):
            measured = lines[row][column] = Measured(value)
            measured.unit = unit


def _fill_merged(lines: Lines, first: Position, last: Position) -> None:
    """A merged cell's value holds in each of its rows. Text that is spread sideways is only a heading."""
    value = _at(lines, first)
    if value == "":
        return
    columns = range(first[1], (first if isinstance(value, str) else last)[1] + 1)
    for row in range(first[0], last[0] + 1):
        for column in columns if lines.get(row) else ():
            _put(lines, (row, column), value)


def _at(lines: Lines, position: Position) -> Cell:
    row, column = position
    return lines[row][column] if column < len(lines.get(row, ())) else ""


def _put(lines: Lines, position: Position, value: Cell) -> None:
    row, column = position
    lines.setdefault(row, [])
    lines[row].extend([""] * (column + 1 - len(lines[row])))
    lines[row][column] = value
