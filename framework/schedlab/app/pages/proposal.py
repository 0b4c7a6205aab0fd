"""The banner over a plan that has just been made from another: what it changes, to be kept or discarded."""

from functools import partial
from typing import Any

from nicegui import ui

from schedlab.app.pages.waiting import wait_for_plan
from schedlab.app.session import Session
from schedlab.app.widgets import box, button
from schedlab.app.work import planning
from schedlab.errors import listing
from schedlab.report.dates import format_duration
from schedlab.report.difference import Difference
from schedlab.report.run.lateness import on_time_line
from schedlab.solving.adjustments import Adjustment, OnTime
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

    text = _quoted(plan) if "order" in proposal else await session.compute(_effect, before, plan)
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


def _quoted(plan: Plan) -> str:
    quoted = plan.result.details["quotation"]
    added = {x["job"]: x["end"] - max(x["old_end"], x["due_date"]) for x in quoted.get("delayed", ())}
    delays = [f"{job} by {format_duration(plan.result, time)}" for job, time in added.items()]
    cost = f"It would delay {listing(delays, 6)}." if delays else "It makes no other order late, or later."
    return f"You can promise {quoted['job']} for {readable(planning.promised_date(plan))}. {cost}"
