"""The History page: the store's runs and sweeps, wherever they were started."""

import time
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any

from nicegui import ui

from schedlab.app.session import Session
from schedlab.app.widgets import box, button, hint, notice, sheet_grid
from schedlab.errors import InputError, counted
from schedlab.report.sheet import Rounded, Sheet
from schedlab.tracking.history import everything, select
from schedlab.tracking.plans import label_of, name_of
from schedlab.tracking.store import Store
from schedlab.tracking.stored import StoredRun, released

MAX_ROWS = 2000
POLL_SECONDS, SERVER_POLL_SECONDS = 1.5, 15


async def show(session: Session) -> None:
    await HistoryPage(session).refresh()


def started(run: StoredRun) -> datetime:
    return datetime.fromtimestamp(run.started / 1000)


def sweep_names(stored: list[StoredRun]) -> dict[str, str]:
    sweeps = [run for run in stored if run.tags["kind"] == "sweep"]
    return {sweep.run_id: f"{sweep.name} ({started(sweep):%Y-%m-%d %H:%M})" for sweep in sweeps}


class HistoryPage:
    """It follows the store, in which other tabs and the command line make runs too."""

    def __init__(self, session: Session) -> None:
        self.session, self.stored, self.listed = session, list[StoredRun](), list[StoredRun]()
        self.grid: ui.aggrid | None = None
        self._seen: object = None
        self._rows: object = None
        with box("bar filters"):
            self.words = ui.input("Search", placeholder="a name, or the data")
            self.words.props("debounce=300").classes("grow")
            self.sweep = ui.select({}, label="Sweep").classes("grow")
            self.status = ui.select([], label="Status")
            self.since = ui.input("Since").props("type=date")
            for control in (self.words, self.sweep, self.status, self.since):
                control.props("dense outlined stack-label clearable").on_value_change(self.filter)
            self.details = ui.switch(
                "Solver details", value=session.memory.get("details", False), on_change=self.filter
            )
        self.table = box("stack grow")
        with box("bar"):
            button("Compare two plans", partial(self._compare, 2), "compare_arrows")
            self.verdict = button("Verdict on the ticked runs", partial(self._compare, None), "leaderboard")
            ui.space()
            self.count = hint("")
        ui.timer(POLL_SECONDS, self.refresh, immediate=False)

    async def refresh(self) -> None:
        store = self.session.lab.store
        if self.session.memory.get("page") == "History" and (state := _state_of(store)) != self._seen:
            self._seen, self.stored = state, await self.session.compute(everything, store)
            self.sweep.set_options(sweep_names(self.stored))
            self.status.set_options(
                sorted({run.status.lower() for run in self.stored if run.tags["kind"] == "run"})
            )
            await self.filter()

    async def filter(self) -> None:
        self.session.memory["details"] = details = self.details.value
        self.sweep.set_visibility(bool(self.sweep.options))
        for control in (self.status, self.verdict):
            control.set_visibility(details or bool(self.sweep.options))
        try:
            found = await self.session.compute(self._matching)
            if not self.stored:
                raise InputError("There are no plans yet. Those of the command line will be here too.")
        except InputError as error:
            with self.table.clear():
                notice(str(error))
            self.grid = self._rows = None
            return
        sheet = await self.session.compute(_sheet, found[:MAX_ROWS], released(self.stored), details)
        if sheet.rows != self._rows:  # or else the ticks would be lost for nothing
            self.listed, self._rows = found[:MAX_ROWS], sheet.rows
            self._show_grid(sheet)
        cut = f" The newest {MAX_ROWS:,} are listed." if len(found) > MAX_ROWS else ""
        self.count.set_text(f"{counted(len(found), 'plan')}.{cut} Click one to see it.")

    def _show_grid(self, sheet: Sheet) -> None:
        options: dict[str, Any] = {"rowSelection": {"mode": "multiRow"}, "selectionColumnDef": {"width": 40}}
        with self.table.clear():
            self.grid = sheet_grid(sheet, (6, 1, 1.6, 2, 1.1, 1, 1, 1, 1), **options).classes(
                "grow clickable-rows"
            )
            self.grid.on("cellClicked", self._open, ["data", "colId"])

    def _matching(self) -> list[StoredRun]:
        words = (self.words.value or "").split()
        where = dict(word.split("=", 1) for word in words if "=" in word)
        sweeps = [self.sweep.value] if self.sweep.value else []
        found = select(self.stored, where, sweeps, self.status.value, self.since.value or None)
        for word in (word.lower() for word in words if "=" not in word):
            found = [run for run in found if word in f"{run.run_id} {name_of(run)} {label_of(run)}".lower()]
        return found

    async def _open(self, event: Any) -> None:
        run = self.listed[event.args["data"]["place"]]
        if not event.args["colId"].removeprefix("c").isdecimal():
            return  # the column of ticks
        if "status" in run.tags:
            await self.session.go("Schedule", run=run.run_id)
        else:
            self.session.notify(f"This run is {run.state}. {run.tags.get('error', '')}", "negative")

    async def _compare(self, count: int | None) -> None:
        rows = await self.grid.run_grid_method("getSelectedRows", timeout=30) if self.grid else []
        if len(rows) < 2 or count not in (None, len(rows)):
            self.session.notify(f"Tick {'two plans' if count else 'two or more runs'} first.", "primary")
            return
        ids = [run.run_id for run in sorted((self.listed[row["place"]] for row in rows), key=started)]
        await self.session.go("Comparison", compared=ids, side_by_side=bool(count))


def _state_of(store: Store) -> object:
    """Changes when the store may have."""
    if store.server:
        return time.time() // SERVER_POLL_SECONDS
    with suppress(OSError):
        return [path.stat().st_mtime_ns for path in sorted(store.folder.glob(f"{store.database.name}*"))]
    return time.time()


def _sheet(runs: list[StoredRun], in_force: StoredRun | None, with_details: bool) -> Sheet:
    rows = []
    for run in runs:
        status = "stopped" if run.state == "KILLED" else run.status.lower()
        mark = "released" if run is in_force else "" if status in ("optimal", "feasible") else status
        seconds = Rounded(run.metrics["seconds"], 2) if "seconds" in run.metrics else None
        details = [run.run_id[:8], status, run.metrics.get("objective"), seconds] * with_details
        rows.append(
            [name_of(run), mark, started(run), label_of(run), run.metrics.get("late_orders"), *details]
        )
    header = [
        "name",
        "state",
        "made",
        "data",
        "late orders",
        *["run", "status", "objective", "seconds"] * with_details,
    ]
    return Sheet("Plans", header, rows)
