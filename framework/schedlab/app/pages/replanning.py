"""The Schedule page's dialogs: pinning an operation to a start and a machine, and replanning."""

from datetime import datetime
from functools import partial

from nicegui import ui

from schedlab.app.pages.run import follow
from schedlab.app.session import Session
from schedlab.app.widgets import box, button, card, hint, notice
from schedlab.app.work import loading, pinning, schedules
from schedlab.app.work.draft import Draft
from schedlab.errors import InputError, counted
from schedlab.model.schedule import Operation
from schedlab.report.dates import as_date, format_time
from schedlab.report.gantt.timeline import Timeline
from schedlab.solving.result import Result
from schedlab.tracking.stored import StoredRun


async def open_order(session: Session, run: StoredRun, result: Result, job: str) -> None:
    """Lists the order's operations to choose from, or opens its only one."""
    assert result.schedule is not None
    route = sorted(
        (each for each in result.schedule.operations if each.job == job), key=lambda each: each.start
    )
    if len(route) == 1:
        await ask_to_pin(session, run, result, route[0].key)
        return

    async def open_operation(operation: Operation) -> None:
        dialog.close()
        with page:
            await ask_to_pin(session, run, result, operation.key)

    page = ui.context.slot
    with ui.dialog(value=True) as dialog, card(f"The route of {job}", "dialog"):
        with ui.list().props("dense separator"):
            for each in route:
                times = f"{format_time(result, each.start)} to {format_time(result, each.end)}"
                ui.item(
                    f"{each.operation} on {each.machine}, {times}", on_click=partial(open_operation, each)
                )
        with box("bar"):
            button("Close", dialog.close)


async def ask_to_pin(session: Session, run: StoredRun, result: Result, key: pinning.Key) -> None:
    assert result.schedule is not None
    operation = next(each for each in result.schedule.operations if each.key == key)
    title, *facts = next(bar.facts for bar in Timeline.of(result).bars if (bar.job, bar.operation) == key)
    machines = list({**result.details.get("breaks", {}), **result.schedule.sequences()})

    async def pin(replan: bool, free: bool = False) -> None:
        if not (free or start.value):
            session.notify("Give a start.", "negative")
            return
        time, place = start.value, machine.value

        def pinned(draft: Draft) -> Draft:
            lab, own = session.lab, schedules.draft_for(session.lab, draft, run)
            return pinning.unpinned(lab, own, key) if free else pinning.pinned(lab, own, key, time, place)

        if await session.change(pinned):
            dialog.close()
            if replan:
                await _replan(session, run, schedules.planned_at(result), "0", revised=True)
            else:
                state = "no longer pinned" if free else "pinned"
                session.notify(f"{operation.label} is {state} in the data. Replan to see what follows.")

    entry = await _entry_or_obstacle(session, run, key)
    with ui.dialog(value=True) as dialog, card(title, "dialog"):
        for fact in facts:
            ui.label(fact)
        if isinstance(entry, str):
            notice(entry)
            with box("bar"):
                button("Close", dialog.close)
            return
        with box("form"):
            moment = as_date(result, operation.start)
            start = _time_input("Start", result, _for_input(moment))
            machine = ui.select(machines, label="Machine", value=operation.machine).props("dense outlined")
        if entry.has_choice:
            hint("Pinning takes its other machines out of the data, and unpinning doesn't bring them back.")
        hint("Replanning looks for the best plan around it, which may move many others.")
        with box("bar"):
            button("Pin and replan", partial(pin, True), "push_pin", main=True)
            button("Pin only", partial(pin, False))
            if operation.job in result.jobs and result.details_of(operation).get("fixed"):
                button("Unpin", partial(pin, False, True))
            button("Cancel", dialog.close)


async def _entry_or_obstacle(session: Session, run: StoredRun, key: pinning.Key) -> pinning.Entry | str:
    """The operation's rows in the data, or the reason why it can't be pinned."""
    if "data.path" not in run.params:
        return "Generated data has no table to pin anything in."
    try:
        draft = await session.compute(schedules.draft_for, session.lab, session.draft, run)
        return await session.compute(pinning.entry_of, session.lab, draft, key)
    except InputError as error:
        return session.explain(error)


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
