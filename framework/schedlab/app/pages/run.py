"""The Run page: what is running, from this tab or any other, and what has just ended."""

from functools import partial

from nicegui import ui

from schedlab.app.pages.waiting import POLL_SECONDS, ProgressBar
from schedlab.app.session import Session
from schedlab.app.widgets import box, button, card, command_line, hint, notice
from schedlab.app.work import launches
from schedlab.app.work.launches import Launch, Progress
from schedlab.errors import listing
from schedlab.report.sheet import shown

MAX_LAUNCHES = 8


async def start_draft(session: Session) -> None:
    await session.change(lambda draft: draft)  # waits until the last typed value is in the draft
    if keys := [key for key, each in session.invalid_inputs.items() if each.error and not each.is_deleted]:
        session.notify(f"Correct {listing(keys)} first.", "negative")
        return
    await follow(session, await session.try_compute(launches.run, session.lab, session.draft))


async def follow(session: Session, launch: Launch | None) -> None:
    """Opens the Run page, which shows the launch's progress and then opens its result."""
    if launch:
        await session.go("Run", following=launch.folder.name)


async def show(session: Session) -> None:
    found = launches.latest(session.lab, MAX_LAUNCHES)
    with box("narrow stack"):
        with box("bar"):
            hint("Runs go on if you close this tab." if found else "Nothing has been run from the app yet.")
            ui.space()
            if draft := session.draft.label and session.draft:
                button(f"Run {draft.label}", partial(start_draft, session), "play_arrow", main=not found)
        for launch in found:
            LaunchCard(session, launch)


class LaunchCard:
    def __init__(self, session: Session, launch: Launch) -> None:
        self.session, self.launch, request = session, launch, launch.request
        kind = (
            "Quotation"
            if request.is_quote
            else "Replanning"
            if request.replan
            else "Sweep"
            if request.is_sweep
            else "Run"
        )
        with card():
            with box("bar"):
                ui.label(f"{kind} of {request.label}").classes("heading")
                hint(f"{launch.started:%Y-%m-%d %H:%M:%S}")
                ui.space()
                self.actions = box("bar")
            self.body = box("stack")
            if request.command:
                command_line(request.command)
        if (progress := launch.progress()).ended:
            self._show_end(progress)
            return
        with self.actions:
            button("Stop and keep the best", launch.stop, "stop")
        with self.body:
            self.best = ui.label().classes("value")
            self.bar = ProgressBar(launch)
        self._show_progress(progress)
        with self.body:
            ui.timer(POLL_SECONDS, self._poll)

    async def _poll(self) -> None:
        progress, memory = self.launch.progress(), self.session.memory
        if not progress.ended:
            self._show_progress(progress)
            return
        is_awaited = memory.get("following") == self.launch.folder.name and memory["page"] == "Run"
        if is_awaited and (progress.run_id or progress.sweep_id) and not progress.errors:
            memory["following"] = None
            await self._open(progress)
        self._show_end(progress)

    def _show_progress(self, progress: Progress) -> None:
        self.best.set_text("Preparing…" if progress.best is None else f"Best so far: {shown(progress.best)}")
        self.bar.show(progress)

    def _show_end(self, progress: Progress) -> None:
        with self.actions.clear():
            if progress.run_id or progress.sweep_id:
                title = "Show the schedule" if progress.run_id else "Show the verdict"
                button(title, partial(self._open, progress), main=True)
        with self.body.clear():
            if progress.outcome:
                notice(progress.outcome)
            for error in progress.errors:
                notice(error, "error")
            for note in progress.notes:
                hint(note)

    async def _open(self, progress: Progress) -> None:
        if progress.run_id:
            await self.session.go("Schedule", run=progress.run_id)
        else:
            await self.session.go("Comparison", sweep=progress.sweep_id, compared=None)
