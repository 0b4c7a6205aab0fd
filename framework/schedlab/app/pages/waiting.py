"""Shows a launch's progress, as a part of a page or as a dialog that waits for the plan."""

import asyncio
from collections.abc import Callable
from typing import Any

from nicegui import ui

from schedlab.app.session import Session
from schedlab.app.widgets import box, button, card, hint
from schedlab.app.work.launches import Launch, Progress
from schedlab.app.work.plain_words import in_plain_words
from schedlab.tracking import plans
from schedlab.tracking.history import everything
from schedlab.tracking.stored import find

POLL_SECONDS = 0.3
COMPILING = "Getting the search ready for this kind of plant. The first time, that takes about a minute."
NOT_FOUND = "No plan was found that does this. Begun work, a pin or a deadline may stand in the way."


class ProgressBar:
    def __init__(self, launch: Launch) -> None:
        self.launch = launch
        self.bar = ui.linear_progress(show_value=False, size="8px").props("rounded instant-feedback")
        self.line = hint("")

    def show(self, progress: Progress) -> None:
        self.bar.set_value((progress.runs_done + (progress.share or 0)) / progress.runs)
        is_unknown = (progress.is_compiling or progress.share in (None, 1)) and progress.runs == 1
        self.bar.props(add="indeterminate") if is_unknown else self.bar.props(remove="indeterminate")
        words = [f"{progress.runs_done} of {progress.runs} runs done."] if progress.runs > 1 else []
        if self.launch.is_stopping:
            words.append("Stopping, and storing the best schedule.")
        elif progress.is_compiling:
            words.append(COMPILING)
        elif progress.runs == 1 and (progress.share or 0) >= 1:
            words.append("Finishing the schedule, and saving it.")
        else:
            words.append(
                f"{progress.seconds:.0f} s of searching." if progress.seconds else "Reading the data."
            )
        self.line.set_text(" ".join(words))


async def wait_for_plan(
    session: Session, title: str, start: Callable[..., Launch], *arguments: Any
) -> str | None:
    """Starts a launch, and gives its run's id. If it makes no schedule, this says why and gives None."""
    if (launch := await session.try_compute(start, *arguments)) is None:
        return None
    with session.root, ui.dialog(value=True).props("persistent") as dialog, card(title, "dialog"):
        bar = ProgressBar(launch)
        with box("bar"):
            button("Stop and keep the best", launch.stop, "stop")
    while not (progress := launch.progress()).ended:
        if dialog.is_deleted:
            return None
        bar.show(progress)
        await asyncio.sleep(POLL_SECONDS)
    dialog.delete()
    fault = next(iter(progress.errors), None) if progress.run_id is None else None
    if progress.run_id:
        fault = await session.try_compute(_why_no_schedule, session, progress.run_id)
    if fault or not progress.run_id:
        session.notify(in_plain_words(fault or "The plan could not be stored."), "negative")
        return None
    return progress.run_id


def _why_no_schedule(session: Session, run_id: str) -> str | None:
    """A run without one is no plan, so it leaves the history."""
    run = find(everything(session.lab.store), run_id)
    if (result := run.result()).schedule is not None:
        return None
    plans.discard(run)
    return result.details.get("reason") or NOT_FOUND
