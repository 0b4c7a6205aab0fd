"""The Data page's tables: a grid to edit each in, and the views of weights and fuzzified values."""

from collections import Counter
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

from nicegui import ui

from schedlab.app.pages.judgments import Judgments
from schedlab.app.session import Session
from schedlab.app.widgets import box, button, grid, hint, notice, sheet_grid
from schedlab.app.work import editing
from schedlab.app.work.draft import PATH, Draft
from schedlab.app.work.plain_words import in_plain_words
from schedlab.app.work.preview import Preview
from schedlab.app.work.resources import with_resources
from schedlab.app.work.sheets import fuzzified, jobs_sheet
from schedlab.errors import InputError, counted
from schedlab.tables.cells.grid import Grid
from schedlab.tables.faults import column_letters

WEIGHTS, FUZZY = "Weights", "Fuzzified"
MAX_CELLS = 400_000
SPARE_ROWS = 3
"""Empty rows below a table, to type new ones in. There is an empty column too."""


class Tables:
    def __init__(
        self, session: Session, refresh: Callable[[], Awaitable[None]], opened: Callable[[Preview, str], None]
    ) -> None:
        self.session, self.refresh, self._opened, self.preview = session, refresh, opened, Preview()
        self._cells: dict[str, Grid] = {}
        with box("card grow flush"):
            self.tabs, self.body, self.tools = box("tabs"), box("stack grow"), box("bar tools")
        self._grid: ui.aggrid | None = None
        self._judgments: Judgments | None = None
        self._current, self._fault = "", 0
        self._sent_columns: list[dict[str, Any]] = []
        session.shortcuts |= {"pasted": self._paste, "undo": lambda _: self._undo()}

    async def show(self, preview: Preview) -> None:
        """Updates the open table in place, so that it keeps its scroll position and focus."""
        self.preview, self._cells = preview, preview.spare | preview.tables
        names = list(dict.fromkeys([*preview.work_tables, *preview.tables, *preview.spare]))
        names += [WEIGHTS] * bool(preview.tables)
        if preview.instance:
            is_fuzzy = preview.instance.fuzzy_numbers or "fuzzification" in self.session.draft.choices
            names = [*(names or ["jobs"]), *[FUZZY] * bool(is_fuzzy)]
        wanted = self.session.memory.get("table") or next((fault.table for fault in preview.faults), None)
        current = wanted if wanted in names else next(iter(names), "")
        if current != self._current or current == FUZZY or not self._cells:
            self._current, self._grid, self._judgments = current, None, None
            self.body.clear()
        self._opened(preview, current)
        self._show_tabs(names)
        self._show_tools()
        with self.body:
            if current == WEIGHTS:
                self._judgments = self._judgments or Judgments(self.session, self.refresh)
                await self._judgments.show(preview)
            elif current == FUZZY:
                await self._show_fuzzified()
            elif current in self._cells:
                self._show_grid()
            elif preview.instance:
                sheet_grid(jobs_sheet(preview.instance)).classes("grow")

    def _show_tabs(self, names: list[str]) -> None:
        faults = Counter(fault.table for fault in self.preview.faults)
        with self.tabs.clear():
            for name in names:
                title = (
                    name if name in self.preview.tables or name not in self._cells else f"{name} (not read)"
                )
                tab = ui.button(title, color=None, on_click=partial(self._open, name)).props(
                    "flat no-caps dense"
                )
                with tab.classes("current" if name == self._current else ""):
                    if faults[name]:
                        ui.badge(str(faults[name]), color="negative")

    def _show_tools(self) -> None:
        session = self.session
        with self.tools.clear():
            button("Undo", self._undo, "undo").set_enabled(session.can_undo)
            if self._current in self._cells:
                button("Delete selected rows", self._delete_rows, "delete_outline")
                if any(fault.table == self._current for fault in self.preview.faults):
                    button("Next error", self._next_fault, "error_outline")
            if self.preview.tables and "resources" not in self.preview.tables:
                button("Add resources", self._add_resources, "handyman")
            if self._current == "resources":
                hint("Name them under resource in jobs or operations, or setup_resource in machines.")
            ui.space()
            if session.draft.edits:
                hint(counted(session.draft.edits, "change"))
            if self.preview.tables:
                save = partial(session.download, "revised.xlsx", editing.revised_workbook, session.draft)
                button("Download workbook", save, "download")

    def _show_grid(self) -> None:
        table = self._cells[self._current]
        width = max((len(row.cells) for row in table.rows), default=0) + 1
        height = (table.rows[-1].number if table.rows else 0) + SPARE_ROWS
        if width * height > MAX_CELLS:
            self.body.clear()
            notice(f"This table has {width * height:,} cells, which is too many to edit here.")
            return
        columns, rows = self._columns(width), self._rows(height)
        if self._grid is None:
            self._grid = _cell_grid(columns, rows).on(
                "cellValueChanged", self._edit, ["rowId", "colId", "newValue"]
            )
            self._grid.on("firstDataRendered", partial(self._next_fault, False), [])
        else:
            if columns != self._sent_columns:
                self._grid.run_grid_method("setGridOption", "columnDefs", columns)
            self._grid.run_grid_method("setGridOption", "rowData", rows)
            self._grid.run_grid_method("refreshCells")
        self._sent_columns = columns

    def _columns(self, width: int) -> list[dict[str, Any]]:
        table, is_mapped = self._cells[self._current], self.preview.header_row(self._current)
        fields = {
            each.index: each.field
            for each in self.preview.columns
            if is_mapped and each.table == self._current
        }
        numbers = {
            "field": "row",
            "headerName": "",
            "width": 64,
            "pinned": "left",
            "editable": False,
            "sortable": False,
        }
        columns: list[dict[str, Any]] = [numbers | {"cellClass": "row-number"}]
        for k in range(width):
            title = " · ".join(filter(None, [column_letters(k), fields.get(k)])).replace("_", " ")
            letters = max([len(title), *(len(editing.shown_cell(row.at(k))) for row in table.rows[:200])])
            size = min(260, max(80, 30 + 7 * letters))
            columns.append({"field": f"c{k}", "headerName": title, "initialWidth": size})
        return columns

    def _rows(self, height: int) -> list[dict[str, Any]]:
        table = self._cells[self._current]
        rows: list[dict[str, Any]] = [{"row": number} for number in range(1, height + 1)]
        for row in table.rows:
            rows[row.number - 1] |= {f"c{k}": editing.shown_cell(row.cells[k]) for k in row.filled}
        header = self.preview.header_row(self._current)
        if header := header or next((row.number for row in table.rows if len(row.filled) > 1), None):
            rows[header - 1]["header"] = True
        for fault in self.preview.faults:
            if fault.table == self._current and 0 < fault.row <= height:
                rows[fault.row - 1].setdefault("faults", {})[f"c{fault.column}"] = in_plain_words(
                    fault.message
                )
        return rows

    async def _show_fuzzified(self) -> None:
        try:
            sheet = await self.session.compute(fuzzified, self.session.lab, self.session.draft)
        except InputError as error:
            notice(self.session.explain(error), "error")
            return
        self.body.clear()
        if not sheet.rows:
            notice(
                "No job has a fuzzy number. Type one as (4, 5, 7), or choose a fuzzification under Methods."
            )
            return
        sheet_grid(sheet).classes("grow")
        hint(f"Lowest, likeliest and highest, and the one value that the solver gets. {sheet.note}")

    async def _open(self, name: str) -> None:
        self.session.memory["table"] = name
        await self.show(self.preview)

    async def _revise(self, revise: Callable[[Draft], Draft]) -> None:
        self.session.memory["table"] = self._current
        await self.session.change(revise)
        await self.refresh()

    async def _edit(self, event: Any) -> None:
        row, column, typed = event.args["rowId"], event.args["colId"], event.args.get("newValue") or ""
        edit = editing.Edit(self._current, int(row), int(column.removeprefix("c")), typed)
        await self._revise(lambda draft: editing.edited(self.session.lab, draft, [edit]))

    async def _paste(self, pasted: dict[str, Any]) -> None:
        edits = editing.pasted(self._current, pasted["text"], pasted["rows"], pasted["column"])
        await self._revise(lambda draft: editing.edited(self.session.lab, draft, edits))

    async def _delete_rows(self) -> None:
        if self._grid is None or not (
            rows := await self._grid.run_grid_method("getSelectedRows", timeout=30)
        ):
            self.session.notify("Tick the rows first.", "primary")
            return
        self._grid.run_grid_method("deselectAll")
        table, numbers = self._current, [row["row"] for row in rows]
        await self._revise(lambda draft: editing.without_rows(self.session.lab, draft, table, numbers))

    async def _add_resources(self) -> None:
        if await self.session.change(partial(with_resources, self.session.lab)):
            self.session.memory["table"] = "resources"
            await self.refresh()

    async def _undo(self) -> None:
        before = self.session.draft
        await self.session.undo()
        is_same_form = before.with_values(PATH, []).values == self.session.draft.with_values(PATH, []).values
        await (
            self.refresh()
            if is_same_form and before.label == self.session.draft.label
            else self.session.go("Data")
        )

    def _next_fault(self, onwards: bool = True) -> None:
        faults = [fault for fault in self.preview.faults if fault.table == self._current]
        self._fault = self._fault + 1 if onwards else 0
        if self._grid and faults:
            fault = faults[self._fault % len(faults)]
            self._grid.run_grid_method("applyColumnState", {"defaultState": {"sort": None}})
            self._grid.run_grid_method("ensureIndexVisible", fault.row - 1, "middle")
            self._grid.run_grid_method("ensureColumnVisible", f"c{fault.column}")
            if onwards:
                self._grid.run_grid_method("setFocusedCell", fault.row - 1, f"c{fault.column}")


def _cell_grid(columns: list[dict[str, Any]], rows: list[dict[str, Any]]) -> ui.aggrid:
    fault = "(cell) => cell.data?.faults?.[cell.colDef.field]"
    cells = {"editable": True, ":comparator": "compareCells", "suppressMovable": True, "cellDataType": False}
    options: dict[str, Any] = {
        "defaultColDef": cells | {"cellClassRules": {":fault": fault}, ":tooltipValueGetter": fault},
        "rowClassRules": {":header-row": "(row) => row.data?.header"},
        ":getRowId": "(row) => String(row.data.row)",
        "rowSelection": {"mode": "multiRow", "headerCheckbox": False},
        "selectionColumnDef": {"pinned": "left", "width": 36},
        ":postSortRows": "keepHeaderOnTop",
        "stopEditingWhenCellsLoseFocus": True,
        "enterNavigatesVerticallyAfterEdit": True,
    }
    return grid(columns, rows, **options).classes("grow cells")
