"""The bar at the top of a tab, and the page below it."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import Any

from nicegui import ui

from schedlab.app.pages import comparison, data, history, methods, run, schedule
from schedlab.app.session import Session
from schedlab.app.widgets import box, notice
from schedlab.app.work.lab import Lab

PAGES: dict[str, Callable[[Session], Awaitable[None]]] = {
    "Data": data.show,
    "Schedule": schedule.show,
    "History": history.show,
    "Methods": methods.show,
    "Run": run.show,
    "Comparison": comparison.show,
}


class Frame:
    def __init__(self, lab: Lab) -> None:
        self.session = Session(lab, self.show)
        self._building: asyncio.Task[None] | None = None
        with ui.element("header").classes("top"):
            ui.label("schedlab").classes("brand")
            self._links = {name: self._link(name) for name in PAGES}
            ui.space()
            self._data_name = ui.label().classes("draft-name")
        self._main = box("main")
        ui.on("navigated", lambda event: self.session.go_back_to(event.args))
        for name in ("pasted", "undo"):
            ui.on(name, partial(self._shortcut, name))

    async def _shortcut(self, name: str, event: Any) -> None:
        if action := self.session.shortcuts.get(name):
            await action(event.args)

    async def show(self, name: str) -> None:
        self._data_name.set_text(self.session.draft.label)
        for each, link in self._links.items():
            link.classes(replace="current" if each == name else "")
        self.session.shortcuts.clear()
        if self._building:
            self._building.cancel()
        # The last page is only hidden for now, since one of its handlers may still be running.
        for old in list(self._main)[:-1]:
            old.delete()
        for old in self._main:
            old.set_visibility(False)
        self._building = asyncio.create_task(self._build(name))
        await asyncio.wait([self._building])

    def _link(self, name: str) -> ui.button:
        return ui.button(name, on_click=partial(self.session.go, name), color=None).props(
            f"flat no-caps data-page={name}"
        )

    async def _build(self, name: str) -> None:
        with self._main, box("page"):
            try:
                await PAGES[name](self.session)
            except Exception as error:
                notice(self.session.explain(error), "error")


async def open_tab(lab: Lab) -> None:
    frame = Frame(lab)
    with suppress(TimeoutError):
        if (named := await ui.run_javascript("location.hash.slice(1)", timeout=10)) in PAGES:
            frame.session.memory["page"] = named
    frame.session.note_in_browser_history(is_new=False)
    await frame.show(frame.session.memory.get("page", "Data"))
