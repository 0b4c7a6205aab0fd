"""The state of one browser tab, and the worker thread that keeps slow calls from blocking the server."""

import asyncio
import json
import logging
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from nicegui import app, ui

from schedlab.app.work import loading
from schedlab.app.work.draft import Draft
from schedlab.app.work.lab import Lab
from schedlab.app.work.plain_words import in_plain_words
from schedlab.app.work.preview import with_data_name, without_stored_paths
from schedlab.errors import InputError, StoreError
from schedlab.sweeps.execution import describe

log = logging.getLogger("schedlab")
Answer = TypeVar("Answer")
MAX_UNDOS = 100
VIEW = ("page", "run", "sweep", "compared", "side_by_side")
"""What Back and Forward restore."""
_worker = ThreadPoolExecutor(1)
"""One thread, because Hydra's config and matplotlib's style are both global to a process."""


async def in_worker(function: Callable[..., Answer], *arguments: Any) -> Answer:
    return await asyncio.get_running_loop().run_in_executor(_worker, function, *arguments)


class Session:
    """`memory` survives a reload of the tab. It has the draft, the page, and what the pages show."""

    def __init__(self, lab: Lab, show_page: Callable[[str], Awaitable[None]]) -> None:
        self.lab, self.memory, self._show_page = lab, app.storage.tab, show_page
        self.invalid_inputs: dict[str, ui.input] = {}
        """Inputs whose text was invalid at some time, by config key."""
        self.shortcuts: dict[str, Callable[[Any], Awaitable[None]]] = {}
        """What the page on view does when the browser reports a paste or an undo."""
        self._undo_stack: list[Draft] = []
        self._changing, self._waiting = asyncio.Lock(), 0
        self.root = ui.element()
        self._busy = ui.linear_progress(show_value=False, size="3px").props("indeterminate").classes("busy")
        self._busy.set_visibility(False)

    @property
    def draft(self) -> Draft:
        draft: Draft = self.memory.get("draft", Draft())
        return draft

    @property
    def can_undo(self) -> bool:
        return bool(self._undo_stack)

    async def go(self, page: str, **shown: Any) -> None:
        self.memory.update(shown, page=page)
        self.invalid_inputs.clear()
        self.note_in_browser_history()
        await self._show_page(page)

    def note_in_browser_history(self, is_new: bool = True) -> None:
        view = {"page": "Data"} | {key: self.memory.get(key) for key in VIEW if key in self.memory}
        self.root.client.run_javascript(f"rememberPage({json.dumps(view)}, {json.dumps(is_new)})")

    async def go_back_to(self, view: dict[str, Any]) -> None:
        """`view` is from the browser's history."""
        self.memory.update({key: view.get(key) for key in VIEW})
        self.invalid_inputs.clear()
        await self._show_page(view["page"])

    @contextmanager
    def dialog(self) -> Iterator[ui.dialog]:
        """It belongs to no page, so a page may be rebuilt while its handlers run."""
        for old in [each for each in self.root if isinstance(each, ui.dialog) and not each.value][:-2]:
            old.delete()
        with self.root, ui.dialog(value=True) as dialog:
            yield dialog

    async def compute(self, function: Callable[..., Answer], *arguments: Any) -> Answer:
        """Calls the function on the worker thread, and shows the busy bar meanwhile."""
        self._waiting += 1
        self._busy.set_visibility(True)
        try:
            return await in_worker(function, *arguments)
        finally:
            self._waiting -= 1
            self._busy.set_visibility(self._waiting > 0)

    async def try_compute(self, function: Callable[..., Answer], *arguments: Any) -> Answer | None:
        """Like `compute`, but on an error it shows the message and returns None."""
        try:
            return await self.compute(function, *arguments)
        except Exception as error:  # a plugin may raise anything
            self.notify(self.explain(error, plainly=self.memory.get("page") != "Methods"), "negative")
            return None

    async def change(self, revise: Callable[[Draft], Draft], undoable: bool = True) -> bool:
        """Replaces the draft by `revise(draft)`, one change at a time. Returns whether it succeeded."""
        async with self._changing:
            old = self.draft
            if (new := await self.try_compute(revise, old)) is None:
                return False
            if new != old:
                self._undo_stack = [*self._undo_stack[-MAX_UNDOS:], old] if undoable else self._undo_stack
                self.memory["draft"] = new
                await self.try_compute(loading.save_last_draft, self.lab, new)
            return True

    async def undo(self) -> None:
        await self.change(lambda draft: self._undo_stack.pop() if self._undo_stack else draft, undoable=False)

    async def download(self, name: str, function: Callable[..., bytes], *arguments: Any) -> None:
        if (content := await self.try_compute(function, *arguments)) is not None:
            with self.root:
                ui.download.content(content, name)

    def explain(self, error: Exception, plainly: bool = False) -> str:
        """`plainly` is for a planner, who is to meet no config key."""
        if not isinstance(error, InputError | StoreError):
            log.error(describe(error))
        message = without_stored_paths(with_data_name(self.draft, describe(error)))
        return in_plain_words(message) if plainly else message

    def notify(self, message: str, colour: str = "positive") -> None:
        with self.root:
            seconds = 12 if colour == "negative" else 4
            ui.notify(message, color=colour, multi_line=True, close_button="Close", timeout=1000 * seconds)
