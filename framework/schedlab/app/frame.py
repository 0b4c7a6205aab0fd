"""The bar at the top of a tab, and the page below it."""

from collections.abc import Awaitable, Callable
from functools import partial

from nicegui import ui

from schedlab.app.pages import comparison, data, history, methods, run, schedule
from schedlab.app.session import Session
from schedlab.app.widgets import box, notice
from schedlab.app.work.lab import Lab

PAGES: dict[str, Callable[[Session], Awaitable[None]]] = {
    "Data": data.show,
    "Methods": methods.show,
    "Run": run.show,
    "Schedule": schedule.show,
    "History": history.show,
    "Comparison": comparison.show,
}


async def open_tab(lab: Lab) -> None:
    async def show_page(name: str) -> None:
        data_name.set_text(session.draft.label)
        for each, link in links.items():
            link.classes(replace="current" if each == name else "")
        # The old page is hidden and not deleted at once, since one of its handlers may still be at work.
        for old in list(main)[:-1]:
            old.delete()
        for old in main:
            old.set_visibility(False)
        with main, box("page"):
            try:
                await PAGES[name](session)
            except Exception as error:
                notice(session.explain(error), "error")

    session = Session(lab, show_page)
    with ui.element("header").classes("top"):
        ui.label("schedlab").classes("brand")
        links = {
            name: ui.button(name, on_click=partial(session.go, name), color=None).props("flat no-caps")
            for name in PAGES
        }
        ui.space()
        data_name = ui.label().classes("draft-name")
    main = ui.element("main")
    await show_page(session.memory.get("page", "Data"))
