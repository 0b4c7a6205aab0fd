"""Converts a result's times to dates, if its data had a start date, and formats them."""

from datetime import datetime
from typing import Any

from schedlab.model.calendar import TimeAxis
from schedlab.report.sheet import shown
from schedlab.solving.result import Result


def time_axis(result: Result) -> TimeAxis | None:
    calendar = result.calendar
    return TimeAxis(datetime.fromisoformat(calendar["start"]), calendar["time_unit"]) if calendar else None


def as_date(result: Result, time: Any) -> Any:
    """A time as a date, or a list of times as a list of dates. Without a start date, they stay numbers."""
    if isinstance(time, list):
        return [as_date(result, each) for each in time]
    if time is None or (axis := time_axis(result)) is None:
        return time
    return axis.date(time) or time


def format_time(result: Result, time: float) -> str:
    """As in "Mon 2 Mar 06:00"."""
    date = as_date(result, time)
    return f"{date:%a} {date.day} {date:%b %H:%M}" if isinstance(date, datetime) else shown(round(time, 2))


def format_duration(result: Result, time: float) -> str:
    number = f"{time:.2g}" if time < 0.1 else shown(round(float(time), 2 if time < 100 else 0))
    unit = result.calendar["time_unit"] if result.calendar else ""
    return f"{number} {unit.removesuffix('s') if number == '1' else unit}".strip()
