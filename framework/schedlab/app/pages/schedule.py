"""The Schedule page: one run's key figures, Gantt chart, orders and alternative schedules."""

from functools import partial
from typing import Any

from markupsafe import Markup
from nicegui import ui

from schedlab.app.pages import replanning
from schedlab.app.session import Session
from schedlab.app.widgets import (
    box,
    button,
    card,
    figure_card,
    hint,
    markup,
    notice,
    sheet_card,
    sheet_grid,
    show_key_figures,
)
from schedlab.app.work import launches, loading, schedules
from schedlab.app.work.preview import without_stored_paths
from schedlab.model.schedule import Schedule
from schedlab.report.drawing import inline_svg
from schedlab.report.gantt.html import gantt_html
from schedlab.report.gantt.timeline import Timeline
from schedlab.report.run.figures import GANTT_CHART, PARETO_FRONT, front, run_figures
from schedlab.report.run.page import run_page
from schedlab.report.run.sheets import orders_sheet, replan_sheets, workbook
from schedlab.report.run.summary import headline, quote_or_replan_line
from schedlab.solving.result import Result
from schedlab.tracking.history import everything
from schedlab.tracking.stored import StoredRun, find
from schedlab.tracking.titles import readable_title

CLICKED_BAR = """(event) => {
    const bar = event.target.closest('.job');
    if (bar) emit({job: bar.dataset.job, operation: bar.dataset.operation ?? ''});
}"""
CLICKED_POINT = """(event) => {
    const link = event.target.closest('a');
    if (link) { event.preventDefault(); emit(Number(link.href.baseVal.split('-').pop())); }
}"""
MAX_JOB_ROWS = 300


async def show(session: Session) -> None:
    runs = [run for run in await session.compute(everything, session.lab.store) if "status" in run.tags]
    if any(not launch.progress().ended for launch in launches.latest(session.lab, 3)):
        notice("A run is under way. The Run page shows its progress, and then its schedule.")
    if not runs:
        notice("There is no schedule yet. Load some data, choose the methods and run.")
        return
    run = find(runs, session.memory.get("run") or "latest")
    await SchedulePage(session, run, await session.compute(run.result)).build()


def title_of(run: StoredRun) -> str:
    return readable_title(run.name, run.params, run.tags.get("dataset"))


class SchedulePage:
    """`result` is the run's, and `shown` the same with the schedule that the user has picked."""

    def __init__(self, session: Session, run: StoredRun, result: Result) -> None:
        self.session, self.run, self.result, self.shown = session, run, result, result
        best = [result.schedule] if result.schedule else []
        self.others = list(result.front or (*best, *result.alternatives))
        self.row_per_job: bool | None = None
        self.is_beside_front = len(result.front) > 1 and len(result.objectives) == 2

    async def build(self) -> None:
        result = self.result
        with box("bar"):
            with box("grow"):
                ui.label(title_of(self.run)).classes("title")
                hint(f"Run {self.run.run_id[:8]}, {headline(result)}")
            self._show_actions()
        for warning in result.details.get("data_warnings", ()):
            notice(without_stored_paths(warning), "warning")
        if result.schedule is None:
            notice(headline(result), "error")
            return
        if line := quote_or_replan_line(result):
            notice(line)
        self.figures = box("card")
        with box("beside-front" if self.is_beside_front else "stack"):
            if len(self.others) > 1:
                self._show_others()
            self.chart = box("card")
        self.orders = box("card")
        await self._show_schedule()
        for sheet in replan_sheets(result):
            sheet_card(sheet)
        for title, draw in run_figures(result).items():
            if title not in (GANTT_CHART, PARETO_FRONT):
                figure_card(title, await self.session.compute(inline_svg, draw, title))

    def _show_actions(self) -> None:
        session, run, name = self.session, self.run, self.run.run_id[:8]
        button("Revise", self._revise, "edit").props["title"] = "Load this run's data and methods"
        if self.result.schedule is not None:
            button("Replan", partial(replanning.ask_to_replan, session, run, self.result), "update")
        report = partial(session.download, f"run-{name}.html", run_page, run.name, self.result, run.params)
        button("Report", report, "description")
        if self.result.schedule is not None:
            export = f"schedule-{name}.xlsx"
            button(
                "Export to Excel", lambda: session.download(export, workbook, self.shown), "download", True
            )

    def _show_others(self) -> None:
        assert self.result.schedule is not None
        names = {number: self._name(number, each) for number, each in enumerate(self.others)}
        title = f"{len(names)} trade-offs" if self.result.front else f"{len(names)} equally good schedules"
        with card():
            with box("bar"):
                ui.label(title).classes("heading")
                menu = ui.select(names, value=self.others.index(self.result.schedule), on_change=self._pick)
                menu.props('dense outlined options-dense aria-label="Schedule on view"').classes("grow")
            self.front = markup(Markup()).classes("front")
            self.front.on("click", lambda event: menu.set_value(event.args), js_handler=CLICKED_POINT)
            if self.result.front:
                hint("Click a point to see its schedule.")

    def _name(self, number: int, schedule: Schedule) -> str:
        values = ", ".join(
            f"{name.replace('_', ' ')} {value:.6g}" for name, value in schedule.objectives.items()
        )
        return f"{number + 1}: {values}{' (suggested)' if schedule == self.result.schedule else ''}"

    async def _show_schedule(self) -> None:
        timeline, chart = await self.session.compute(
            _chart, self.shown, self.row_per_job, self.is_beside_front
        )
        if len(self.result.front) > 1:
            draw = partial(front, self.result, self.shown.schedule)
            self.front.set_content(str(await self.session.compute(inline_svg, draw, PARETO_FRONT)))
        with self.figures.clear():
            show_key_figures(self.shown)
        what = "operation" if any(bar.operation for bar in timeline.bars) else "job"
        with self.chart.clear():
            markup(chart).classes("clickable").on("click", self._open_bar, js_handler=CLICKED_BAR)
            with box("bar chart-tools"):
                hint("Click a bar to see or pin it. Ctrl and the wheel zoom, and dragging scrolls.")
                if len(timeline.bars) <= MAX_JOB_ROWS:
                    ui.switch(f"A row per {what}", value=timeline.row_per_job, on_change=self._regroup).props(
                        "dense"
                    )
        sheet = await self.session.compute(orders_sheet, self.shown)
        with self.orders.clear():
            is_late = any(bar.late for bar in timeline.bars)
            ui.label("Orders, late ones first" if is_late else "Orders").classes("heading")
            orders = sheet_grid(sheet, rowClassRules={":late-row": "(row) => row.data.c1"} if is_late else {})
            orders.style(f"height: {min(420, 52 + 28 * len(sheet.rows))}px")
            jobs = [row[0] for row in sheet.rows]
            orders.on("rowClicked", partial(self._open_order, jobs), ["data"])

    async def _pick(self, event: Any) -> None:
        picked = self.others[event.value]
        if shown := await self.session.try_compute(schedules.with_schedule, self.run, self.result, picked):
            self.shown = shown
            await self._show_schedule()

    async def _regroup(self, event: Any) -> None:
        self.row_per_job = event.value
        await self._show_schedule()

    async def _open_bar(self, event: Any) -> None:
        key = event.args["job"], event.args["operation"]
        await replanning.ask_to_pin(self.session, self.run, self.shown, key)

    async def _open_order(self, jobs: list[str], event: Any) -> None:
        await replanning.open_order(self.session, self.run, self.shown, jobs[event.args["data"]["place"]])

    async def _revise(self) -> None:
        if await self.session.change(lambda _: loading.from_run(self.session.lab, self.run)):
            await self.session.go("Data", table=None)


def _chart(result: Result, row_per_job: bool | None, is_narrow: bool) -> tuple[Timeline, Markup]:
    timeline = Timeline.of(result, row_per_job)
    return timeline, gantt_html(timeline, is_narrow)
