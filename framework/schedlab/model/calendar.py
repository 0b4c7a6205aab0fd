"""Machine calendars: shifts and downtime, and arithmetic in working time."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import count, islice, takewhile

from schedlab import limits
from schedlab.errors import InputError
from schedlab.model.schedule import with_tolerance

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}


@dataclass(frozen=True)
class TimeAxis:
    """Time 0 is `start`. A bare date means its 00:00."""

    start: datetime
    unit: str

    def time(self, date: datetime) -> float:
        return (date - self.start).total_seconds() / SECONDS[self.unit]

    def date(self, time: float) -> datetime | None:
        """None if the time lies beyond the calendar."""
        try:
            return self.start + timedelta(seconds=round(time * SECONDS[self.unit]))
        except OverflowError:
            return None


Period = tuple[float, float]
"""From a time up to another."""


@dataclass(frozen=True)
class Calendar:
    """A machine works during its `shifts` and `overtime`, less its `downtime`, from `available_from` on.

    All are in the model's time. The shifts repeat every `cycle`, which is a week if that time is in
    hours. Without shifts the machine always works. Shifts that touch have no break between them.
    """

    shifts: Sequence[Period] = ()
    downtime: Sequence[Period] = ()
    available_from: float = 0.0
    cycle: float = 168.0
    overtime: Sequence[Period] = ()
    """Working periods that happen once."""

    def __repr__(self) -> str:
        """Models' stored fingerprints depend on this text."""
        names = [each.name for each in fields(self) if each.name != "overtime" or self.overtime]
        return f"Calendar({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    def __post_init__(self) -> None:
        for name in ("shifts", "downtime", "overtime"):
            object.__setattr__(self, name, _checked(name, getattr(self, name)))
        if not 0 < self.cycle <= limits.MAGNITUDE or not abs(self.available_from) <= limits.MAGNITUDE:
            raise InputError("A calendar needs a cycle above 0, and a finite available_from.")
        object.__setattr__(self, "available_from", max(0.0, float(self.available_from)))
        object.__setattr__(self, "cycle", float(self.cycle))
        if len(self.shifts) * self._regular_from / self.cycle > limits.WORKING_PERIODS:
            raise InputError(
                f"A calendar has over {limits.WORKING_PERIODS:,} shifts before its last downtime ends."
            )

    @property
    def has_breaks(self) -> bool:
        """Whether work stops at any time after it has begun."""
        return len(self.first_periods) != 1 or bool(self.repeated_periods)

    @cached_property
    def first_periods(self) -> list[Period]:
        """The working periods until the last downtime. Without shifts, the last one never ends."""
        closed = merged_periods([(-math.inf, self.available_from), *self.downtime])
        if not self._pattern:
            return periods_without([(0.0, math.inf)], closed)
        cycles = range(-1, self._first_regular_cycle)
        regular = [period for number in cycles for period in self._cycle(number)]
        return periods_without(
            merged_periods([*regular, *self.overtime]) if self.overtime else regular, closed
        )

    @cached_property
    def repeated_periods(self) -> list[Period]:
        """The working periods of the cycle after `first_periods`, which then repeats for ever."""
        return self._cycle(self._first_regular_cycle)

    @cached_property
    def longest_period(self) -> float:
        """The longest stretch of work without a break."""
        return max(end - begin for begin, end in (*self.first_periods, *self.repeated_periods))

    def periods_from(self, time: float) -> Iterator[Period]:
        """The working periods from `time` on, in order. One that is under way is cut to begin at `time`."""
        first, repeated, threshold = self.first_periods, self.repeated_periods, with_tolerance(time)
        for index in range(bisect_right(first, threshold, key=lambda period: period[1]), len(first)):
            yield max(time, first[index][0]), first[index][1]
        if repeated:
            for number in count(max(0, int((time - repeated[0][0]) // self.cycle))):
                shift = number * self.cycle
                yield from ((max(time, a + shift), b + shift) for a, b in repeated if b + shift > threshold)

    def after_work(self, time: float, work: float) -> float:
        """The time at which `work` units of working time have passed since `time`."""
        if work <= 0 or time + work > limits.MAGNITUDE:
            return time + work
        periods = self.periods_from(time)
        skipped = 0.0
        while True:
            begin, end = next(periods)
            if begin + work <= with_tolerance(end):
                return begin + work + skipped
            work -= end - begin
            if self.repeated_periods and begin >= self.repeated_periods[0][0]:
                cycles = max(0.0, work // self._work_per_cycle - 1)
                work, skipped = work - cycles * self._work_per_cycle, skipped + cycles * self.cycle

    def before_work(self, time: float, work: float) -> float:
        """The latest instant from which this much working time passes by `time`."""
        reach = work
        while work > 0:
            since, left = max(0.0, time - reach), work
            periods = takewhile(lambda period: period[0] < time, self.periods_from(since))
            for begin, end in reversed([(begin, min(end, time)) for begin, end in periods]):
                if left <= with_tolerance(end - begin):
                    return end - left
                left -= end - begin
            if since == 0:
                return since
            reach *= 4
        return time

    def work_between(self, begin: float, end: float) -> float:
        """The working time from `begin` to `end`. Before time 0, the shifts are taken to have held."""
        if begin < 0:
            shift = math.ceil(-begin / self.cycle) * self.cycle
            before = Calendar(self.shifts, cycle=self.cycle).work_between(begin + shift, min(end, 0) + shift)
            return before + self.work_between(0.0, end)
        periods = takewhile(lambda period: period[0] < end, self.periods_from(begin))
        return sum((min(stop, end) - start for start, stop in periods), 0.0)

    def opened(self, begin: float, end: float) -> "Calendar":
        """With no break from `begin` to `end`."""
        if with_tolerance(self.work_between(begin, end)) >= end - begin:
            return self
        overtime = [*self.overtime, (begin, end)] if self.shifts else self.overtime
        downtime = periods_without(merged_periods(self.downtime), [(begin, end)])
        return replace(self, downtime=downtime, overtime=overtime)

    def breaks_until(self, time: float, most: int = 5000) -> list[Period]:
        """The non-working periods that begin before `time`, up to `most` of them."""
        breaks, free = [], 0.0
        for begin, end in islice(self.periods_from(0.0), most):
            if free >= time:
                break
            if begin > free:
                breaks.append((free, begin))
            free = end
        return breaks

    def first_start(self, time: float, length: float = 0.0, growth: float = 0.0) -> float:
        """The first working instant from `time` at which length + growth × that instant fits unbroken.

        It is infinite if there is none.
        """
        if time > limits.MAGNITUDE:
            return math.inf if self.repeated_periods and length + growth > 0 else time
        for begin, end in self.periods_from(time):
            needed = length + growth * begin
            if begin + needed <= with_tolerance(end):
                return begin
            if needed > self.longest_period:
                break
        return math.inf

    @cached_property
    def _pattern(self) -> list[Period]:
        """The shifts that begin in the first cycle, merged. Empty if they leave no break."""
        begins = [(begin % self.cycle, end - begin) for begin, end in self.shifts]
        around = [
            (at + k * self.cycle, at + k * self.cycle + size) for at, size in begins for k in (-1, 0, 1)
        ]
        merged = merged_periods(around)
        if any(with_tolerance(end - begin) >= self.cycle for begin, end in merged):
            return []
        return [(begin, end) for begin, end in merged if 0 <= begin < self.cycle]

    @cached_property
    def _work_per_cycle(self) -> float:
        return sum(end - begin for begin, end in self._pattern)

    @property
    def _regular_from(self) -> float:
        # A cycle later, since overtime may run into the shift that follows it.
        overtime = [end + self.cycle for _, end in self.overtime]
        return max([self.available_from, *(end for _, end in self.downtime), *overtime])

    @property
    def _first_regular_cycle(self) -> int:
        return math.ceil(self._regular_from / self.cycle)

    def _cycle(self, number: int) -> list[Period]:
        return [(begin + number * self.cycle, end + number * self.cycle) for begin, end in self._pattern]


def _checked(name: str, periods: Iterable[Period]) -> tuple[Period, ...]:
    try:
        pairs = tuple(sorted((float(begin), float(end)) for begin, end in periods))
    except (TypeError, ValueError):
        raise InputError(f"A calendar's {name} must be pairs of numbers (from, to).") from None
    for begin, end in pairs:
        if not -limits.MAGNITUDE <= begin < end <= limits.MAGNITUDE:
            raise InputError(f"A calendar's {name} must end after they begin, unlike ({begin:g}, {end:g}).")
    return pairs


def merged_periods(periods: Iterable[Period]) -> list[Period]:
    merged: list[Period] = []
    for begin, end in sorted(periods):
        if merged and begin <= with_tolerance(merged[-1][1]):
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        else:
            merged.append((begin, end))
    return merged


def periods_without(periods: list[Period], closed: list[Period]) -> list[Period]:
    """The parts of `periods` outside `closed`. Both lists are sorted, and neither has overlaps."""
    left = []
    for begin, end in periods:
        index = bisect_right(closed, begin, key=lambda period: period[1])
        while index < len(closed) and closed[index][0] < end:
            left.append((begin, closed[index][0]))
            begin, index = closed[index][1], index + 1
        left.append((begin, end))
    return [(begin, end) for begin, end in left if end > with_tolerance(begin)]
