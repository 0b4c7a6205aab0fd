"""Work in progress: how an operation that is reported to be running is fixed in a model."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from schedlab.model import Model, with_tolerance
from schedlab.model.calendar import Calendar


class Running(NamedTuple):
    """`work` is its processing time in the model, and `calendar` its machine's, with room for it.

    It `is_first` on its machine unless all that the old plan had before it stays in the model.
    """

    machine: int
    start: float
    end: float
    work: float
    remaining: float
    calendar: Calendar
    is_first: bool = True


def running(
    model: Model, row: int, machine: int, start: float, remaining: float | None, now: float
) -> Running:
    """The shop floor is believed: the machine was working at `start`, whatever its calendar says.

    From `now` on, the rest pauses for breaks, even where `model.breaks` is "avoid".
    """
    stated = model.calendars[machine] if model.calendars else Calendar()
    calendar = calendar_of_running(model, machine, start)
    if remaining is None:
        times = model.processing_time[row]
        time = times[machine] if np.isfinite(times[machine]) else times.min()
        time += model.deterioration_rate[row] * max(start, 0.0)
        remaining = max(0.0, float(time) - calendar.work_between(start, now))
    start, end = max(start, 0.0), calendar.after_work(now, remaining)
    if with_tolerance(start) >= now:
        start = calendar.first_start(now)
    end = max(start, end)
    opened_until = end if model.breaks == "avoid" else min(now, calendar.first_start(start))
    calendar = calendar.opened(start, opened_until)
    work = calendar.work_between(start, end)
    if end < stated.available_from:
        calendar = replace(calendar, downtime=[*calendar.downtime, (end, stated.available_from)])
    return Running(machine, start, end, work, remaining, calendar)


def calendar_of_running(model: Model, machine: int, start: float) -> Calendar:
    """A later `available_from` says when the machine is free after this operation, and doesn't stop it."""
    stated = model.calendars[machine] if model.calendars else Calendar()
    return replace(stated, available_from=0.0) if stated.available_from > start else stated


def with_running(model: Model, operations: Mapping[int, Running]) -> Model:
    """With each of these rows fixed. Its waiting is over, and one that is first has no more setup."""
    machines = range(len(model.machines))
    times, rates = model.processing_time.copy(), model.deterioration_rate.copy()
    releases, deadlines = model.release_date.copy(), model.deadline.copy()
    fixed = np.full(len(times), np.nan) if model.fixed_start is None else model.fixed_start.copy()
    setups = None if model.job_setup_time is None else model.job_setup_time.copy()
    calendars = list(model.calendars or [Calendar() for _ in machines])
    initial, changeovers = list(model.initial_family or [None for _ in machines]), model.changeover_time
    for row, (machine, start, _, work, _, calendar, is_first) in operations.items():
        job = model.job_of[row]
        times[row], rates[row], fixed[row] = np.inf, 0.0, start
        times[row, machine], calendars[machine], releases[job] = work, calendar, 0.0
        if model.optional or np.count_nonzero(model.job_of == job) == 1:
            deadlines[job] = np.inf
        if is_first and setups is not None:
            setups[row] = 0.0
        if is_first and changeovers is not None:
            family = model.family_numbers[0][row]
            initial[machine] = model.families[family]
            if changeovers[machine % len(changeovers), family + 1, family] > 0:  # even within the family
                changeovers = np.array([changeovers[k % len(changeovers)] for k in machines])
                initial[machine], changeovers[machine, 0, family] = None, 0.0
    return replace(
        model,
        processing_time=times,
        deterioration_rate=rates,
        release_date=releases,
        deadline=deadlines,
        fixed_start=fixed,
        job_setup_time=setups,
        changeover_time=changeovers,
        calendars=tuple(calendars),
        initial_family=tuple(initial),
        routes=model.routes and model.routes.unblocked(operations),
    )
