"""The Data page: load data, see how it is read, and revise it."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import events, ui

from schedlab import limits
from schedlab.app.pages.fields import show_field
from schedlab.app.pages.making import Making
from schedlab.app.pages.mapping import Mapping
from schedlab.app.pages.tables import Tables
from schedlab.app.session import Session
from schedlab.app.widgets import box, button, card, notice, notices
from schedlab.app.work import loading, remembering, uploads
from schedlab.app.work.draft import Draft
from schedlab.app.work.lab import Lab
from schedlab.app.work.plain_words import in_plain_words
from schedlab.app.work.preview import Preview, preview_of, with_matching_problem
from schedlab.extension import registry
from schedlab.model.calendar import SECONDS

FIRST_KEYS = ("data.start", "data.time_unit")
MOST_WARNINGS = 3
MENU_KEYS = ("data.columns", "data.tables")
DUE_TIMES = {"As the day begins": "00:00", "At noon": "12:00", "At 17:00": "17:00", "As the day ends": "end"}


async def show(session: Session) -> None:
    if session.draft.label:
        await DataPage(session).refresh()
        return
    with box("welcome"), card():
        ui.label("From your orders to a schedule").classes("title")
        ui.label(
            "Load a workbook or CSV files. A table of jobs with their processing times and due dates is "
            "enough; routes, setups, machines, shifts, resources and customers may come with it. Nothing "
            "leaves this computer, and your file is never changed."
        )
        _drop_zone(session)
        with box("bar"):
            _examples(session)
            if last := loading.last_draft(session.lab):
                button(f"Continue with {last.label}", partial(_start, session, lambda _: last), "history")


class DataPage:
    def __init__(self, session: Session) -> None:
        self.session, self._refreshes = session, 0
        self._readable = Preview()
        with box("data-page"):
            with box("side"):
                _drop_zone(session)
                _examples(session)
                self._settings()
                self.mapping = Mapping(session, self._remapped)
            with box("stack grow"):
                self.status = box("stack messages")
                self.tables = Tables(session, self.refresh, self.mapping.show)
                self.making = Making(session)

    async def refresh(self) -> None:
        session, lab = self.session, self.session.lab
        self._refreshes = number = self._refreshes + 1
        preview = await session.compute(preview_of, lab, session.draft)
        if with_matching_problem(lab, session.draft, preview) != session.draft:
            await session.change(lambda draft: with_matching_problem(lab, draft, preview), undoable=False)
            preview = await session.compute(preview_of, lab, session.draft)
        if number == self._refreshes and not self.status.is_deleted:
            preview = preview.with_columns_from(self._readable)
            self._readable = preview if preview.instance else self._readable
            self._show_status(preview)
            await self.tables.show(preview)
            if preview.instance:
                await session.change(remembering.with_headers, undoable=False)
                await session.try_compute(remembering.remember, lab, session.draft)
            await self.making.show(preview.instance)

    async def _remapped(self) -> None:
        self._readable = Preview()
        await self.refresh()

    def _settings(self) -> None:
        fields = [field for field in self.session.lab.fields(self.session.draft, "data") if field.is_offered]
        is_file = self.session.draft.path is not None
        first = [field for field in fields if field.key in FIRST_KEYS or not is_file]
        with card("Dates and times" if is_file else "Generator"):
            with box("form start" if is_file else "form"):
                if is_file:
                    self._ask_for_start_and_unit()
                for field in () if is_file else first:
                    show_field(self.session, field, self.refresh, sweeps=False)
            if others := [field for field in fields if field not in first and field.key not in MENU_KEYS]:
                with ui.expansion("More settings").props("dense"), box("form"):
                    for field in others:
                        show_field(self.session, field, self.refresh, sweeps=False)

    def _ask_for_start_and_unit(self) -> None:
        async def store(key: str, event: Any) -> None:
            await self.session.change(
                lambda draft: draft.with_values(key, [event.value] if event.value else [])
            )
            await self.refresh()

        typed, unit = (self.session.draft.value(key) for key in FIRST_KEYS)
        typed = str(typed or "").replace(" ", "T")
        typed += "T00:00" * bool(re.fullmatch(r"\d{4}-\d\d-\d\d", typed))
        start = ui.input("The plan starts at", value=typed, on_change=partial(store, "data.start"))
        if re.fullmatch(r"(\d{4}-\d\d-\d\dT\d\d:\d\d(:00)?)?", typed):  # and not with a time zone
            start.props("type=datetime-local")
        units = list(dict.fromkeys([*SECONDS, *filter(None, [unit])]))
        menu = ui.select(units, label="Time unit", value=unit, on_change=partial(store, "data.time_unit"))
        start.props("dense outlined stack-label debounce=600")
        menu.props("dense outlined stack-label options-dense")

    def _show_status(self, preview: Preview) -> None:
        with self.status.clear():
            if preview.error:
                notice(in_plain_words(preview.error), "error").props["title"] = preview.error
            else:
                lines = [line for line in preview.summary if not line.startswith(("Columns:", "Tables:"))]
                like = self.session.draft.read_like
                notice(" ".join([*lines, *[f"It is read in the same way as {like}."] * bool(like)]), "good")
            notes = [note for note in preview.notes if not self._asks_for_due_time(note)]
            messages = [
                (in_plain_words(note), "warning" if note in preview.alerts else "info") for note in notes
            ]
            messages.sort(key=lambda each: each[1] == "info")
            notices(messages, min(MOST_WARNINGS, len(preview.alerts)) or len(messages) == 1)

    def _asks_for_due_time(self, note: str) -> bool:
        if "data.due_time" not in note:
            return False

        async def answer(time: str) -> None:
            await self.session.change(lambda draft: draft.with_values("data.due_time", [time]))
            await self.session.go("Data")

        with box("notice warning bar"):
            ui.label("When is an order due whose date has no time of day?")
            for title, time in DUE_TIMES.items():
                button(title, partial(answer, time)).props("dense size=sm padding='2px 8px'")
        return True


def _drop_zone(session: Session) -> None:
    async def take(event: events.MultiUploadEventArguments) -> None:
        files = {file.name: await file.read() for file in event.files}
        zone.reset()
        await _start(session, lambda draft: loading.from_upload(session.lab, draft, files))

    endings = ", ".join(uploads.SUFFIXES)
    refusal = f"The files may have {limits.FILE_BYTES // 2**20} MB in all, and must end in one of {endings}."
    zone = ui.upload(
        multiple=True,
        auto_upload=True,
        max_total_size=limits.FILE_BYTES,
        on_multi_upload=take,
        on_rejected=lambda: session.notify(refusal, "negative"),
    )
    zone.props(f'flat accept="{",".join(uploads.SUFFIXES)}"').classes("drop-zone")
    zone.add_slot("list", "<span></span>")
    zone.add_slot(
        "header",
        '<div class="invitation"><q-icon name="upload_file" size="sm" />'
        "<span>Drop a workbook or CSV files, or <u>browse</u></span><q-uploader-add-trigger /></div>",
    )


def _examples(session: Session) -> None:
    lab = session.lab

    def item(title: str, start: Callable[[Lab, str], Draft], name: str) -> None:
        ui.menu_item(title, partial(_start, session, lambda _: start(lab, name))).props("dense")

    with button("Pick an example", None, "folder_open"), ui.menu():
        for name, title in loading.EXAMPLE_TITLES.items():
            item(title, loading.from_example, name)
        ui.separator()
        for name in lab.options["data"]:
            if name != registry.default_name("data"):
                item(f"Generate: {name}", loading.from_generator, name)
        ui.separator()
        for name in loading.own_experiments(lab):
            item(f"Your experiment: {name}", loading.from_experiment, name)


async def _start(session: Session, make: Callable[[Draft], Draft]) -> None:
    if await session.change(make):
        await session.go("Data", table=None)
