"""The Schedule page's dialogs: pinning a job to a start and a machine, and replanning."""

from datetime import datetime
from functools import partial

from nicegui import ui

from schedlab.app.pages.run import follow
from schedlab.app.session import Session
from schedlab.app.widgets import box, button, card, hint
from schedlab.app.work import loading, schedules
from schedlab.app.work.draft import Draft
from schedlab.errors import counted
from schedlab.report.dates import as_date
from schedlab.report.gantt.timeline import Timeline
from schedlab.solving.result import Result
from schedlab.tracking.stored import StoredRun


def ask_to_pin(session: Session, run: StoredRun, result: Result, job: str) -> None:
    assert result.schedule is not None
    operation = next(each for each in result.schedule.operations if each.job == job)
    title, *facts = next(bar.facts for bar in Timeline.of(result).bars if bar.job == job)
    machines = list({**result.details.get("breaks", {}), **result.schedule.sequences()})

    async def pin(replan: bool, free: bool = False) -> None:
        if not (free or start.value):
            session.notify("Give a start.", "negative")
            return
        time = "" if free else start.value
        place = None if free else machine.value

        def pinned(draft: Draft) -> Draft:
            own = schedules.draft_for(session.lab, draft, run)
            return schedules.with_job_pinned(session.lab, own, job, time, place)

        if await session.change(pinned):
            dialog.close()
            if replan:
                await _replan(session, run, schedules.planned_at(result), "0", revised=True)
            else:
                session.notify(
                    f"{job} is {'no longer ' * free}pinned in the data. Replan to see what follows."
                )

    with ui.dialog(value=True) as dialog, card(title, "dialog"):
        for fact in facts:
            ui.label(fact)
        if "data.path" not in run.params:
            hint("Generated data has no table to pin a job in.")
            return
        with box("form"):
            moment = as_date(result, operation.start)
            start = _time_input("Start", result, _for_input(moment))
            machine = ui.select(machines, label="Machine", value=operation.machine).props("dense outlined")
        hint("Replanning looks for the best plan around this job, which may move many others.")
        with box("bar"):
            button("Pin and replan", partial(pin, True), "push_pin", main=True)
            button("Pin only", partial(pin, False))
            if job in result.jobs and result.jobs[job].get("fixed"):
                button("Unpin", partial(pin, False, True))
            button("Cancel", dialog.close)


def ask_to_replan(session: Session, run: StoredRun, result: Result) -> None:
    async def replan() -> None:
        if await _replan(session, run, now.value, freeze.value, data.value):
            dialog.close()

    draft = session.draft
    sources = {False: "The data that this run had"}
    if draft.label:
        changes = f", with {counted(draft.edits, 'change')}" if draft.edits else ""
        sources = {True: f"{draft.label} as on the Data page{changes}", **sources}
    with ui.dialog(value=True) as dialog, card("Replan", "dialog"):
        ui.label("What has begun by now, or begins within the freeze, stays. The rest is planned again.")
        with box("form"):
            now = _time_input("Now", result, schedules.suggested_now(result))
            freeze = ui.input("Freeze", placeholder="8h" if result.calendar else "0")
            freeze.props("dense outlined stack-label")
        data = ui.radio(sources, value=draft.label == loading.label_of(run)).props("dense").classes("stack")
        with box("bar"):
            button("Start replanning", replan, "update", main=True)
            button("Cancel", dialog.close)


async def _replan(session: Session, run: StoredRun, now: str, freeze: str, revised: bool) -> bool:
    draft = session.draft if revised else await session.try_compute(loading.from_run, session.lab, run)
    if draft is None:
        return False
    launch = await session.try_compute(schedules.replan, session.lab, draft, run, now, freeze)
    await follow(session, launch)
    return launch is not None


def _time_input(title: str, result: Result, value: str) -> ui.input:
    kind = "type=datetime-local step=1" if result.calendar else ""
    return ui.input(title, value=value).props(f"dense outlined stack-label {kind}")


def _for_input(moment: datetime | float) -> str:
    return f"{moment:%Y-%m-%dT%H:%M:%S}" if isinstance(moment, datetime) else f"{moment:.12g}"
