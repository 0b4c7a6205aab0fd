"""Round numbers or round dates along a time axis."""

import math
from datetime import datetime, timedelta

from matplotlib.ticker import MaxNLocator

from schedlab.model.time_axis import SECONDS, TimeAxis
from schedlab.report.sheet import shown

_MINUTE, _HOUR, _DAY, _WEEK = (SECONDS[unit] for unit in ("minutes", "hours", "days", "weeks"))
_STEPS = [
    *(count * _MINUTE for count in (1, 2, 5, 10, 15, 30)),
    *(count * _HOUR for count in (1, 2, 3, 6, 12)),
    _DAY,
    2 * _DAY,
]


def ticks(first: float, last: float, axis: TimeAxis | None, most: int) -> list[tuple[float, str]]:
    """About `most` times at most, each with its label. Dates count from a Monday's midnight."""
    if axis is None:
        times = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(first, last)
        return [(float(time), shown(float(time))) for time in times if first <= time <= last]
    least = (last - first) * SECONDS[axis.unit] / most
    step = next((each for each in _STEPS if each >= least), math.ceil(least / _WEEK) * _WEEK)
    midnight = axis.start.replace(hour=0, minute=0, second=0, microsecond=0)
    monday = midnight - timedelta(days=midnight.weekday())
    origin, length = axis.time(monday), step / SECONDS[axis.unit]
    numbers = range(math.ceil((first - origin) / length), math.floor((last - origin) / length) + 1)
    dates = [monday + timedelta(seconds=number * step) for number in numbers]
    return [(axis.time(date), _label(date, step)) for date in dates]


def _label(date: datetime, step: float) -> str:
    if step > 3 * _WEEK:
        return f"{date.day} {date:%b %Y}"
    return f"{date:%a %H:%M}" if date.hour or date.minute else f"{date:%a} {date.day} {date:%b}"
