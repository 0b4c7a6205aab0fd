"""What a Gantt chart shows, as plain data: rows, bars, breaks, colours and the ticks of the time axis."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from colorsys import hsv_to_rgb, rgb_to_hsv
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from statistics import fmean
from typing import Any

from matplotlib.colors import CSS4_COLORS, to_hex, to_rgb
from matplotlib.ticker import MaxNLocator

from schedlab.model.calendar import SECONDS, TimeAxis
from schedlab.model.schedule import Operation
from schedlab.report.dates import format_duration, format_time, time_axis
from schedlab.report.drawing import BLUE, ORANGE
from schedlab.report.gantt.lanes import Lane, lanes_of
from schedlab.report.operations import Links, described, facts_of, route_links, working_intervals
from schedlab.report.resources import Use
from schedlab.report.sheet import shown
from schedlab.solving.result import Result

ROW_PER_JOB = 40
"""On one machine, up to this many jobs each have a row, so that a due date can't be mistaken."""
MAX_BREAKS = 2000
"""More than this many in a row would be too narrow to see."""
MAX_FAMILIES_NAMED = 30
LATE, SETUP, BREAK = "#d92d20", "#98a2b3", "#e4e7ec"
_PALETTE = (
    "#3b75af #e9a23b #4c9f70 #8e6bbf #45b3c2 #a9745b #e48cb5 #9aa832 #2b4a7a #f2d05b "
    "#9cc3e6 #20705a #c7b2e5 #a5d8a7 #7a3f6b #f5c49c #5c6bd6 #6b5b24 #b7e4e0 #c2569a"
)
_MINUTE, _HOUR, _DAY, _WEEK = (SECONDS[unit] for unit in ("minutes", "hours", "days", "weeks"))
_TICK_STEPS = [
    *(count * _MINUTE for count in (1, 2, 5, 10, 15, 30)),
    *(count * _HOUR for count in (1, 2, 3, 6, 12)),
    _DAY,
    2 * _DAY,
]


@dataclass(frozen=True)
class Bar:
    """The bar of a job, or of one `operation` of its route. `setup` lists the intervals of its setup, which
    breaks may interrupt.

    Its name goes on `longest`, its longest interval without a break. `facts` are the lines of its tooltip.
    """

    job: str
    row: int
    setup: list[tuple[float, float]]
    start: float
    end: float
    longest: tuple[float, float]
    due: float | None
    late: bool
    colour: str
    facts: list[str]
    fixed: bool = False
    operation: str = ""

    @property
    def text_colour(self) -> str:
        red, green, blue = to_rgb(self.colour)
        return "#101828" if 0.3 * red + 0.59 * green + 0.11 * blue > 0.58 else "#ffffff"


@dataclass(frozen=True)
class Timeline:
    """`breaks` are (row, from, to). `colours` is the legend. The axis runs from `first` to `last`.

    `lanes` are the resources below the rows, each with its bars. Such a bar's `row` is its unit.
    """

    rows: list[str]
    bars: list[Bar]
    breaks: list[tuple[int, float, float]]
    colours: dict[str, str]
    first: float
    last: float
    axis: TimeAxis | None
    now: float | None
    row_per_job: bool
    rejected: tuple[str, ...]
    lanes: list[tuple[Lane, list[Bar]]]

    @classmethod
    def of(cls, result: Result, row_per_job: bool | None = None) -> "Timeline":
        assert result.schedule is not None
        operations, rejected = result.schedule.operations, result.schedule.rejected
        machines = list(result.schedule.sequences())
        if has_steps := len(operations) > len(result.jobs) > 0:
            machines = _in_order_of_flow(operations)
        if row_per_job is None:
            row_per_job = len(machines) <= 1 and len(operations) + len(rejected) <= ROW_PER_JOB
        if row_per_job:
            operations = _job_by_job(operations) if has_steps else operations
            rows = [f"{each.machine}: {each.job}" if len(machines) > 1 else each.job for each in operations]
            rows = [each.label for each in operations] if has_steps else rows
            row_machines = [each.machine for each in operations]
        else:
            rows = row_machines = machines
        colours, places = _colours(result), {machine: row for row, machine in enumerate(machines)}
        links = route_links(result)
        bars = [
            _bar(result, each, index if row_per_job else places[each.machine], colours, links.get(each.key))
            for index, each in enumerate(operations)
        ]
        axis = time_axis(result)
        first, last = _span(bars, dated=axis is not None, with_due_dates=row_per_job)
        if axis and axis.date(2 * last) is None:
            axis = None
        breaks = list(_breaks(result, row_machines, first, last))
        now = result.details.get("replan", {}).get("now")
        now = now if now is not None and first <= now <= last else None
        legend = colours if len(colours) <= MAX_FAMILIES_NAMED else {}
        by_key = {(bar.job, bar.operation): bar for bar in bars}
        lanes = [(lane, list(_lane_bars(result, lane, by_key))) for lane in lanes_of(result)]
        return cls(rows, bars, breaks, legend, first, last, axis, now, row_per_job, tuple(rejected), lanes)

    @property
    def caption(self) -> str:
        """What the axis measures."""
        if self.axis is None:
            return "time"
        return f"{self.axis.date(self.first):%d %b %Y} to {self.axis.date(self.last):%d %b %Y}"


def _in_order_of_flow(operations: Sequence[Operation]) -> list[str]:
    """The machines by how far along their routes their operations are. Those of one name stay together."""
    by_job, shares = defaultdict(list), defaultdict(list)
    for each in sorted(operations, key=lambda each: each.start):
        by_job[each.job].append(each.machine)
    for machines in by_job.values():
        for place, machine in enumerate(machines):
            shares[_without_number(machine)].append((place + 0.5) / len(machines))
    return sorted(
        dict.fromkeys(each.machine for each in operations),
        key=lambda name: fmean(shares[_without_number(name)]),
    )


def _without_number(machine: str) -> str:
    return re.sub(r"\d+$", "", machine)


def _job_by_job(operations: Sequence[Operation]) -> tuple[Operation, ...]:
    by_start = sorted(operations, key=lambda each: each.start)
    place = {job: k for k, job in enumerate(dict.fromkeys(each.job for each in by_start))}
    return tuple(sorted(by_start, key=lambda each: place[each.job]))


def _colours(result: Result) -> dict[str, str]:
    """By family. Families that are named after colours, as in a dye house, get those."""
    details = (each for job in result.jobs.values() for each in job.get("operations", {"": job}).values())
    families = sorted({each["family"] for each in details if each.get("family")}, key=_natural_sort_key)
    if not families:
        return {"on time": BLUE, "late": ORANGE}
    palette = _PALETTE.split()
    for red, green, blue in map(to_rgb, palette[::-1]):  # the same again, darker
        palette.append(to_hex((0.55 * red, 0.55 * green, 0.55 * blue)))
    return {
        family: _named_colour(family) or palette[number % len(palette)]
        for number, family in enumerate(families)
    }


def _natural_sort_key(name: str) -> str:
    """Sorts F2 before F10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), name)


def _named_colour(name: str) -> str | None:
    """The CSS colour of that name, if any. It is softened, so that the marks of lateness stand out."""
    if (colour := CSS4_COLORS.get(name.lower().replace(" ", ""))) is None:
        return None
    hue, saturation, brightness = rgb_to_hsv(*to_rgb(colour))
    return to_hex(hsv_to_rgb(hue, 0.68 * saturation, 0.2 + brightness * (0.78 - 0.1 * saturation)))


def _bar(result: Result, operation: Operation, row: int, colours: dict[str, str], links: Links | None) -> Bar:
    job, machine, start, end = operation
    about: Mapping[str, Any] = facts_of(result, operation)
    setup, due, tardiness = about.get("setup", 0.0), about.get("due_date"), about.get("tardiness")
    step = f", operation {operation.operation}," if operation.operation else ""
    facts = [f"{job}{step} on {machine}", f"{format_time(result, start)} to {format_time(result, end)}"]
    if family := about.get("family"):
        facts.append(f"Family: {family}")
    if fixed := bool(about.get("fixed")):
        facts.append("Its start is fixed")
    if setup:
        crew = f", with {about['setup_resource']}" if "setup_resource" in about else ""
        facts.append(f"Setup: {format_duration(result, setup)}{crew}")
    if resources := about.get("resources"):
        facts.append(f"Holds: {', '.join(resources)}")
    for title, others in (("Comes from", links.before), ("Goes to", links.after)) if links else ():
        if others:
            facts.append(f"{title}: {described(others, job)}")
    if due is not None:
        status = f"late by {format_duration(result, tardiness)}" if tardiness else "on time"
        facts.append(f"Due {format_time(result, due)}, {status}")
    colour = colours.get(family or ("late" if tardiness else "on time"), BLUE)
    breaks = result.details.get("breaks", {}).get(machine, [])
    intervals = (
        list(working_intervals(breaks, about.get("setup_begin", start - setup), start)) if setup else []
    )
    longest = max(
        working_intervals(breaks, start, end), key=lambda each: each[1] - each[0], default=(start, end)
    )
    facts = [shown(fact) for fact in facts]
    return Bar(
        job,
        row,
        intervals,
        start,
        end,
        longest,
        due,
        bool(tardiness),
        colour,
        facts,
        fixed,
        operation.operation,
    )


def _lane_bars(result: Result, lane: Lane, bars: Mapping[tuple[str, str], Bar]) -> Iterator[Bar]:
    """Each looks like the bar of the operation that holds the unit, or like a setup."""
    for unit, uses in enumerate(lane.units):
        for use in uses:
            bar, span = bars[use.operation.key], (use.begin, use.end)
            if use.is_setup:
                bar = replace(bar, colour=SETUP, facts=_setup_facts(result, lane, use))
            yield replace(bar, row=unit, start=use.begin, end=use.end, longest=span, late=False, fixed=False)


def _setup_facts(result: Result, lane: Lane, use: Use) -> list[str]:
    return [
        shown(f"{lane.resource} sets up {use.operation.machine} for {use.operation.label}"),
        f"{format_time(result, use.begin)} to {format_time(result, use.end)}",
    ]


def _span(bars: list[Bar], dated: bool, with_due_dates: bool) -> tuple[float, float]:
    """The range of the time axis. Due dates far beyond the last job are left off the chart."""
    end = max((bar.end for bar in bars), default=0.0) or 1.0
    first = min((bar.setup[0][0] if bar.setup else bar.start for bar in bars), default=0.0) if dated else 0.0
    dues = [bar.due for bar in bars if with_due_dates and bar.due is not None]
    last = max([end, *(due for due in dues if due < first + 1.5 * (end - first))])
    margin = 0.01 * (last - first) or 1.0
    return max(0.0, first - margin), last + margin


def _breaks(
    result: Result, machines: list[str], first: float, last: float
) -> Iterator[tuple[int, float, float]]:
    for row, machine in enumerate(machines):
        spans = result.details.get("breaks", {}).get(machine, ())
        for begin, end in spans if len(spans) <= MAX_BREAKS else ():
            if (end := min(end, last)) > max(begin, first):
                yield row, max(begin, first), end


def ticks(first: float, last: float, axis: TimeAxis | None, most: int) -> list[tuple[float, str]]:
    """Up to about `most` round times or dates for the axis, with labels. Weeks begin on Monday."""
    if axis is None:
        times = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(first, last)
        return [(float(time), shown(float(time))) for time in times if first <= time <= last]
    least = (last - first) * SECONDS[axis.unit] / most
    step = next((each for each in _TICK_STEPS if each >= least), math.ceil(least / _WEEK) * _WEEK)
    midnight = axis.start.replace(hour=0, minute=0, second=0, microsecond=0)
    monday = midnight - timedelta(days=midnight.weekday())
    origin, length = axis.time(monday), step / SECONDS[axis.unit]
    numbers = range(math.ceil((first - origin) / length), math.floor((last - origin) / length) + 1)
    dates = [monday + timedelta(seconds=number * step) for number in numbers]
    return [(axis.time(date), _tick_label(date, step)) for date in dates]


def _tick_label(date: datetime, step: float) -> str:
    if step > 3 * _WEEK:
        return f"{date.day} {date:%b %Y}"
    return f"{date:%a %H:%M}" if date.hour or date.minute else f"{date:%a} {date.day} {date:%b}"
