"""The banner over a plan that has just been made from another: what it changes, to be kept or discarded."""

from functools import partial
from typing import Any

from nicegui import ui

from schedlab.app.pages.waiting import wait_for_plan
from schedlab.app.session import Session
from schedlab.app.widgets import box, button
from schedlab.app.work import planning
from schedlab.errors import counted, listing
from schedlab.report.dates import format_duration
from schedlab.report.difference import Difference
from schedlab.report.run.lateness import on_time_line
from schedlab.solving.adjustments import Adjustment, NewOrder, OnTime
from schedlab.solving.times import readable
from schedlab.tracking import plans
from schedlab.tracking.plans import Plan


async def show_proposal(session: Session, plan: Plan, before: Plan, proposal: dict[str, Any]) -> None:
    """`proposal` has the changes that were `waiting` on the plan before, and a quotation's `order`."""

    async def discard() -> None:
        await session.try_compute(plans.discard, plan.run)
        if proposal["waiting"]:
            session.memory.setdefault("revisions", {})[before.run.run_id] = proposal["waiting"]
        await session.go("Schedule", run=before.run.run_id, proposal=None)

    async def accept() -> None:
        arguments = session.lab, plan, before, proposal["order"]
        if run_id := await wait_for_plan(session, "Adding the order", planning.accept, *arguments):
            await session.try_compute(plans.discard, plan.run)
            await session.go("Schedule", run=run_id, proposal=None)

    def keep() -> None:
        session.memory["proposal"] = None
        banner.delete()

    text = (
        _quoted(plan, proposal["order"])
        if "order" in proposal
        else await session.compute(_effect, before, plan)
    )
    with box("notice bar proposal") as banner:
        ui.label(text).classes("grow")
        compared = {"compared": [before.run.run_id, plan.run.run_id], "side_by_side": True}
        button("Compare", partial(session.go, "Comparison", **compared), "compare_arrows")
        button("Discard", discard, "undo")
        if "order" in proposal:
            button("Accept the order", accept, "check", main=True)
        else:
            button("Keep", keep, "check", main=True)


def _effect(before: Plan, plan: Plan) -> str:
    new = map(Adjustment.from_dict, plan.config.config["replan"].get("new", ()))
    lines = [on_time_line(before.result, plan.result, each.job) for each in new if isinstance(each, OnTime)]
    return " ".join([*lines, Difference(before, plan).summary])


def _quoted(plan: Plan, order: NewOrder) -> str:
    quoted = plan.result.details["quotation"]
    added = {x["job"]: x["end"] - max(x["old_end"], x["due_date"]) for x in quoted.get("delayed", ())}
    delays = [f"{job} by {format_duration(plan.result, time)}" for job, time in added.items()]
    sentences = [f"You can promise {order.job} for {readable(planning.promised_date(plan))}."]
    if order.due_date:
        verdict = "in time for" if planning.is_in_time(plan, order) else "later than"
        sentences.append(f"That is {verdict} the wanted {readable(order.due_date)}.")
    sentences.append(
        f"It adds to the lateness of {listing(delays, 6)}." if delays else "No order is late because of it."
    )
    later = [
        x for x in plan.result.details["replan"]["promises"] if x["end"] > x["old_end"] and not x["late"]
    ]
    if later:
        sentences.append(f"{counted(len(later), 'order')} would end later, but still on time.")
    return " ".join(sentences)
