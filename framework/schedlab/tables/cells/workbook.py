"""Reads the sheets of an xlsx, xls or ods workbook into grids: calamine's values plus the formatting."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import Any
from zipfile import ZipFile

from schedlab import limits
from schedlab.errors import InputError, listing
from schedlab.tables.cells.formatting import Formatting, Position
from schedlab.tables.cells.grid import Cell, Grid, Measured, Row, clean, is_separator, require_cells, trimmed
from schedlab.tables.cells.ods import Ods
from schedlab.tables.cells.xls import Xls
from schedlab.tables.cells.xlsx import Xlsx
from schedlab.tables.faults import Notes
from schedlab.tables.table_names import WORK_TABLES, named_tables, renaming_advice

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNPACKED_BYTES = 5 * limits.FILE_BYTES


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _XLS))


class Workbook:
    def __init__(self, content: bytes, where: str, skips_hidden: bool) -> None:
        from python_calamine import SheetTypeEnum, SheetVisibleEnum, load_workbook

        self._where, self._skips_hidden = where, skips_hidden
        self._formatting: dict[str, Formatting] = {}
        with self._refusing_damage():
            scanner = self._scanner_of_archive(content) if content.startswith(_ZIP) else None
            self._book = load_workbook(io.BytesIO(content))
            self._scanner: Xlsx | Ods | Xls = scanner or Xls(content, self._book.sheet_names)
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self._titles = [sheet.name for sheet in sheets]
        self._visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def tables(
        self, main: str, holds_jobs: Callable[[Grid], bool] | None, notes: Notes
    ) -> list[tuple[str, Grid]]:
        """The sheets that are named after tables, and the one that holds `main` under whatever name."""
        named = named_tables(self._titles)
        limited = holds_jobs is not None
        grids = {title: self._grid(title, limited and name in WORK_TABLES) for title, name in named.items()}
        # An empty sheet is a part of a template that wasn't needed.
        named = {title: name for title, name in named.items() if grids[title].rows or name == main}
        others = [title for title in self._titles if title not in grids]
        if main not in named.values():
            shown = [title for title in others if title in self._visible]
            grids |= {title: self._grid(title, limited and len(shown) == 1) for title in shown}
            shown = [title for title in shown if grids[title].rows]
            if holds_jobs and not any(holds_jobs(grids[title]) for title in shown):
                # A sheet named Moulds may have the orders for them.
                shown += [each for each in named if named[each] == "resources" and holds_jobs(grids[each])]
            if shown or not (main == "jobs" and "operations" in named.values()):  # these need no jobs table
                named[self._main_sheet(main, shown or list(named), grids, holds_jobs)] = main
        if ignored := [title for title in others if title not in named and self._has_data(title, grids)]:
            advice = "".join(f" {each}" for each in map(renaming_advice, ignored) if each)
            message = f"{self._where}: ignored sheets: {listing(ignored)}.{advice}"
            notes.skip(f"sheet {listing(ignored)}", message)
        return [(name, grids[title]) for title, name in named.items()]

    def _main_sheet(
        self, main: str, titles: list[str], grids: dict[str, Grid], holds_jobs: Callable[[Grid], bool] | None
    ) -> str:
        if len(titles) > 1:
            titles = [title for title in titles if any(len(row.filled) > 1 for row in grids[title].rows[:60])]
        if len(titles) > 1 and main == "jobs" and holds_jobs:
            titles = [title for title in titles if holds_jobs(grids[title])]
        if len(titles) != 1:
            raise InputError(
                f"{self._where} needs a sheet named '{main}'. Its sheets are: {listing(self._titles)}."
            )
        return titles[0]

    def _has_data(self, title: str, grids: dict[str, Grid]) -> bool:
        if title in grids:
            return bool(grids[title].rows)
        return not isinstance(self._scanner, Xlsx) or self._scanner.has_values(title)

    def _grid(self, title: str, holds_jobs: bool) -> Grid:
        with self._refusing_damage():
            formatting = self._formatting.get(title) or self._scanned(self._scanner, title, holds_jobs)
            sheet = self._book.get_sheet_by_name(title)
            lines = [trimmed(list(map(_cell, line))) for line in sheet.to_python(skip_empty_area=False)]
            require_cells(sum(map(len, lines)), formatting.where)
            _apply(formatting, lines)
            for first, last in formatting.merged or sheet.merged_cell_ranges or ():
                _fill_merged(lines, first, last)
        return Grid(
            formatting.where,
            [Row(number, line) for number, line in enumerate(lines, start=1) if not is_separator(line)],
            title=title,
            hidden_rows=frozenset(row + 1 for row in formatting.hidden_rows),
            hidden_columns=frozenset(column + 1 for column in formatting.hidden_columns),
        )

    def _scanned(self, scanner: Xlsx | Ods | Xls, title: str, holds_jobs: bool) -> Formatting:
        formatting = Formatting(f"{self._where}, sheet {title}", holds_jobs, self._skips_hidden)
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


def _apply(formatting: Formatting, lines: list[list[Cell]]) -> None:
    for position, shown in formatting.texts.items():
        _put(lines, position, shown)
    for (row, column), digits in formatting.digits.items():
        if isinstance(value := _at(lines, (row, column)), float) and value.is_integer():
            lines[row][column] = str(int(value)).zfill(digits)
    for (row, column), unit in formatting.units.items():
        if isinstance(value := _at(lines, (row, column)), float):
            measured = lines[row][column] = Measured(value)
            measured.unit = unit


def _fill_merged(lines: list[list[Cell]], first: Position, last: Position) -> None:
    """A merged cell's value holds in each of its rows. Text that is spread sideways is only a heading."""
    value = _at(lines, first)
    if value == "":
        return
    columns = range(first[1], (first if isinstance(value, str) else last)[1] + 1)
    for row in range(first[0], min(last[0] + 1, len(lines))):
        for column in columns if lines[row] else ():
            _put(lines, (row, column), value)


def _at(lines: list[list[Cell]], position: Position) -> Cell:
    row, column = position
    return lines[row][column] if row < len(lines) and column < len(lines[row]) else ""


def _put(lines: list[list[Cell]], position: Position, value: Cell) -> None:
    row, column = position
    lines.extend([] for _ in range(row + 1 - len(lines)))
    lines[row].extend([""] * (column + 1 - len(lines[row])))
    lines[row][column] = value
