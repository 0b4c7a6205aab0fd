"""Times and durations as users type and read them, on a model's own axis."""

import math
import re
from datetime import date, datetime, timedelta

from schedlab.errors import InputError
from schedlab.model.calendar import SECONDS, TimeAxis

_UNITS = {"s": "seconds", "m": "minutes", "min": "minutes", "h": "hours", "d": "days", "w": "weeks"}
_UNITS |= {word: unit for unit in SECONDS for word in (unit, unit[:-1])}
_PART = re.compile(r"\s*(\d+(?:\.\d+)?)\s*([a-z]+)\s*")


def shown_time(axis: TimeAxis | None, time: float) -> str:
    moment = axis.date(time) if axis and math.isfinite(time) else None
    return moment.isoformat(" ", "minutes") if moment else f"{time:g}"


def readable(typed: str) -> str:
    """A typed date as in "Mon 2 Mar 06:00". Other text stays as it is."""
    try:
        moment = datetime.fromisoformat(typed) if "-" in typed else None
    except ValueError:
        return typed
    return f"{moment:%a} {moment.day} {moment:%b %H:%M}" if moment else typed


def as_typed(axis: TimeAxis | None, time: float) -> str:
    """The text from which `as_time` gets this time again, to the second."""
    moment = axis.date(time) if axis else None
    return f"{moment:%Y-%m-%dT%H:%M:%S}".removesuffix(":00") if moment else f"{time:.15g}"


def as_time(name: str, given: float | str | date, axis: TimeAxis | None, may_be_past: bool = False) -> float:
    """A number in the model's time unit, or a date if the data has a start.

    With `may_be_past`, a date before that start gives a negative time.
    """
    if (number := _number(name, given)) is not None:
        return number
    if axis is None:
        raise InputError(f"{name} must be a number, since the data has no data.start; it is '{given}'.")
    try:
        moment = datetime.fromisoformat(str(given))
        if axis.start.tzinfo and not moment.tzinfo:
            moment = moment.replace(tzinfo=axis.start.tzinfo)
        time = axis.time(moment)
    except (ValueError, TypeError):
        raise InputError(
            f"{name} must be a number or a date such as 2026-03-04T14:00, not '{given}'."
        ) from None
    if time < 0 and not may_be_past:
        raise InputError(f"{name} is {given}, which is before data.start.")
    return time


def as_duration(name: str, given: float | str | timedelta, axis: TimeAxis | None) -> float:
    """A number in the model's time unit, or text such as 8h, 1d 12h or 2:30."""
    if (number := _number(name, given)) is not None:
        return number
    text = re.sub(r"^(\d+):(\d\d)$", r"\1h \2m", str(given).strip().lower())
    parts = _PART.findall(text)
    if isinstance(given, timedelta) and given >= timedelta():
        seconds = given.total_seconds()
    elif parts and not _PART.sub("", text) and all(unit in _UNITS for _, unit in parts):
        seconds = sum(float(amount) * SECONDS[_UNITS[unit]] for amount, unit in parts)
    else:
        raise InputError(f"{name} must be a number or a duration such as 8h, 90min or 2d, not '{given}'.")
    if axis is None:
        raise InputError(f"{name} must be a plain number, since the data has no data.start and time unit.")
    return seconds / SECONDS[axis.unit]


def _number(name: str, given: object) -> float | None:
    try:
        number = float(str(given))
    except ValueError:
        return None
    if not 0 <= number < math.inf:
        raise InputError(f"{name} must be 0 or more, not {given}.")
    return number
