"""The marks on a Gantt chart's time axis."""

import math
from datetime import datetime, timedelta

from matplotlib.ticker import MaxNLocator

from schedlab.model.calendar import SECONDS, TimeAxis
from schedlab.report.gantt.scale import Scale
from schedlab.report.sheet import shown

_MINUTE, _HOUR, _DAY, _WEEK = (SECONDS[unit] for unit in ("minutes", "hours", "days", "weeks"))
_STEPS = [
    *(count * _MINUTE for count in (1, 2, 5, 10, 15, 30)),
    *(count * _HOUR for count in (1, 2, 3, 6, 12)),
    _DAY,
    2 * _DAY,
]
Tick = tuple[float, str]


def ticks(first: float, last: float, axis: TimeAxis | None, most: int) -> list[Tick]:
    """Up to about `most` round times or dates for the axis, with labels. Weeks begin on Monday."""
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


def ticks_on(scale: Scale, axis: TimeAxis | None, most: int) -> list[Tick]:
    """A mark that is folded away moves to where work resumes, and names the day if that is a new one."""
    first, last = scale.time(0), scale.time(1)
    if not scale.folded:
        return ticks(first, last, axis, most)
    found: list[Tick] = []
    marks = ticks(first, last, axis, math.ceil(most * (last - first) / scale.open_time))
    for time, label in [(first, ""), *marks]:
        place = scale.unfolded(time)
        if place != time or not label:
            date = axis.date(place) if axis else None
            is_new_day = date and (not found or not found[-1][1].startswith(f"{date:%a}"))
            label = (
                _label(date.replace(hour=0, minute=0) if is_new_day else date, _DAY) if date else shown(place)
            )
        if not found or scale.share(place) - scale.share(found[-1][0]) > 0.8 / most:
            found.append((place, label))
        elif place != time and place != found[-1][0]:
            found[-1] = place, label
    return found


def _label(date: datetime, step: float) -> str:
    if step > 3 * _WEEK:
        return f"{date.day} {date:%b %Y}"
    return f"{date:%a %H:%M}" if date.hour or date.minute else f"{date:%a} {date.day} {date:%b}"
