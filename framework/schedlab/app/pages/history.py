"""The History page: the store's runs and sweeps, wherever they were started."""

from datetime import datetime
from functools import partial
from typing import Any

from nicegui import ui

from schedlab.app.pages.schedule import title_of
from schedlab.app.session import Session
from schedlab.app.widgets import box, button, hint, notice, sheet_grid
from schedlab.app.work.loading import label_of
from schedlab.errors import InputError, counted
from schedlab.report.sheet import Rounded, Sheet
from schedlab.tracking.history import everything, select
from schedlab.tracking.stored import StoredRun

MAX_ROWS = 2000


async def show(session: Session) -> None:
    stored = await session.compute(everything, session.lab.store)
    if stored:
        await HistoryPage(session, stored).filter()
    else:
        notice("There are no runs yet. Those of the command line will be here too.")


def started(run: StoredRun) -> datetime:
    return datetime.fromtimestamp(run.started / 1000)


def sweep_names(stored: list[StoredRun]) -> dict[str, str]:
    sweeps = [run for run in stored if run.tags["kind"] == "sweep"]
    return {sweep.run_id: f"{sweep.name} ({started(sweep):%Y-%m-%d %H:%M})" for sweep in sweeps}


class HistoryPage:
    def __init__(self, session: Session, stored: list[StoredRun]) -> None:
        self.session, self.stored = session, stored
        self.listed: list[StoredRun] = []
        self.grid: ui.aggrid | None = None
        statuses = sorted({run.status.lower() for run in stored if run.tags["kind"] == "run"})
        with box("bar filters"):
            self.words = ui.input("Search", placeholder="words, or settings such as solver=ils")
            self.words.props("debounce=300").classes("grow")
            self.sweep = ui.select(sweep_names(stored), label="Sweep").classes("grow")
            self.status = ui.select(statuses, label="Status")
            self.since = ui.input("Since").props("type=date")
            for control in (self.words, self.sweep, self.status, self.since):
                control.props("dense outlined stack-label clearable").on_value_change(self.filter)
        self.table = box("stack grow")
        with box("bar"):
            button("Set two side by side", partial(self._compare, 2), "vertical_split")
            button("Verdict on the ticked runs", partial(self._compare, None), "leaderboard")
            ui.space()
            self.count = hint("")

    async def filter(self) -> None:
        try:
            found = await self.session.compute(self._matching)
        except InputError as error:
            with self.table.clear():
                notice(str(error), "warning")
            self.grid = None
            return
        self.listed = found[:MAX_ROWS]
        sheet = await self.session.compute(_sheet, self.listed)
        with self.table.clear():
            options: dict[str, Any] = {
                "rowSelection": {"mode": "multiRow"},
                "selectionColumnDef": {"width": 40},
            }
            self.grid = sheet_grid(sheet, (1, 1.5, 6, 1, 1.2, 0.9), **options).classes("grow clickable-rows")
            self.grid.on("cellClicked", self._open, ["data", "colId"])
        cut = f" The newest {MAX_ROWS:,} are listed." if len(found) > MAX_ROWS else ""
        self.count.set_text(f"{counted(len(found), 'run')}.{cut} Click one to see its schedule.")

    def _matching(self) -> list[StoredRun]:
        words = (self.words.value or "").split()
        where = dict(word.split("=", 1) for word in words if "=" in word)
        sweeps = [self.sweep.value] if self.sweep.value else []
        found = select(self.stored, where, sweeps, self.status.value, self.since.value or None)
        for word in (word.lower() for word in words if "=" not in word):
            found = [run for run in found if word in f"{run.run_id} {title_of(run)} {label_of(run)}".lower()]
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
            self.session.notify(f"Tick {'two runs' if count else 'two or more runs'} first.", "primary")
            return
        ids = [self.listed[row["place"]].run_id for row in rows]
        await self.session.go("Comparison", compared=ids, side_by_side=bool(count))


def _sheet(runs: list[StoredRun]) -> Sheet:
    rows = []
    for run in runs:
        seconds = Rounded(run.metrics["seconds"], 2) if "seconds" in run.metrics else None
        status = "stopped" if run.state == "KILLED" else run.status.lower()
        rows.append(
            [run.run_id[:8], started(run), title_of(run), status, run.metrics.get("objective"), seconds]
        )
    return Sheet("Runs", ["run", "started", "what", "status", "objective", "seconds"], rows)
