"""The Schedule page's Gantt chart, in which a bar can be clicked, or dragged to another time or machine."""

from typing import Any

from markupsafe import Markup
from nicegui import ui

from schedlab.app.pages.changing import Changing
from schedlab.app.pages.order_dialog import open_move, open_operation
from schedlab.app.widgets import box, hint, markup
from schedlab.report.gantt.html import gantt_html
from schedlab.report.gantt.scale import Scale
from schedlab.report.gantt.timeline import Timeline
from schedlab.solving.result import Result

CLICKED_BAR = """(event) => {
    const bar = event.target.closest('.job');
    if (bar) emit({job: bar.dataset.job, operation: bar.dataset.operation ?? ''});
}"""
DROPPED_BAR = "(event) => emit(event.detail)"
"""`gantt.js` sends this event."""
MAX_JOB_ROWS = 300


class Chart:
    def __init__(self, changing: Changing, is_narrow: bool) -> None:
        self.changing, self.session, self.is_narrow = changing, changing.session, is_narrow
        self.row_per_job: bool | None = None
        self._box = box("card chart")

    @property
    def is_folded(self) -> bool:
        return bool(self.session.memory.get("folded", True))

    async def show(self) -> None:
        self.timeline, chart = await self.session.compute(self._drawn, self.changing.plan.result)
        timeline = self.timeline
        with self._box.clear():
            drawn = markup(chart).classes("clickable").on("click", self._open, js_handler=CLICKED_BAR)
            drawn.on("bardrop", self._move, js_handler=DROPPED_BAR)
            with box("bar chart-tools"):
                hint(
                    "Click an order to see or report on it. Drag one that has not begun. Ctrl-wheel zooms."
                ).classes("grow")
                if timeline.closed:
                    ui.switch("Fold closed hours", value=self.is_folded, on_change=self._fold).props("dense")
                if len(timeline.bars) <= MAX_JOB_ROWS:
                    what = "operation" if any(bar.operation for bar in timeline.bars) else "order"
                    ui.switch(f"A row per {what}", value=timeline.row_per_job, on_change=self._regroup).props(
                        "dense"
                    )

    def _drawn(self, result: Result) -> tuple[Timeline, Markup]:
        timeline = Timeline.of(result, self.row_per_job)
        return timeline, gantt_html(timeline, self.is_narrow, timeline.closed if self.is_folded else ())

    async def _fold(self, event: Any) -> None:
        self.session.memory["folded"] = event.value
        await self.show()

    async def _regroup(self, event: Any) -> None:
        self.row_per_job = event.value
        await self.show()

    async def _open(self, event: Any) -> None:
        await open_operation(self.changing, self.timeline, (event.args["job"], event.args["operation"]))

    async def _move(self, event: Any) -> None:
        key, row = (event.args["job"], event.args["operation"]), event.args["row"]
        own = next(each.machine for each in self.changing.plan.schedule.operations if each.key == key)
        timeline = self.timeline
        time = Scale(timeline.first, timeline.last, timeline.closed if self.is_folded else ()).time(
            event.args["share"]
        )
        await open_move(self.changing, key, own if row is None else self.timeline.rows[row], time)
