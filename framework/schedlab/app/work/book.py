"""All the sheets of a draft's data, read or not, and the settings that say which table each holds."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from schedlab.app.work.draft import Draft
from schedlab.errors import InputError
from schedlab.tables.cells import Sheet
from schedlab.tables.cells.grid import Grid, Row
from schedlab.tables.choosing import Choice
from schedlab.tables.faults import Notes
from schedlab.tables.pointers import StatedColumns
from schedlab.tables.source import EVERY_FILE, Settings, Source

TABLES, COLUMNS = "data.tables", "data.columns"


@dataclass(frozen=True)
class Book:
    """`sheets` has the cells by the sheets' labels, and `labels` the sheet of each table."""

    choice: Choice
    sheets: dict[str, Grid]
    labels: dict[str, str]

    @classmethod
    def of(cls, draft: Draft, source: Source | None = None) -> "Book":
        """Of the draft's data, or of other files. It has as many of the tables as can be told."""
        if source is None and draft.path is None:
            raise InputError("Generated data has no tables to change.")
        source = source or Source.read(draft.path or "", EVERY_FILE)
        choice = Choice.begin(source, settings_of(draft), Notes(quiet=True))
        with suppress(InputError):  # reading the data reports it
            choice.choose()
        grids = {each.label: choice.grid(name) for name, each in choice.tables.items()}
        sheets = {each.label: grids.get(each.label) or _cells(each) for each in choice.sheets}
        return cls(choice, sheets, {name: each.label for name, each in choice.tables.items()})

    @property
    def tables(self) -> dict[str, Grid]:
        return {name: self.choice.grid(name) for name in self.labels}

    @property
    def spare(self) -> dict[str, Grid]:
        return {x: grid for x, grid in self.sheets.items() if x not in self.labels.values() and grid.rows}

    @property
    def is_workbook(self) -> bool:
        return not all(each.is_text for each in self.choice.sheets)

    @property
    def hidden(self) -> set[str]:
        return {each.label for each in self.choice.sheets if each.is_hidden}


def settings_of(draft: Draft) -> Settings:
    decimal = {"point": ".", "comma": ","}.get(draft.value("data.decimal"))
    return Settings(draft.value("data.encoding"), decimal).pointing(draft.value(TABLES), draft.value(COLUMNS))


def stated_columns(draft: Draft) -> StatedColumns:
    return settings_of(draft).columns


def pointers_of(draft: Draft) -> dict[str, dict[str, Any]]:
    """A copy of `data.tables`."""
    return {name: dict(own) for name, own in (draft.value(TABLES) or {}).items()}


def with_pointers(draft: Draft, pointers: Mapping[str, dict[str, Any]]) -> Draft:
    kept = {name: own for name, own in pointers.items() if own}
    return draft.with_values(TABLES, [kept] if kept else [])


def with_sheets(draft: Draft, wanted: Mapping[str, str]) -> Draft:
    """With the pointers that it takes to have just these tables, each in its sheet."""
    pointers = pointers_of(draft)
    for name, own in pointers.items():
        if own.get("sheet") is not None:
            own["sheet"] = wanted.get(name)
    while True:
        found = Book.of(draft := with_pointers(draft, pointers)).labels
        wrong = [
            x
            for x in {**wanted, **found}
            if wanted.get(x) != found.get(x) and "sheet" not in pointers.get(x, {})
        ]
        if not wrong:
            return draft
        name = wrong[0]
        pointers[name] = (
            {**pointers.get(name, {}), "sheet": wanted[name]} if name in wanted else {"sheet": None}
        )


def with_sheet_read_as(draft: Draft, label: str, old: str | None, new: str | None) -> Draft:
    """`old` and `new` are tables, or None for a sheet that is not read."""
    pointers = pointers_of(draft)
    if old:
        pointers[old] = {"sheet": None}
    if new:
        pointers[new] = {"sheet": label}
    draft = draft.with_values(COLUMNS, []) if "jobs" in (old, new) else draft
    return with_pointers(draft, pointers)


def with_header_row(draft: Draft, table: str, row: int | None) -> Draft:
    pointers = pointers_of(draft)
    pointers.setdefault(table, {})["header_row"] = row
    if row is None:
        del pointers[table]["header_row"]
    return with_pointers(draft, pointers)


def with_column_read_as(
    draft: Draft, header: str, old: str | None, new: str | None, table: str = "jobs"
) -> Draft:
    """`old` and `new` are fields, or None for a column that is ignored."""
    pointers = pointers_of(draft)
    stated = pointers.setdefault(table, {}).pop("columns", None) or {}
    stated = stated_columns(draft) if table == "jobs" else stated
    columns = {field: each for field, each in stated.items() if each != header}
    if old:
        columns.setdefault(old, None)
    if new:
        columns[new] = header
    if table == "jobs":
        draft = draft.with_values(COLUMNS, [columns] if columns else [])
    elif columns:
        pointers[table]["columns"] = columns
    return with_pointers(draft, pointers)


def _cells(sheet: Sheet) -> Grid:
    """A sheet that is not read keeps its place, and so its warning, even if its cells are beyond reading."""
    try:
        return sheet.grid()
    except InputError as error:
        return Grid(sheet.where, [Row(1, [str(error)])])
