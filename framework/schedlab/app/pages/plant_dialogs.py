"""The Schedule page's dialogs for a breakdown, more working hours, another machine and a new order."""

from datetime import datetime, timedelta

from nicegui import ui

from schedlab.app.pages.changing import Changing
from schedlab.app.pages.waiting import wait_for_plan
from schedlab.app.widgets import box, button, hint
from schedlab.app.work import planning
from schedlab.errors import InputError
from schedlab.solving.adjustments import ALL_MACHINES, Downtime, ExtraMachine, NewOrder, Overtime

SATURDAY = 5
IMPORTANCE = {"As the average order": 1.0, "Urgent: three times that": 3.0, "Top: ten times that": 10.0}


def ask_for_downtime(changing: Changing, machines: list[str]) -> None:
    with changing.dialog("A machine is down") as dialog:
        with box("form"):
            machine = dialog.menu("Machine", machines)
            now = dialog.ask_for_now()
            since, until = dialog.time("Down from (if not from now)"), dialog.time("Down until")
        hint("An order that is running on it waits there, and goes on afterwards.")
        dialog.offer(
            lambda: Downtime(machine.value, since.value or now.value, until.value), "Note it for later"
        )


def ask_for_overtime(changing: Changing, machines: list[str]) -> None:
    begin = end = ""
    if changing.plan.result.calendar:
        today = datetime.fromisoformat(changing.revision.now)
        saturday = today + timedelta(days=(SATURDAY - today.weekday()) % 7)
        begin, end = f"{saturday:%Y-%m-%d}T06:00", f"{saturday:%Y-%m-%d}T14:00"
    with changing.dialog("What if we work more hours?") as dialog:
        with box("form"):
            machine = dialog.menu(
                "Machine", {ALL_MACHINES: "Every machine"} | {name: name for name in machines}
            )
            dialog.ask_for_now()
            since, until = dialog.time("Work from", begin), dialog.time("Work until", end)
        dialog.offer(lambda: Overtime(machine.value, since.value, until.value), "Note it for later")


def ask_for_machine(changing: Changing, machines: list[str]) -> None:
    with changing.dialog("What if we had another machine?") as dialog:
        with box("form"):
            name, like = dialog.text("Its name", "New machine"), dialog.menu("It works like", machines)
            dialog.ask_for_now()
        dialog.offer(lambda: ExtraMachine(name.value.strip(), like.value), "Note it for later")


def ask_for_order(changing: Changing) -> None:
    session, plan = changing.session, changing.plan
    result, weights = plan.result, plan.result.weights.jobs
    similar = {
        job: ", ".join(str(each) for each in (job, about.get("family"), about.get("customer")) if each)
        for job, about in sorted(result.jobs.items())
    }

    def order() -> NewOrder:
        weight = IMPORTANCE[importance.value] * sum(weights.values()) / len(weights)
        return NewOrder(
            name.value.strip(),
            like.value,
            due.value,
            work.value.strip(),
            release.value,
            weight,
            customer.value,
            quantity.value,
        )

    async def quote() -> None:
        revision, new = dialog.revision, order()
        if await dialog.passes(revision.adding(new)):
            dialog.keep_time(revision)
            arguments = session.lab, plan, revision, new
            await changing.propose(
                await wait_for_plan(session, "Finding a date", planning.quote, *arguments), order=new
            )

    async def plan_it() -> None:
        if due.value:
            await dialog.replan(dialog.revision.adding(order()))
        else:
            dialog.show_fault("Give the date that the customer wants, or ask for one to promise.")

    if not similar:
        raise InputError("A new order is made like one in the plan, and this plan has none.")
    with changing.dialog("A new order") as dialog:
        with box("form"):
            name, like = dialog.text("Order", "RUSH-1"), dialog.menu("It is made like", similar)
            customer, quantity = (
                dialog.text("Customer (optional)"),
                dialog.text("Quantity (for the work list)"),
            )
            work = dialog.text("Its work, if that differs")
            work.props["placeholder"] = "such as 5h" if result.calendar else "a number"
            importance = dialog.menu("How much it matters", list(IMPORTANCE))
            dialog.ask_for_now()
            release, due = (
                dialog.time("Material is there from (optional)"),
                dialog.time("Wanted by (optional)"),
            )
        ui.label(
            "It takes the machines, the changeovers and the route of the order that it is like."
        ).classes("hint")
        with dialog.buttons():
            button("Find a date to promise", quote, "event_available", main=True)
            button("Plan it for the wanted date", plan_it)
