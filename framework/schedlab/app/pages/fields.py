"""A form's inputs, each of which writes one config key of the draft."""

from collections.abc import Awaitable, Callable
from typing import Any

from nicegui import ui

from schedlab.app.session import Session
from schedlab.app.work.forms import Field
from schedlab.errors import InputError
from schedlab.model.crisp import OBJECTIVES
from schedlab.tracking.record import as_text

TYPING_MILLISECONDS = 400


def show_field(session: Session, field: Field, changed: Callable[[], Awaitable[None]], sweeps: bool) -> None:
    """With `sweeps`, a menu may take several choices."""
    values = session.draft.values.get(field.key, [])
    unset = field.default in (None, [], {})
    default = "needed" if field.default == "???" else "" if unset else field.text([field.default])

    async def store(new: list[Any]) -> None:
        await session.change(lambda draft: draft.with_values(field.key, new))
        await changed()

    options = list(OBJECTIVES) if field.key == "problem.objectives" else field.options
    if options and not (field.is_list and len(values) > 1):
        control: ui.select | ui.input = _menu(field, options, values, store, sweeps)
        if default:
            control.classes("has-default").style(f"--default: '{_for_css(default)}'")
    else:
        control = _text(session, field, values, store)
        control.props["placeholder"] = default
        control.props["debounce"] = TYPING_MILLISECONDS
    control.props("dense outlined stack-label hide-bottom-space options-dense")
    control.props["title"] = f"{field.key}: {field.accepts}"
    control.props["data-key"] = field.key
    control.classes("wide" if (field.is_list and options) or "mapping" in field.accepts else "")


def _menu(
    field: Field,
    options: list[Any],
    values: list[Any],
    store: Callable[[list[Any]], Awaitable[None]],
    sweeps: bool,
) -> ui.select:
    chosen = values[0] if field.is_list and values else values
    known = {as_text(option): option for option in (*options, *chosen)}
    several = sweeps or field.is_list or len(chosen) > 1

    async def on_change(event: Any) -> None:
        names = (event.value or []) if several else [event.value] if event.value else []
        picked = [known.get(name, name) for name in names]
        await store([picked] if field.is_list and picked else picked)

    names = [as_text(each) for each in chosen]
    return ui.select(
        list(known),
        label=field.title,
        value=names if several else next(iter(names), None),
        multiple=several,
        clearable=True,
        on_change=on_change,
    )


def _text(
    session: Session, field: Field, values: list[Any], store: Callable[[list[Any]], Awaitable[None]]
) -> ui.input:
    async def on_change(event: Any) -> None:
        try:
            parsed = field.parse(event.value or "")
        except InputError as error:
            control.error = str(error).removeprefix(f"{field.key} ")
            session.invalid_inputs[field.key] = control
            return
        control.error = None
        await store(parsed)

    control = ui.input(field.title, value=field.text(values), on_change=on_change, validation={})
    return control.without_auto_validation()


def _for_css(text: str) -> str:
    return "".join(letter if letter.isalnum() or letter in "_ ,.-" else " " for letter in text)
