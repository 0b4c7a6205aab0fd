"""The menus that say how the sheet on view is read: as which table, from which row, and each column."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

from nicegui import ui

from schedlab.app.session import Session
from schedlab.app.widgets import box, card, hint
from schedlab.app.work import book
from schedlab.app.work.draft import Draft
from schedlab.app.work.preview import Preview
from schedlab.model.reading import ColumnReading
from schedlab.tables.cells.grid import Grid, text
from schedlab.tables.faults import column_letters
from schedlab.tables.meaning.table_kinds import fields_of
from schedlab.tables.table_names import TABLES

IGNORED, NOT_READ, FIND, NO_HEADER = "(ignored)", "(not read)", "found by itself", "there is none"
MAX_COLUMNS = MAX_ROWS = 100


class Mapping:
    def __init__(self, session: Session, changed: Callable[[], Awaitable[None]]) -> None:
        self.session, self._changed, self._box = session, changed, box("stack")

    def show(self, preview: Preview, current: str) -> None:
        """`current` is a table, the label of a sheet that is not read, or another view."""
        with self._box.clear():
            if current in preview.tables or current in preview.spare:
                self._show_sheet(preview, current)
            is_other = current in preview.spare or current in preview.tables.keys() - preview.work_tables
            tables = [
                name for name in ([current] if is_other else preview.work_tables) if name in preview.headed
            ]
            if tables:
                with card("Each column is read as" if preview.instance else "Each column seems to be"):
                    for table in tables:
                        self._show_columns(preview, table, is_titled=len(tables) > 1)

    def _show_sheet(self, preview: Preview, current: str) -> None:
        table = current if current in preview.tables else None
        label = preview.labels.get(current, current)

        async def read_as(event: Any) -> None:
            new = None if event.value == NOT_READ else event.value
            self.session.memory["table"] = new or label
            await self._revise(lambda draft: book.with_sheet_read_as(draft, label, table, new))

        with card(f"The sheet {label}"), box("columns"):
            ui.label("holds")
            options = list(dict.fromkeys([NOT_READ, *TABLES, table or NOT_READ]))
            _menu(options, table or NOT_READ, "The table in this sheet", read_as)
            if table:
                ui.label("Its header")
                self._show_header_row(preview, table, preview.tables[table])

    def _show_header_row(self, preview: Preview, table: str, grid: Grid) -> None:
        found, stated = preview.header_row(table), grid.pointer.header_row
        rows: dict[str, int | None] = {f"{FIND}: row {found}" if found and stated is None else FIND: None}
        for row in (row for k, row in enumerate(grid.rows) if k < MAX_ROWS or row.number == stated):
            rows[f"row {row.number}: {', '.join(text(row.cells[k]) for k in row.filled[:4])}"[:50]] = (
                row.number
            )
        rows[NO_HEADER] = 0

        async def choose(event: Any) -> None:
            await self._revise(lambda draft: book.with_header_row(draft, table, rows[event.value]))

        _menu(list(rows), next((x for x in rows if rows[x] == stated), None), "The header's row", choose)

    def _show_columns(self, preview: Preview, table: str, is_titled: bool) -> None:
        if is_titled:
            hint(f"In the {table} table")
        with box("columns"):
            for column in [each for each in preview.columns if each.table == table][:MAX_COLUMNS]:
                name = column.header or f"column {column_letters(column.index)}"
                ui.label(name).props["title"] = f"{name}: {column.example}"
                options = list(dict.fromkeys([IGNORED, *fields_of(table), column.field or IGNORED]))
                choose = partial(self._read_as, preview, column)
                menu = _menu(options, column.field or IGNORED, f"Column {name} of the {table}", choose)
                menu.props["suffix"] = column.unit or ""
                menu.classes("" if column.field else "ignored")

    async def _read_as(self, preview: Preview, column: ColumnReading, event: Any) -> None:
        field = None if event.value == IGNORED else event.value
        name = preview.name_of(column)
        await self._revise(
            lambda draft: book.with_column_read_as(draft, name, column.field, field, column.table)
        )

    async def _revise(self, revise: Callable[[Draft], Draft]) -> None:
        await self.session.change(revise)
        await self._changed()


def _menu(options: list[str], value: str | None, label: str, choose: Callable[[Any], Any]) -> ui.select:
    menu = ui.select({x: x.replace("_", " ") for x in options}, value=value, on_change=choose).props(
        "dense outlined options-dense"
    )
    menu.props["aria-label"] = label
    return menu
