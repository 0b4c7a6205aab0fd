"""The parts that several pages use. Users' text goes only into labels and cells, where it stays text."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from markupsafe import Markup
from nicegui import ui

from schedlab.errors import counted
from schedlab.report.run.summary import key_figures
from schedlab.report.sheet import Sheet, is_bold, shown
from schedlab.solving.result import Result

MAX_PLAIN_ROWS = 40


def box(classes: str) -> ui.element:
    return ui.element("div").classes(classes)


@contextmanager
def card(title: str = "", classes: str = "") -> Iterator[None]:
    with box(f"card {classes}"):
        if title:
            ui.label(title).classes("heading")
        yield


def notice(message: str, kind: str = "info") -> ui.label:
    """`kind` is info, good, warning or error."""
    return ui.label(message).classes(f"notice {kind}")


def notices(messages: Sequence[tuple[str, str]], most: int) -> None:
    """Each is a text and its kind. Beyond `most`, a line says how many more there are, and opens them."""
    for message, kind in messages[:most]:
        notice(message, kind)
    if rest := messages[most:]:
        warnings = sum(kind != "info" for _, kind in rest)
        counts = [
            counted(n, noun) for n, noun in ((warnings, "more warning"), (len(rest) - warnings, "note")) if n
        ]
        with (
            ui.expansion(" and ".join(counts))
            .props("dense switch-toggle-side")
            .classes("more warning" if warnings else "more")
        ):
            for message, kind in rest:
                notice(message, kind)


def hint(message: str) -> ui.label:
    return ui.label(message).classes("hint")


def button(
    title: str, action: Callable[[], Any] | None, icon: str | None = None, main: bool = False
) -> ui.button:
    made = ui.button(title, on_click=action, icon=icon)
    return made.props(f"no-caps no-wrap {'unelevated' if main else 'outline'}")


def markup(content: Markup) -> ui.html:
    """Shows HTML unsanitized, so it is only for what the templates or matplotlib have escaped."""
    return ui.html(str(content), sanitize=False).classes("markup")


def figure_card(title: str, svg: Markup) -> None:
    with card(title, "figure"):
        markup(svg)


def command_line(command: str) -> None:
    with box("command"):
        ui.label(command)
        copy = ui.button(icon="content_copy", color=None).props('flat dense size=sm aria-label="Copy"')
        copy.on_click(lambda: ui.clipboard.write(command))


def show_key_figures(result: Result, with_objectives: bool = False) -> None:
    with box("key-figures"):
        for figure in key_figures(result, with_objectives):
            with box("alarming" if figure.is_alarming else ""):
                hint(figure.name)
                ui.label(figure.value).classes("value")


def grid(columns: list[dict[str, Any]], rows: list[dict[str, Any]], **options: Any) -> ui.aggrid:
    settings = {"rowHeight": 28, "headerHeight": 32, "loadThemeGoogleFonts": False, "animateRows": False}
    settings |= {"enableBrowserTooltips": True}
    return ui.aggrid({"columnDefs": columns, "rowData": rows, **settings, **options}, auto_size_columns=False)


def sheet_grid(sheet: Sheet, widths: Sequence[float] = (), **options: Any) -> ui.aggrid:
    """A long table, which sorts and filters. A row's data has its cells as c0, c1, … and its `place`."""
    text = {"cellDataType": "text", "filter": True}
    columns = [
        {"headerName": name, "field": f"c{k}", "minWidth": 110, "flex": widths[k] if widths else 1}
        | ({"type": "rightAligned", "cellDataType": False} if is_number else text | {"tooltipField": f"c{k}"})
        for k, (name, is_number) in enumerate(zip(sheet.header, sheet.numeric))
    ]
    rows = [
        {"place": place} | {f"c{k}": _sortable(cell) for k, cell in enumerate(row)}
        for place, row in enumerate(sheet.rows)
    ]
    return grid(columns, rows, defaultColDef={"wrapHeaderText": True, "autoHeaderHeight": True}, **options)


def sheet_card(sheet: Sheet) -> None:
    with card(sheet.title):
        if len(sheet.rows) > MAX_PLAIN_ROWS:
            sheet_grid(sheet).classes("tall")
        else:
            _plain_table(sheet)
        if sheet.footer:
            hint(sheet.footer)


def _plain_table(sheet: Sheet) -> None:
    numeric = sheet.numeric
    with box("sideways"), ui.element("table").classes("plain"):
        for number, row in enumerate((sheet.header, *sheet.rows)):
            with ui.element("tr"):
                for cell, is_number in zip(row, numeric):
                    label = ui.label(shown(cell)).classes("number" if is_number else "")
                    label.tag = "th" if number == 0 else "td"
                    label.classes("bold" if is_bold(cell) else "")


def _sortable(cell: Any) -> Any:
    if cell is None or shown(cell) == "–":
        return None
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M}"
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        try:
            return float(shown(cell)) if abs(cell) < float("inf") else shown(cell)
        except ValueError:  # it has a mark that refers to the note
            pass
    return shown(cell)
