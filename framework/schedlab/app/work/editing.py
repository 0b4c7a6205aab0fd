"""Changes to a draft's tables. Each writes a new copy of the data, and gives the draft that reads it."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from schedlab.app.work import saving, uploads
from schedlab.app.work.draft import PATH, Draft
from schedlab.app.work.lab import Lab
from schedlab.errors import InputError
from schedlab.tables.cells import read_cells
from schedlab.tables.cells.grid import Cell, Grid, Measured, Row, clean, text, trimmed
from schedlab.tables.cells.workbook import is_workbook
from schedlab.tables.layout.finding import Terms, has_table
from schedlab.tables.meaning.route_tables import without_route_fields
from schedlab.tables.meaning.stated_columns import job_terms
from schedlab.tables.source import Settings, Source


class Edit(NamedTuple):
    """`row` counts from 1 as in a spreadsheet, and `column` from 0."""

    table: str
    row: int
    column: int
    text: str


def stated_columns(draft: Draft) -> dict[str, str | None]:
    return draft.value("data.columns") or {}


def work_terms(draft: Draft) -> Terms:
    """Recognises the headers of jobs and of their operations."""
    return job_terms(without_route_fields(stated_columns(draft)))


def tables_of(draft: Draft, source: Source | None = None) -> dict[str, Grid]:
    """The cells of the draft's data, or of other files with the draft's settings."""
    if source is None and draft.path is None:
        raise InputError("Generated data has no tables to change.")
    settings = Settings(
        encoding=draft.value("data.encoding"),
        decimal={"point": ".", "comma": ","}.get(draft.value("data.decimal")),
    )
    terms = work_terms(draft)
    return read_cells(source or Source.read(draft.path or ""), settings, lambda grid: has_table(grid, terms))


def shown_cell(cell: Cell) -> str:
    if isinstance(cell, Measured):
        return f"{text(cell)} {cell.unit}"
    return text(cell).removesuffix(":00") if isinstance(cell, datetime) else text(cell)


def edited(lab: Lab, draft: Draft, edits: Iterable[Edit]) -> Draft:
    tables, in_workbook = tables_of(draft), _is_workbook(draft)
    for table, number, column, typed in edits:
        grid = tables.get(table) or Grid(table, [], usual_decimal=".", name=table)
        rows = {row.number: row for row in grid.rows}
        old = rows.get(number, Row(number, []))
        cells = [*old.cells, *[""] * (column + 1 - len(old.cells))]
        cells[column] = _as_typed(clean(typed)) if in_workbook else clean(typed)
        rows[number] = old._replace(cells=trimmed(cells))
        tables[table] = replace(grid, rows=[rows[each] for each in sorted(rows) if rows[each].cells])
    return _saved(lab, draft, tables, in_workbook)


def without_rows(lab: Lab, draft: Draft, table: str, numbers: list[int]) -> Draft:
    """The rows below move up."""
    tables = tables_of(draft)
    grid = tables[table]

    def moved(number: int) -> int:
        return number - sum(gone < number for gone in numbers)

    rows = [row._replace(number=moved(row.number)) for row in grid.rows if row.number not in numbers]
    hidden = frozenset(moved(number) for number in grid.hidden_rows if number not in numbers)
    tables[table] = replace(grid, rows=rows, hidden_rows=hidden)
    return _saved(lab, draft, tables, _is_workbook(draft))


def with_tables(lab: Lab, draft: Draft, files: Mapping[str, bytes]) -> Draft:
    """With further tables from files, which replace those of their names."""
    added = tables_of(draft, Source("", files, folder=True))
    in_workbook = _is_workbook(draft) or any(map(is_workbook, files.values()))
    tables = tables_of(draft) | added
    if in_workbook:
        tables = {name: _for_workbook(grid) for name, grid in tables.items()}
    return _saved(lab, draft, tables, in_workbook)


def revised_workbook(draft: Draft) -> bytes:
    return saving.as_workbook({name: _for_workbook(grid) for name, grid in tables_of(draft).items()})


def with_column_read_as(draft: Draft, header: str, old: str | None, new: str | None) -> Draft:
    """`old` and `new` are fields, or None for a column that is ignored."""
    columns = {field: each for field, each in stated_columns(draft).items() if each != header}
    if old:
        columns.setdefault(old, None)
    if new:
        columns[new] = header
    return draft.with_values("data.columns", [columns] if columns else [])


def _is_workbook(draft: Draft) -> bool:
    return any(map(is_workbook, Source.read(draft.path or "").files.values()))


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


def _saved(lab: Lab, draft: Draft, tables: dict[str, Grid], in_workbook: bool) -> Draft:
    main = uploads.main_table(tables)
    files = {f"{main}.xlsx": saving.as_workbook(tables)} if in_workbook else saving.as_csv_files(tables)
    revised = draft.with_values(PATH, [uploads.store_files(lab, files)]).with_values("data.encoding", [])
    return replace(revised, edits=draft.edits + 1)
