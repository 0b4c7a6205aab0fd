"""The Data page: load data, see how it is read, and revise it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import events, ui

from schedlab import limits
from schedlab.app.pages.fields import show_field
from schedlab.app.pages.tables import Tables
from schedlab.app.session import Session
from schedlab.app.widgets import box, button, card, hint, notice
from schedlab.app.work import editing, loading, uploads
from schedlab.app.work.draft import Draft
from schedlab.app.work.lab import Lab
from schedlab.app.work.preview import Preview, preview_of, with_matching_problem
from schedlab.extension import registry
from schedlab.model.reading import ColumnReading
from schedlab.tables.faults import column_letters
from schedlab.tables.reading import column_fields

IGNORED = "(ignored)"
FIRST_KEYS = ("data.start", "data.time_unit")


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
                self.columns = box("stack")
            with box("stack grow"):
                self.status = box("status")
                self.tables = Tables(session, self.refresh)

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
            self._show_columns(preview)
            await self.tables.show(preview)

    def _settings(self) -> None:
        fields = [field for field in self.session.lab.fields(self.session.draft, "data") if field.is_offered]
        is_file = self.session.draft.path is not None
        first = [field for field in fields if field.key in FIRST_KEYS or not is_file]
        with card("Dates and times" if is_file else "Generator"):
            with box("form"):
                for field in first:
                    show_field(self.session, field, self.refresh, sweeps=False)
            if others := [field for field in fields if field not in first and field.key != "data.columns"]:
                hint("Dates need a start, such as 2026-03-02 06:00, and a unit.")
                with ui.expansion("More settings").props("dense"), box("form"):
                    for field in others:
                        show_field(self.session, field, self.refresh, sweeps=False)

    def _show_status(self, preview: Preview) -> None:
        with self.status.clear():
            with box("stack grow messages"):
                if preview.error:
                    notice(preview.error, "error")
                else:
                    lines = [line for line in preview.summary if not line.startswith(("Columns:", "Tables:"))]
                    notice(" ".join(lines), "good")
                for note in preview.notes:
                    notice(note, "warning")
            button("Choose methods", partial(self.session.go, "Methods"), "arrow_forward", main=True)

    def _show_columns(self, preview: Preview) -> None:
        with self.columns.clear():
            if not preview.columns:
                return
            is_sure = preview.columns == self._readable.columns
            title = "Each column is read as" if is_sure else "By its header, each column seems to be"
            with card(title):
                for table in (tables := dict.fromkeys(column.table for column in preview.columns)):
                    if len(tables) > 1:
                        hint(f"In the {table} table")
                    with box("columns"):
                        for column in [each for each in preview.columns if each.table == table][:100]:
                            self._show_column(preview, column)

    def _show_column(self, preview: Preview, column: ColumnReading) -> None:
        name = column.header or f"column {column_letters(column.index)}"
        ui.label(name).props["title"] = f"{name}: {column.example}"
        options = list(dict.fromkeys([IGNORED, *column_fields(), column.field or IGNORED]))
        menu = ui.select(options, value=column.field or IGNORED).props("dense outlined options-dense")
        menu.props["aria-label"] = f"Column {name} of the {column.table}"
        menu.props["suffix"] = column.unit or ""
        menu.classes("" if column.field else "ignored")
        menu.on_value_change(partial(self._read_as, preview, column))

    async def _read_as(self, preview: Preview, column: ColumnReading, event: Any) -> None:
        field = None if event.value == IGNORED else event.value
        name, self._readable = preview.header_setting(column, field or column.field), Preview()
        await self.session.change(lambda draft: editing.with_column_read_as(draft, name, column.field, field))
        await self.refresh()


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
