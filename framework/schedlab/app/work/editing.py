"""Changes to a draft's tables. Each writes a new copy of the data, and gives the draft that reads it."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import chain, count, groupby
from typing import NamedTuple

from schedlab.app.work import saving, uploads
from schedlab.app.work.book import Book, pointers_of, with_header_row, with_pointers, with_sheets
from schedlab.app.work.draft import PATH, Draft
from schedlab.app.work.lab import Lab
from schedlab.tables.cells.grid import Cell, Grid, Measured, Row, clean, text, trimmed
from schedlab.tables.source import Source


class Edit(NamedTuple):
    """`table` may also be the label of a sheet that is not read. `row` counts from 1, and `column` from 0."""

    table: str
    row: int
    column: int
    text: str


def shown_cell(cell: Cell) -> str:
    if isinstance(cell, Measured):
        return f"{text(cell)} {cell.unit}"
    return text(cell).removesuffix(":00") if isinstance(cell, datetime) else text(cell)


def edited(lab: Lab, draft: Draft, edits: Iterable[Edit]) -> Draft:
    book = Book.of(draft)
    for table, own in groupby(edits, key=lambda edit: edit.table):
        label = table if table in book.spare else book.labels.setdefault(table, table)
        grid = book.sheets.get(label) or Grid(table, [], usual_decimal=".")
        rows, is_workbook = {row.number: row for row in grid.rows}, book.is_workbook
        for _, number, column, typed in own:
            old = rows.get(number, Row(number, []))
            cells = [*old.cells, *[""] * (column + 1 - len(old.cells))]
            cells[column] = _as_typed(clean(typed)) if is_workbook else clean(typed)
            rows[number] = old._replace(cells=trimmed(cells))
        book.sheets[label] = replace(grid, rows=[rows[each] for each in sorted(rows) if rows[each].cells])
    return _saved(lab, draft, book, book.is_workbook)


def pasted(table: str, block: str, rows: Sequence[int], column: int) -> list[Edit]:
    """For cells that a spreadsheet has copied. `rows` are those on view from the first on; more are added."""
    cells = csv.reader(io.StringIO(block.rstrip("\r\n"), newline=""), delimiter="\t")
    numbers = chain(rows, count(max(rows) + 1))
    return [
        Edit(table, row, column + k, cell) for row, own in zip(numbers, cells) for k, cell in enumerate(own)
    ]


def without_rows(lab: Lab, draft: Draft, table: str, numbers: list[int]) -> Draft:
    """The rows below move up."""
    book = Book.of(draft)
    grid = book.sheets[label := book.labels.get(table, table)]

    def moved(number: int) -> int:
        return number - sum(gone < number for gone in numbers)

    rows = [row._replace(number=moved(row.number)) for row in grid.rows if row.number not in numbers]
    hidden = frozenset(moved(number) for number in grid.hidden_rows if number not in numbers)
    book.sheets[label] = replace(grid, rows=rows, hidden_rows=hidden)
    for name, own in book.tables.items():
        if book.labels[name] == label and own.pointer.header_row:
            draft = with_header_row(draft, name, moved(own.pointer.header_row))
    return _saved(lab, draft, book, book.is_workbook)


def with_tables(lab: Lab, draft: Draft, files: Mapping[str, bytes]) -> Draft:
    """With further tables from files, which replace those of their names."""
    book, added = Book.of(draft), Book.of(Draft(), Source("", files, folder=True))
    for name, grid in added.tables.items():
        if [*book.labels.values()].count(book.labels.get(name, "")) == 1:
            del book.sheets[book.labels[name]]
        book.labels[name] = uploads.table_title(name, grid.title)
        book.sheets[book.labels[name]] = grid
    book.sheets.update(added.spare | book.sheets)
    pointers = {name: own for name, own in pointers_of(draft).items() if name not in added.labels}
    return _saved(lab, with_pointers(draft, pointers), book, book.is_workbook or added.is_workbook)


def revised_workbook(draft: Draft) -> bytes:
    return _as_workbook(Book.of(draft))


def _as_workbook(book: Book) -> bytes:
    return saving.as_workbook(
        {label: _for_workbook(grid) for label, grid in book.sheets.items()}, book.hidden
    )


def _for_workbook(grid: Grid) -> Grid:
    is_text = any(row.fields for row in grid.rows)
    return saving.with_numbers(grid) if is_text else grid


def _as_typed(typed: str) -> Cell:
    """A number or a date, as a spreadsheet would take it. A name such as 007 stays text."""
    if re.fullmatch(r"-?\d+(\.\d+)?", typed, re.ASCII) and text(float(typed)) == typed:
        return float(typed)
    if re.fullmatch(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?", typed):
        with suppress(ValueError):
            return datetime.fromisoformat(typed)
    return typed


def _saved(lab: Lab, draft: Draft, book: Book, in_workbook: bool) -> Draft:
    """Every sheet stays, under its own name, whether it is read or not."""
    if in_workbook:
        path, title = uploads.store(lab, {"jobs.xlsx": _as_workbook(book)}, False), saving.sheet_title
    else:
        is_folder = len(book.sheets) > 1 or "jobs" not in book.labels
        path, title = uploads.store(lab, saving.as_csv_files(book.sheets), is_folder), uploads.file_title
    revised = draft.with_values(PATH, [path]).with_values("data.encoding", [])
    revised = with_sheets(revised, {name: title(label) for name, label in book.labels.items()})
    return replace(revised, edits=draft.edits + 1)
