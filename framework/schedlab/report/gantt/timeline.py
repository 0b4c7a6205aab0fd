"""What a Gantt chart shows, as plain data: rows, bars, breaks and each machine's load."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

from schedlab.model.calendar import Period, TimeAxis, merged_periods, periods_without
from schedlab.model.schedule import Operation, with_tolerance
from schedlab.report.dates import format_duration, format_time, time_axis
from schedlab.report.drawing import BLUE
from schedlab.report.gantt.colours import SETUP, colours_of, text_colour_on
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
Stretch = tuple[int, float, float]
"""A row, and from when to when."""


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
        return text_colour_on(self.colour)


@dataclass(frozen=True)
class Timeline:
    """`colours` is the legend. The axis runs from `first` to `last`. `downtime` is the part of the `breaks`
    that lies within shifts. `loads` has each row's, if the rows are machines.

    `lanes` are the resources below the rows, each with its bars. Such a bar's `row` is its unit.
    """

    rows: list[str]
    bars: list[Bar]
    breaks: list[Stretch]
    downtime: list[Stretch]
    loads: list[float]
    colours: dict[str, str]
    first: float
    last: float
    axis: TimeAxis | None
    now: float | None
    row_per_job: bool
    rejected: tuple[str, ...]
    lanes: list[tuple[Lane, list[Bar]]]

    @classmethod
    def of(
        cls, result: Result, row_per_job: bool | None = None, colours: dict[str, str] | None = None
    ) -> "Timeline":
        assert result.schedule is not None
        operations, rejected = result.schedule.operations, result.schedule.rejected
        breaks, machines = result.details.get("breaks", {}), list(result.schedule.sequences())
        if has_steps := len(operations) > len(result.jobs) > 0:
            machines = list(dict.fromkeys([*_in_order_of_flow(operations), *breaks]))
        else:
            machines = list(dict.fromkeys([*breaks, *machines]))
        if row_per_job is None:
            row_per_job = len(machines) <= 1 and len(operations) + len(rejected) <= ROW_PER_JOB
        if row_per_job:
            operations = _job_by_job(operations) if has_steps else operations
            rows = [f"{each.machine}: {each.job}" if len(machines) > 1 else each.job for each in operations]
            rows = [each.label for each in operations] if has_steps else rows
            row_machines = [each.machine for each in operations]
        else:
            rows = row_machines = machines
        colours, places = (
            colours or colours_of(result),
            {machine: row for row, machine in enumerate(machines)},
        )
        links = route_links(result)
        bars = [
            _bar(result, each, index if row_per_job else places[each.machine], colours, links.get(each.key))
            for index, each in enumerate(operations)
        ]
        axis = time_axis(result)
        first, last = _span(bars, dated=axis is not None, with_due_dates=row_per_job)
        if axis and axis.date(2 * last) is None:
            axis = None
        stops = [_stretches(each, row_machines) for each in (breaks, result.details.get("downtime", {}))]
        by_row, end = defaultdict(list), max((bar.end for bar in bars), default=0.0)
        for bar in bars:
            by_row[bar.row].append(bar)
        loads = [] if row_per_job else [_load(result, x, by_row[row], end) for row, x in enumerate(machines)]
        legend = colours if len(colours) <= MAX_FAMILIES_NAMED else {}
        by_key = {(bar.job, bar.operation): bar for bar in bars}
        lanes = [(lane, list(_lane_bars(result, lane, by_key))) for lane in lanes_of(result)]
        now, rejected = result.now or None, tuple(rejected)
        whole = cls(
            rows,
            bars,
            stops[0],
            stops[1],
            loads,
            legend,
            first,
            last,
            axis,
            now,
            row_per_job,
            rejected,
            lanes,
        )
        return whole.within(min(first, now or first), last)

    def within(self, first: float, last: float) -> "Timeline":
        """With the axis from `first` to `last`, and only what lies there."""

        def clipped(stretches: list[Stretch]) -> list[Stretch]:
            return [(row, max(a, first), min(b, last)) for row, a, b in stretches if b > first and a < last]

        def visible(bars: list[Bar]) -> list[Bar]:
            return [x for x in bars if x.end >= first and (x.setup[0][0] if x.setup else x.start) <= last]

        return replace(
            self,
            first=first,
            last=last,
            bars=visible(self.bars),
            breaks=clipped(self.breaks),
            downtime=clipped(self.downtime),
            now=self.now if self.now is not None and first <= self.now <= last else None,
            lanes=[(lane, visible(bars)) for lane, bars in self.lanes],
        )

    @property
    def closed(self) -> list[Period]:
        """When no machine has a shift. Downtime doesn't count, since a planner must see it."""
        whole, breaks = [(self.first, self.last)], defaultdict(list)
        for row, begin, end in self.breaks:
            breaks[row].append((begin, end))
        shifts = [each for row in range(len(self.rows)) for each in periods_without(whole, breaks[row])]
        shifts += [(begin, end) for _, begin, end in self.downtime]
        return periods_without(whole, merged_periods(shifts)) if shifts else []

    def has_begun(self, bar: Bar) -> bool:
        return self.now is not None and with_tolerance(bar.start) < self.now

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


def _bar(result: Result, operation: Operation, row: int, colours: dict[str, str], links: Links | None) -> Bar:
    job, machine, start, end = operation
    about: Mapping[str, Any] = facts_of(result, operation)
    setup, due, tardiness = about.get("setup", 0.0), about.get("due_date"), about.get("tardiness")
    step = f", operation {operation.operation}," if operation.operation else ""
    facts = [f"{job}{step} on {machine}", f"{format_time(result, start)} to {format_time(result, end)}"]
    facts += [f"{name.capitalize()}: {about[name]}" for name in ("customer", "quantity") if name in about]
    if family := about.get("family"):
        facts.append(f"Family: {family}")
    if fixed := bool(about.get("fixed")) and with_tolerance(start) >= result.now:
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


def _stretches(by_machine: Mapping[str, Sequence[Period]], machines: list[str]) -> list[Stretch]:
    """`machines` has each row's."""
    periods = (by_machine.get(machine, ()) for machine in machines)
    return [(row, *each) for row, own in enumerate(periods) if len(own) <= MAX_BREAKS for each in own]


def _load(result: Result, machine: str, bars: list[Bar], end: float) -> float:
    """The share of its working time, from now to the plan's end, that goes into operations and setups."""
    breaks = result.details.get("breaks", {}).get(machine, [])

    def working(periods: Sequence[Period]) -> float:
        return sum(b - a for x, y in periods for a, b in working_intervals(breaks, max(x, result.now), y))

    busy = working([period for bar in bars for period in (*bar.setup, (bar.start, bar.end))])
    return min(1.0, busy / (working([(0.0, end)]) or 1.0))
