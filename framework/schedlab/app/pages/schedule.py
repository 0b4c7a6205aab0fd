"""The Schedule page: one plan's chart and orders, and all that a planner does with it."""

from functools import partial
from typing import Any

from markupsafe import Markup
from nicegui import ui

from schedlab.app.pages import plant_dialogs
from schedlab.app.pages.changing import Changing
from schedlab.app.pages.chart import Chart
from schedlab.app.pages.order_dialog import open_order
from schedlab.app.pages.proposal import show_proposal
from schedlab.app.session import Session
from schedlab.app.widgets import (
    box,
    button,
    card,
    figure_card,
    hint,
    markup,
    notice,
    notices,
    sheet_card,
    sheet_grid,
    show_key_figures,
)
from schedlab.app.work import launches, loading
from schedlab.app.work.plain_words import in_plain_words
from schedlab.app.work.preview import without_stored_paths
from schedlab.model.schedule import Schedule
from schedlab.report.drawing import inline_svg
from schedlab.report.run.figures import GANTT_CHART, PARETO_FRONT, front, run_figures
from schedlab.report.run.page import run_page
from schedlab.report.run.sheets import orders_sheet, replan_sheets, to_the_minute, workbook
from schedlab.report.run.summary import headline, quote_or_replan_line
from schedlab.tracking import plans
from schedlab.tracking.history import everything
from schedlab.tracking.plans import Plan
from schedlab.tracking.stored import StoredRun, find, released

CLICKED_POINT = """(event) => {
    const link = event.target.closest('a');
    if (link) { event.preventDefault(); emit(Number(link.href.baseVal.split('-').pop())); }
}"""


async def show(session: Session) -> None:
    runs = [run for run in await session.compute(everything, session.lab.store) if "status" in run.tags]
    if any(not launch.progress().ended for launch in launches.latest(session.lab, 3)):
        notice("A run is under way. The Run page shows its progress, and then its schedule.")
    if not runs:
        notice("There is no schedule yet. Load your orders on the Data page, and make the plan.")
        return
    by_id = {run.run_id: run for run in runs}
    run = by_id.get(session.memory.get("run", "")) or released(runs) or find(runs, "latest")
    await SchedulePage(session, await session.compute(Plan.of, run), by_id).build()


class SchedulePage:
    """`plan` is the stored one. Of equally good schedules, the one on view is that of `changing.plan`."""

    def __init__(self, session: Session, plan: Plan, runs: dict[str, StoredRun]) -> None:
        self.session, self.plan, self.runs, self.released = session, plan, runs, released([*runs.values()])
        result = plan.result
        best = [result.schedule] if result.schedule else []
        self.others = list(result.front or (*best, *result.alternatives))

    async def build(self) -> None:
        session, plan, result = self.session, self.plan, self.plan.result
        self._show_title()
        if result.schedule is None:
            notice(headline(result), "error")
            return
        proposal = session.memory.get("proposal")
        if proposal and proposal["run"] == plan.run.run_id and (before := self.runs.get(proposal["before"])):
            await show_proposal(session, plan, await session.compute(Plan.of, before), proposal)
        warnings = map(without_stored_paths, result.details.get("data_warnings", ()))
        notices([(in_plain_words(each), "warning") for each in warnings], most=1)
        with box("card bar overview"):
            self.figures, actions = box("grow"), box("bar")
        self.changing = Changing(session, plan)
        is_beside_front = len(result.front) > 1 and len(result.objectives) == 2
        with box("beside-front" if is_beside_front else "stack"):
            if len(self.others) > 1:
                self._show_others()
            self.chart = Chart(self.changing, is_beside_front)
        self.orders = box("card")
        await self._show_schedule()
        with actions:
            self._show_actions()
        for sheet in replan_sheets(result):
            sheet_card(to_the_minute(result, sheet))
        details = ui.expansion("How it was solved").props("dense").classes("card")
        details.on_value_change(partial(self._show_details, details))
        if session.memory.pop("updating", False):
            self.changing.ask_to_replan(with_draft=True)

    def _show_title(self) -> None:
        session, plan, run = self.session, self.plan, self.plan.run
        with box("bar"):
            ui.label(plan.name).classes("title plan-name").props["title"] = plan.name
            ui.button(icon="edit", color=None, on_click=self._ask_for_name).props(
                'flat dense round size=sm aria-label="Rename"'
            )
            if run is self.released:
                ui.badge("Released", color="positive")
            ui.space()
            if plan.result.schedule is not None:
                if run is not self.released:
                    button("Release", self._release, "verified").props["title"] = (
                        "Mark it as the plan to follow"
                    )
                button("Print", None, "print").props(f'href="/print/{run.run_id}" target=_blank')
                export = partial(session.download, f"{loading.file_name(plan.name)}.xlsx")
                button("Export to Excel", lambda: export(workbook, self.changing.plan.result), "download")
            with ui.button(icon="more_vert", color=None).props('flat dense aria-label="More"'), ui.menu():
                for title, other in self._plans_to_compare().items():
                    compared = {"compared": [other.run_id, run.run_id], "side_by_side": True}
                    ui.menu_item(f"Compare with {title}", partial(session.go, "Comparison", **compared))
                name = f"{loading.file_name(plan.name)}.html"
                ui.menu_item(
                    "Save a report",
                    partial(session.download, name, run_page, run.name, plan.result, run.params),
                )
                ui.menu_item("Open its data and methods", self._revise)

    def _plans_to_compare(self) -> dict[str, StoredRun]:
        before = self.runs.get(self.plan.run.tags.get("replan_of", ""))
        found = {"the plan before": before, "the released plan": self.released}
        return {title: run for title, run in found.items() if run and run is not self.plan.run}

    def _show_actions(self) -> None:
        changing = self.changing

        async def ask(dialog: Any) -> None:
            if data := await self.session.try_compute(lambda: changing.plan.data):
                dialog(changing, list(data.model.machines))

        button("Machine down", partial(ask, plant_dialogs.ask_for_downtime), "build")
        button("New order", partial(plant_dialogs.ask_for_order, changing), "add")
        with button("What if", None, "alt_route"), ui.menu():
            ui.menu_item(
                "We work more hours, such as a Saturday", partial(ask, plant_dialogs.ask_for_overtime)
            )
            ui.menu_item("We had another machine", partial(ask, plant_dialogs.ask_for_machine))
        button("Replan", changing.ask_to_replan, "update", main=True)

    async def _show_details(self, expansion: ui.expansion) -> None:
        if list(expansion):
            return
        result = self.plan.result
        with expansion:
            for line in filter(
                None, [f"Run {self.plan.run.run_id[:8]}, {headline(result)}", quote_or_replan_line(result)]
            ):
                ui.label(line)
            show_key_figures(result, with_objectives=True)
            for title, draw in run_figures(result).items():
                if title not in (GANTT_CHART, PARETO_FRONT):
                    figure_card(title, await self.session.compute(inline_svg, draw, title))

    def _show_others(self) -> None:
        result = self.plan.result
        names = {number: self._name(number, each) for number, each in enumerate(self.others)}
        title = f"{len(names)} trade-offs" if result.front else f"{len(names)} equally good schedules"
        with card():
            with box("bar"):
                ui.label(title).classes("heading")
                menu = ui.select(names, value=self.others.index(self.plan.schedule), on_change=self._pick)
                menu.props('dense outlined options-dense aria-label="Schedule on view"').classes("grow")
            self.front = markup(Markup()).classes("front")
            self.front.on("click", lambda event: menu.set_value(event.args), js_handler=CLICKED_POINT)
            if result.front:
                hint("Click a point to see its schedule.")

    def _name(self, number: int, schedule: Schedule) -> str:
        values = ", ".join(
            f"{name.replace('_', ' ')} {value:.6g}" for name, value in schedule.objectives.items()
        )
        return f"{number + 1}: {values}{' (suggested)' if schedule == self.plan.schedule else ''}"

    async def _show_schedule(self) -> None:
        shown = self.changing.plan.result
        with self.figures.clear():
            show_key_figures(shown)
        await self.chart.show()
        if len(self.plan.result.front) > 1:
            draw = partial(front, self.plan.result, shown.schedule)
            self.front.set_content(str(await self.session.compute(inline_svg, draw, PARETO_FRONT)))
        sheet = await self.session.compute(orders_sheet, shown)
        with self.orders.clear():
            is_late = any(bar.late for bar in self.chart.timeline.bars)
            ui.label("Orders, late ones first. Click one to see why." if is_late else "Orders").classes(
                "heading"
            )
            orders = sheet_grid(sheet, rowClassRules={":late-row": "(row) => row.data.c1"} if is_late else {})
            orders.style(f"height: {min(420, 52 + 28 * len(sheet.rows))}px").classes("clickable-rows")
            orders.on("rowClicked", partial(self._open_order, [row[0] for row in sheet.rows]), ["data"])

    async def _pick(self, event: Any) -> None:
        if shown := await self.session.try_compute(self.plan.with_schedule, self.others[event.value]):
            self.changing.plan = shown
            await self._show_schedule()

    async def _open_order(self, jobs: list[str], event: Any) -> None:
        await open_order(self.changing, self.chart.timeline, jobs[event.args["data"]["place"]])

    def _ask_for_name(self) -> None:
        async def rename() -> None:
            dialog.close()
            await self.session.try_compute(plans.rename, self.plan.run, name.value)
            await self.session.go("Schedule", run=self.plan.run.run_id)

        with self.session.dialog() as dialog, card("Rename the plan", "dialog"):
            name = (
                ui.input("Name", value=self.plan.name)
                .props("dense outlined autofocus")
                .on("keydown.enter", rename)
            )
            with box("bar"):
                button("Save", rename, main=True)
                button("Cancel", dialog.close)

    async def _release(self) -> None:
        await self.session.try_compute(plans.release, self.plan.run)
        await self.session.go("Schedule", run=self.plan.run.run_id, proposal=None)

    async def _revise(self) -> None:
        if await self.session.change(lambda _: loading.from_run(self.session.lab, self.plan.run)):
            await self.session.go("Data", table=None)
