"""Two plans, one above the other on one time axis, with what changed in the data and what that did."""

from functools import partial

from nicegui import ui

from schedlab.app.session import Session
from schedlab.app.widgets import box, button, card, markup, notice, sheet_card
from schedlab.errors import InputError
from schedlab.report.difference import Difference
from schedlab.report.gantt.html import gantt_html
from schedlab.tracking.plans import Plan
from schedlab.tracking.stored import StoredRun


async def show_difference(session: Session, runs: list[StoredRun]) -> None:
    old, new = [await session.compute(Plan.of, run) for run in runs]
    difference = Difference(old, new)
    notice(await session.compute(lambda: difference.summary))
    with card(classes="compared"):
        timelines = (
            await session.compute(difference.timelines) if old.result.schedule and new.result.schedule else ()
        )
        for word, plan, (timeline, closed) in zip(("Before", "After"), (old, new), timelines):
            with box("bar"):
                ui.label(f"{word}: {plan.name}").classes("heading")
                button("Open", partial(session.go, "Schedule", run=plan.run.run_id)).props(
                    "dense size=sm padding='0 8px'"
                )
            markup(await session.compute(gantt_html, timeline, False, closed))
    try:
        main, further = (
            await session.compute(difference.sheets),
            await session.compute(difference.setting_sheets),
        )
    except InputError as error:
        notice(session.explain(error), "warning")
        return
    with box("halves"):
        for sheet in main:
            with box("stack" if len(sheet.header) <= 4 else "stack whole"):
                sheet_card(sheet)
    with ui.expansion("Objectives and settings").props("dense").classes("card"):
        for sheet in further:
            sheet_card(sheet)
