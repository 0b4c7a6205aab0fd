"""A result's times as dates, where its data had a start."""

from datetime import datetime
from typing import Any

from schedlab.model.time_axis import TimeAxis
from schedlab.solving.result import Result


def when(result: Result, time: Any) -> Any:
    """A time, or each of a list of times."""
    if isinstance(time, list):
        return [when(result, each) for each in time]
    if result.calendar is None or time is None:
        return time
    return (
        TimeAxis(datetime.fromisoformat(result.calendar["start"]), result.calendar["time_unit"]).date(time)
        or time
    )
