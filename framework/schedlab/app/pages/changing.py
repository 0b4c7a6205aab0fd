"""The changes that a planner has made to the plan on view, and the way from them to a new plan."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from nicegui import ui

from schedlab.app.pages.waiting import wait_for_plan
from schedlab.app.session import Session
from schedlab.app.widgets import box, button, card, hint, notice
from schedlab.app.work import planning
from schedlab.app.work.planning import Revision
from schedlab.errors import InputError, counted
from schedlab.solving.adjustments import Adjustment
from schedlab.tracking.plans import Plan

MOST_CHIPS = 12


class Changing:
    """Shows the plan's adjustments, and the new ones that wait for a replanning. They belong to the tab."""

    def __init__(self, session: Session, plan: Plan) -> None:
        self.session, self.plan = session, plan
        self._box = box("bar changes")
        self.show()

    @property
    def revision(self) -> Revision:
        memory = self.session.memory
        waiting: Revision = memory.get("revisions", {}).get(self.plan.run.run_id) or Revision("")
        return replace(waiting, now=planning.current_time(self.plan, memory.get("now")))

    def remember(self, revision: Revision) -> None:
        memory = self.session.memory
        if revision.now != self.revision.now:
            memory["now"] = revision.now
        waiting = Revision("", new=revision.new, lifted=revision.lifted)
        memory["revisions"] = {**memory.get("revisions", {}), self.plan.run.run_id: waiting}
        self.show()

    def show(self) -> None:
        revision = self.revision
        standing = planning.in_force(self.plan, revision)
        with self._box.clear():
            for each in (*standing[-MOST_CHIPS:], *revision.new):
                self._chip(str(each), each in revision.new, partial(self.remove, each))
            for each in revision.lifted:
                lifted = tuple(other for other in revision.lifted if other != each)
                self._chip(
                    f"No longer: {each}", True, partial(self.remember, replace(revision, lifted=lifted))
                )
            if waiting := len(revision.new) + len(revision.lifted):
                button(f"Replan with {counted(waiting, 'change')}", self.ask_to_replan, main=True).props(
                    "dense"
                )

    def remove(self, adjustment: Adjustment) -> None:
        self.remember(self.revision.without(adjustment))

    @contextmanager
    def dialog(self, title: str) -> Iterator["ChangeDialog"]:
        with self.session.dialog() as dialog, card(title, "dialog"):
            yield ChangeDialog(self, dialog)

    def ask_to_replan(self, with_draft: bool = False) -> None:
        draft, plan = self.session.draft, self.plan
        sources = {False: "The orders of this plan"}
        if draft.label and (draft.path is None or draft.path != plan.config.path):
            edits = f", with {counted(draft.edits, 'change')}" if draft.edits else ""
            sources[True] = f"The orders on the Data page: {draft.label}{edits}"
        with self.dialog("Replan") as dialog:
            ui.label("What has begun by now stays where it is. The rest is planned again.")
            with box("form"):
                dialog.ask_for_now()
                freeze = dialog.text("Also keep what starts within", "0")
                freeze.props["hint"] = "such as 4h or 1d" if plan.result.calendar else "a number"
                name = dialog.text("Name of the new plan (optional)").classes("wide")
            source = ui.radio(sources, value=with_draft and True in sources).props("dense").classes("stack")
            source.set_visibility(len(sources) > 1)

            async def start() -> None:
                chosen = draft if source.value else None
                await dialog.replan(
                    replace(dialog.revision, freeze=freeze.value or "0", draft=chosen), name.value
                )

            with dialog.buttons():
                button("Start replanning", start, "update", main=True)

    async def propose(self, run_id: str | None, **proposal: object) -> None:
        """Opens the new plan, to be kept or discarded."""
        if run_id:
            revisions = self.session.memory.get("revisions", {})
            waiting = revisions.pop(self.plan.run.run_id, None)
            before = {"run": run_id, "before": self.plan.run.run_id, "waiting": waiting}
            await self.session.go("Schedule", run=run_id, proposal=before | proposal)

    def _chip(self, text: str, is_new: bool, remove: Callable[[], None]) -> None:
        with box(f"change {'new' if is_new else ''}"):
            ui.label(text)
            cross = ui.button(icon="close", color=None, on_click=remove).props("flat dense round size=xs")
            cross.props["aria-label"] = f"Undo: {text}"


class ChangeDialog:
    """A dialog that asks for the time, and checks a change before it takes it."""

    def __init__(self, changing: Changing, dialog: ui.dialog) -> None:
        self.changing, self.session, self.plan, self.close = (
            changing,
            changing.session,
            changing.plan,
            dialog.close,
        )
        self._now: ui.input | None = None
        self._fault: ui.element | None = None

    @property
    def revision(self) -> Revision:
        revision = self.changing.revision
        return revision if self._now is None else replace(revision, now=self._now.value)

    def text(self, title: str, value: str = "") -> ui.input:
        return ui.input(title, value=value).props("dense outlined stack-label")

    def time(self, title: str, value: str = "") -> ui.input:
        return self.text(title, value).props("type=datetime-local" if self.plan.result.calendar else "")

    def menu(self, title: str, options: list[str] | dict[str, str], value: str | None = None) -> ui.select:
        menu = ui.select(
            options, label=title, value=value or next(iter(options)), with_input=len(options) > 12
        )
        return menu.props("dense outlined options-dense")

    def ask_for_now(self) -> ui.input:
        self._now = self.time("Now", self.changing.revision.now)
        return self._now

    @contextmanager
    def buttons(self) -> Iterator[None]:
        self._fault = box("stack")
        with box("bar wrapping"):
            yield
            ui.space()
            button("Cancel", self.close)

    def offer(self, make: Callable[[], Adjustment], later: str = "") -> None:
        """The buttons of a dialog that makes one change."""
        with self.buttons():
            button("See the effect", lambda: self.replan(self.revision.adding(make())), "update", main=True)
            if later:
                button(later, lambda: self.add(make()))
        hint("That makes a new plan, which you can keep or discard. This one stays as it is.")

    async def passes(self, revision: Revision) -> bool:
        """If the revision has a fault, the dialog shows it."""
        fault = None
        try:
            await self.session.compute(planning.checked, self.session.lab, self.plan, revision)
        except InputError as error:
            fault = self.session.explain(error, plainly=True)
        self.show_fault(fault)
        return fault is None

    def show_fault(self, fault: str | None) -> None:
        if self._fault is not None:
            with self._fault.clear():
                if fault:
                    notice(fault, "error")

    async def add(self, adjustment: Adjustment) -> None:
        if await self.passes(revision := self.revision.adding(adjustment)):
            self.changing.remember(revision)
            self.close()

    async def replan(self, revision: Revision, name: str = "") -> None:
        if await self.passes(revision):
            self.keep_time(revision)
            arguments = self.session.lab, self.plan, revision, name
            await self.changing.propose(
                await wait_for_plan(self.session, "Replanning", planning.replan, *arguments)
            )

    def keep_time(self, revision: Revision) -> None:
        """Closes the dialog, and keeps its time for the next one."""
        self.changing.remember(replace(self.changing.revision, now=revision.now))
        self.close()
