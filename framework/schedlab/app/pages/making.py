"""The Data page's way to a plan: what matters, in a planner's words, and one button."""

from functools import partial
from typing import Any

from nicegui import ui

from schedlab.app.pages.waiting import COMPILING, wait_for_plan
from schedlab.app.session import Session
from schedlab.app.widgets import box, button, hint
from schedlab.app.work import aims, warm_up
from schedlab.model.instance import Instance

BREAKS, SECONDS = "problem.breaks", "budget.seconds"


class Making:
    def __init__(self, session: Session) -> None:
        self.session = session
        with box("card making"):
            self._box = box("bar")
            self._compiling = hint(f"{COMPILING} You can go on meanwhile.")
        self._compiling.set_visibility(False)
        ui.timer(1.0, lambda: self._compiling.set_visibility(warm_up.is_running()))

    async def show(self, instance: Instance | None) -> None:
        """`instance` is None while the data has a fault."""
        session, lab, draft = self.session, self.session.lab, self.session.draft
        old = await session.try_compute(aims.plan_to_update, lab, draft, instance) if instance else None
        with self._box.clear():
            if instance:
                self._ask(instance)
            ui.space()
            button("Methods", partial(session.go, "Methods"), "tune").props["title"] = (
                "All the settings, and sweeps"
            )
            make = button(
                "Make a new plan" if old else "Make the plan",
                partial(self._make, instance),
                "play_arrow",
                not old,
            )
            make.set_enabled(instance is not None)
            if old and instance:
                update = partial(
                    session.go, "Schedule", run=old.run.run_id, updating=True, now=aims.last_report(instance)
                )
                button("Update the plan", update, "update", main=True).props["title"] = (
                    f"Go on from: {old.name}"
                )
        if instance:
            await self._warm_up(instance)

    def _ask(self, instance: Instance) -> None:
        session, draft = self.session, self.session.draft

        async def choose_aim(event: Any) -> None:
            await session.change(lambda draft: aims.with_aim(session.lab, draft, event.value))
            await self._warm_up(instance)

        async def store(key: str, value: Any) -> None:
            await session.change(lambda draft: draft.with_values(key, [value] if value else []))

        aim, seconds = aims.aim_of(draft, instance), draft.value(SECONDS)
        options = list(dict.fromkeys([*aims.aims_for(instance), aim]))
        ui.select(options, label="What matters most", value=aim, on_change=choose_aim).classes("aim")
        lengths = aims.SEARCH_SECONDS | (
            {} if seconds in aims.SEARCH_SECONDS.values() else {f"{seconds:g} s": seconds}
        )
        length = next(title for title in lengths if lengths[title] == seconds)
        ui.select(
            list(lengths),
            label="Search for",
            value=length,
            on_change=lambda x: store(SECONDS, lengths[x.value]),
        )
        for menu in self._box:
            menu.props("dense outlined options-dense")
        if instance.mode.has_breaks:
            may_pause = ui.checkbox(
                "Orders may pause over a break", value=draft.value(BREAKS) != "avoid"
            ).props("dense")
            may_pause.on_value_change(lambda event: store(BREAKS, None if event.value else "avoid"))

    async def _warm_up(self, instance: Instance) -> None:
        lab, draft = self.session.lab, self.session.draft
        await self.session.try_compute(
            lambda: warm_up.start(lab, aims.for_planning(lab, draft, instance), instance.mode)
        )

    async def _make(self, instance: Instance | None) -> None:
        session = self.session
        await session.change(lambda draft: draft)  # waits until the last typed value is in the draft
        if run_id := await wait_for_plan(
            session, "Making the plan", aims.make_plan, session.lab, session.draft, instance
        ):
            await session.go("Schedule", run=run_id, now=None)
