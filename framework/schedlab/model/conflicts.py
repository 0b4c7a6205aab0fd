"""Quick infeasibility tests, each of which explains why a model has no feasible schedule."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from schedlab.errors import listing
from schedlab.model import bounds
from schedlab.model.crisp import Model
from schedlab.model.resources import Hold, holds_of, overloads
from schedlab.model.schedule import with_tolerance
from schedlab.model.setups import setups_after, shortest_setups
from schedlab.model.timing import completion_time, earliest_start

TimeFormat = Callable[[float], str]
"""Writes a time as the user knows it."""


def conflicts(model: Model, shown: TimeFormat = "{:g}".format) -> Iterator[str]:
    """A message for each cause of infeasibility found. `shown` formats the times in it."""
    required = model.is_required
    if late := [model.jobs[j] for j in np.flatnonzero(required & bounds.jobs_missing_deadline(model))]:
        yield f"Job {listing(late)} can't meet its deadline."
    if model.has_breaks and model.breaks == "avoid":
        longest = np.array([calendar.longest_period for calendar in model.calendars])
        fits = np.isfinite(model.processing_time) & (model.processing_time <= with_tolerance(longest))
        if long := [model.label(row) for row in np.flatnonzero(required[model.job_of] & ~fits.any(axis=1))]:
            yield (
                f"Job {listing(long)} is longer than any shift of its machines. "
                "Set problem.breaks=pause to let it span a break."
            )
    for machine, jobs in enumerate(fixed_sequences(model)):
        for previous, job in pairwise([-1, *jobs]):
            if conflict := _fixed_start_conflict(model, machine, previous, job, shown):
                assert model.fixed_start is not None
                place = f"{shown(model.fixed_start[job])} on {model.machines[machine]}"
                yield f"Job {model.label(job)} is fixed at {place}, {conflict}."
    if model.routes and model.fixed_start is not None:
        heads = bounds.heads(model)
        for row in np.flatnonzero(heads > with_tolerance(model.fixed_start)):
            yield (
                f"Job {model.label(row)} is fixed at {shown(model.fixed_start[row])}, "
                f"but the work before it can't arrive until {shown(heads[row])}."
            )
    for group in fixed_overloads(model):
        name, users = group[0].resource, listing([model.label(hold.row) for hold in group])
        yield (
            f"Jobs {users} are fixed so that they need {len(group)} of the resource {name} at "
            f"{shown(group[-1].begin)}, but its count is {model.resources[name]}."
        )


def fixed_overloads(model: Model) -> Iterator[list[Hold]]:
    """The groups of fixed operations that need more of a resource than there is, whatever else is planned."""
    if model.fixed_start is None or not model.has_resources:
        return
    holds, least_setups = [], shortest_setups(model)
    for machine, rows in enumerate(fixed_sequences(model)):
        for row in rows:
            start, time = float(model.fixed_start[row]), model.processing_time[row, machine]
            end = completion_time(model, machine, start, time, model.deterioration_rate[row])
            holds += holds_of(model, row, machine, least_setups[row], start, end)
    yield from overloads(model, holds)


def fixed_sequences(model: Model) -> list[list[int]]:
    """Each machine's fixed jobs, in the order of their starts."""
    sequences: list[list[int]] = [[] for _ in model.machines]
    if model.fixed_start is not None:
        times = model.processing_time.min(axis=1)
        for job in np.lexsort((times, model.fixed_start))[: model.is_fixed.sum()].tolist():
            sequences[model.processing_time[job].argmin()].append(job)
    return sequences


def _fixed_start_conflict(
    model: Model, machine: int, previous: int, job: int, shown: TimeFormat
) -> str | None:
    assert model.fixed_start is not None
    start, starts = float(model.fixed_start[job]), model.fixed_start
    times, rates = model.processing_time[:, machine], model.deterioration_rate
    release, deadline = model.release_date[model.job_of[job]], model.deadline[model.job_of[job]]
    if release > with_tolerance(start):
        return f"before its release at {shown(release)}"
    if model.calendars and (works := model.calendars[machine].first_start(start)) > with_tolerance(start):
        return f"inside a break or before the machine is free: it next works at {shown(works)}"
    if earliest_start(model, machine, start, 0.0, times[job], rates[job]) > with_tolerance(start):
        return "but would run into a break, which problem.breaks=avoid forbids"
    if completion_time(model, machine, start, times[job], rates[job]) > with_tolerance(deadline):
        return "and so misses its deadline"
    free = (
        0.0
        if previous < 0
        else completion_time(model, machine, starts[previous], times[previous], rates[previous])
    )
    if free > with_tolerance(start):
        return f"over the fixed job {model.label(previous)}, which runs until {shown(free)}"

    def in_time(begin: float, work: float) -> bool:
        return bool(earliest_start(model, machine, begin, work, 0.0, 0.0) <= with_tolerance(start))

    setup = model.setup_between(machine, previous, job)
    if in_time(max(free, release), setup) or (previous >= 0 and times[previous] == 0):
        return None
    if _can_be_bridged(model, machine, previous, job, free, in_time):
        return None
    after = f" after job {model.label(previous)}" if previous >= 0 else ""
    return f"which leaves too little time for its setup of {setup:g}{after}"


def _can_be_bridged(
    model: Model,
    machine: int,
    previous: int,
    job: int,
    free: float,
    in_time: Callable[[float, float], bool],
) -> bool:
    """Whether running other jobs in between might allow the setup, by Dijkstra's shortest paths.

    That can happen where setup times break the triangle inequality.
    """
    times = np.where(model.is_fixed, np.inf, model.processing_time[:, machine])
    work = setups_after(model, machine, previous) + times
    family, seen = np.array(model.family or model.job_of), np.zeros(len(times), bool)
    while np.isfinite(least := work[between := int(work.argmin())]) and in_time(free, least):
        setups = setups_after(model, machine, between)
        if in_time(free, least + setups[job]) and in_time(model.earliest_begin[job], setups[job]):
            return True
        seen |= family == family[between] if model.setup_time is None else np.arange(len(seen)) == between
        work = np.where(seen, np.inf, np.minimum(work, least + setups + times))
    return False
