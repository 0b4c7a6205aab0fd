"""The dialog of one operation: its facts, why its order is late, its progress, and pinning it."""

from functools import partial

from nicegui import ui

from schedlab.app.pages.changing import ChangeDialog, Changing
from schedlab.app.widgets import box, button, hint, notice
from schedlab.app.work import planning
from schedlab.errors import InputError
from schedlab.model.lateness import lateness
from schedlab.model.progress import DONE, NOT_STARTED, RUNNING, Key
from schedlab.model.schedule import Operation
from schedlab.report.dates import format_time, time_axis
from schedlab.report.gantt.timeline import Timeline
from schedlab.report.run.lateness import reason
from schedlab.solving.adjustments import OnTime, Pin, Report
from schedlab.solving.times import as_typed
from schedlab.tracking.plans import Plan


async def open_order(changing: Changing, timeline: Timeline, job: str) -> None:
    """Opens the order's first operation that is not over."""
    plan = changing.plan
    route = _route(plan, job)
    await open_operation(
        changing, timeline, next((x for x in route if x.end > plan.result.now), route[-1]).key
    )


async def open_operation(changing: Changing, timeline: Timeline, key: Key) -> None:
    session, plan, (job, _) = changing.session, changing.plan, key
    route = _route(plan, job)
    operation = next(each for each in route if each.key == key)
    title, *facts = next(bar.facts for bar in timeline.bars if (bar.job, bar.operation) == key)
    try:
        why, machines = (
            await session.compute(_why_late, plan, job),
            await session.compute(_machines, plan, key),
        )
    except InputError as error:
        why, machines = session.explain(error, plainly=True), [operation.machine]

    async def switch_to(other: Operation) -> None:
        dialog.close()
        await open_operation(changing, timeline, other.key)

    with changing.dialog(title) as dialog:
        ui.label(" · ".join(facts))
        with box("bar wrapping"):
            for each in route if len(route) > 1 else ():
                step = button(
                    f"{each.operation} on {each.machine}", partial(switch_to, each), main=each is operation
                )
                step.props("dense size=sm padding='2px 8px'").props["title"] = format_time(
                    plan.result, each.start
                )
        if why:
            with box("notice warning stack"):
                ui.label(why)
                with box("bar"):
                    on_time = OnTime(job)
                    button(
                        "What would it take to be on time?",
                        lambda: dialog.replan(dialog.revision.adding(on_time)),
                    )
        with box("form"):
            dialog.ask_for_now()
        _ask_for_progress(dialog, operation, machines)
        ui.label("Move it").classes("heading")
        _ask_for_place(
            dialog, key, machines, operation.machine, as_typed(time_axis(plan.result), operation.start)
        )


async def open_move(changing: Changing, key: Key, machine: str, time: float) -> None:
    """After a bar was dropped at this machine and time."""
    session, plan = changing.session, changing.plan
    start = await session.try_compute(planning.first_start, plan, key, machine, time, changing.revision.now)
    if start is None:
        return
    machines = await session.compute(_machines, plan, key)
    with changing.dialog(f"Move {'/'.join(filter(None, key))}") as dialog:
        with box("form"):
            dialog.ask_for_now()
        _ask_for_place(dialog, key, list(dict.fromkeys([*machines, machine])), machine, start)
    await dialog.passes(dialog.revision.adding(Pin(*key, machine, start)))


def _ask_for_progress(dialog: ChangeDialog, operation: Operation, machines: list[str]) -> None:
    def running() -> Report:
        elsewhere = machine.value if machine.value != operation.machine else ""
        return Report(*operation.key, RUNNING, left.value.strip(), elsewhere)

    ui.label("On the shop floor it is").classes("heading")
    with box("bar"):
        button("Done", partial(dialog.add, Report(*operation.key, DONE)), "check")
        button("Not started", partial(dialog.add, Report(*operation.key, NOT_STARTED)))
        button("Running", lambda: dialog.add(running()), "play_arrow")
        left = dialog.text("Time left").classes("grow")
        left.props["placeholder"] = "such as 2h" if dialog.plan.result.calendar else ""
        machine = dialog.menu("Running on", machines, operation.machine).classes("grow")
        machine.set_visibility(len(machines) > 1)


def _ask_for_place(dialog: ChangeDialog, key: Key, machines: list[str], machine: str, start: str) -> None:
    with box("form"):
        place, time = dialog.menu("Machine", machines, machine), dialog.time("Start", start)
    standing = (*dialog.revision.new, *planning.in_force(dialog.plan, dialog.revision))
    if pin := next((x for x in standing if isinstance(x, Pin) and (x.job, x.operation) == key), None):
        with box("bar"):
            notice(f"{pin}.").classes("grow")
            button("Unpin", partial(dialog.changing.remove, pin)).on_click(dialog.close)
    else:
        hint("It is pinned there, and the others are planned around it.")
    dialog.offer(lambda: Pin(*key, place.value, time.value), "Pin it for later")


def _route(plan: Plan, job: str) -> list[Operation]:
    return sorted((each for each in plan.schedule.operations if each.job == job), key=lambda each: each.start)


def _why_late(plan: Plan, job: str) -> str | None:
    if not plan.result.jobs[job]["tardiness"]:
        return None
    model = plan.prepared.model
    return next((reason(plan.result, model, each) for each in lateness(model, plan.schedule, [job])), None)


def _machines(plan: Plan, key: Key) -> list[str]:
    """Those that the data allows, and the one that it has."""
    model = plan.data.model
    allowed = [
        name
        for name, time in zip(model.machines, model.processing_time[model.rows[key]])
        if time < float("inf")
    ]
    return list(
        dict.fromkeys([*allowed, *(each.machine for each in plan.schedule.operations if each.key == key)])
    )
