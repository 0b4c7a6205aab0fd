"""Writes tables as files from which the reader gets the same cells again."""

import csv
import io
import re
import warnings
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from schedlab.app.work.uploads import file_title
from schedlab.report.sheet import printable
from schedlab.tables.cells.grid import Cell, Grid, Measured, text
from schedlab.tables.faults import column_letters
from schedlab.tables.layout.finding import HEADER_SEARCH
from schedlab.tables.layout.headers import meaning
from schedlab.tables.layout.vocabulary import TEXTS

_DELIMITERS = {".": ",", ",": ";", None: "\t"}
"""By the decimal mark that the reader takes as usual with each."""


def as_csv_files(tables: Mapping[str, Grid]) -> dict[str, bytes]:
    return {f"{file_title(name)}.csv": _as_csv(grid) for name, grid in tables.items()}


def sheet_title(label: str) -> str:
    return re.sub(r"[][:*?/\\]", "_", printable(label))


def as_workbook(tables: Mapping[str, Grid], hidden: Collection[str] = ()) -> bytes:
    """Values only. Text stays text, even if it looks like a formula."""
    import openpyxl

    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, grid in tables.items():
        with warnings.catch_warnings(action="ignore"):  # of a long title, which must not be cut
            sheet = book.create_sheet(sheet_title(name))
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in grid.rows:
            for column in row.filled:
                _write(sheet.cell(row.number, column + 1), row.cells[column])
        for column in range(max((len(row.cells) for row in grid.rows), default=0)):
            size = sheet.column_dimensions[column_letters(column)]
            size.width = min(40, 4 + max(len(text(row.at(column))) for row in grid.rows[:200]))
            size.hidden = column + 1 in grid.hidden_columns
        for number in grid.hidden_rows:
            sheet.row_dimensions[number].hidden = True
    book.active = next(k for k, sheet in enumerate(book) if sheet.sheet_state == "visible")
    book.save(buffer)
    return buffer.getvalue()


def with_numbers(grid: Grid) -> Grid:
    """Converts a text table's cells to numbers where that is unambiguous."""
    texts = {cell for row in grid.rows for cell in row.cells if isinstance(cell, str)}
    marks = {mark for mark in ".," if any(re.fullmatch(rf"-?\d+[{mark}]\d+", cell) for cell in texts)}
    mark = grid.decimal or grid.usual_decimal
    numeral = r"-?(0|[1-9]\d{0,13})" + (rf"([{mark}]\d+)?" if marks == {mark} else "")
    numbers: dict[Cell, Cell] = {
        cell: float(cell.replace(",", ".")) for cell in texts if re.fullmatch(numeral, cell, re.ASCII)
    }
    names = _columns_of_names(grid)

    def converted(cell: Cell, column: int) -> Cell:
        number = numbers.get(cell, cell)
        return cell if column in names and text(number) != cell else number

    rows = [row._replace(cells=[converted(cell, k) for k, cell in enumerate(row.cells)]) for row in grid.rows]
    return replace(grid, rows=rows)


def _columns_of_names(grid: Grid) -> set[int]:
    """The columns that hold names, in which 1.10 must not become 1.1."""
    top = grid.rows[:HEADER_SEARCH]
    headers = ((k, meaning(text(row.cells[k]))) for row in top[:5] for k in row.filled[:100])
    return {row.filled[0] for row in top} | {k for k, header in headers if header and header.field in TEXTS}


def _as_csv(grid: Grid) -> bytes:
    buffer, rows = io.StringIO(), {row.number: row for row in grid.rows}
    writer = csv.writer(buffer, delimiter=_DELIMITERS[grid.usual_decimal])
    for number in range(1, max(rows, default=0) + 1):
        cells, fields = (rows[number].cells, rows[number].fields) if number in rows else ([], 0)
        writer.writerow([*map(text, cells), *[""] * (fields - len(cells))])
    return buffer.getvalue().encode("utf-8-sig", "replace")


def _write(target: Any, cell: Cell) -> None:
    if isinstance(cell, str):
        target.value = printable(cell)
        target.data_type, target.quotePrefix = "s", cell.startswith(("=", "+", "-", "@"))
    elif isinstance(cell, Measured):
        target.value, target.number_format = float(cell), f'General "{cell.unit}"'
    else:
        target.value = cell
        if isinstance(cell, datetime):
            target.number_format = "yyyy-mm-dd hh:mm"
