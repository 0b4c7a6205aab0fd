"""Simulates a schedule's sequences under other times, such as fuzzy bounds or random scenarios."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from schedlab.model.crisp import Model
from schedlab.model.precedence_order import in_precedence_order
from schedlab.model.resources import Hold, Units, holds_of, setup_begin
from schedlab.model.schedule import Operation, Schedule, with_tolerance
from schedlab.model.timing import arrival_time, completion_time, earliest_start, earliest_times

Numbers = Callable[[str, tuple[int, ...]], Any]
"""Given the name of one of the model's numbers and an index into it, its value in each scenario."""


class Step(NamedTuple):
    """An operation with the indices of its job, its machine, and its own `row` in the model.

    `previous` is the row before it on the machine, or -1. `waits` is true if its start is fixed or
    follows inserted idle time.
    """

    operation: Operation
    job: int
    machine: int
    previous: int
    setup: float
    waits: bool
    row: int
    holds: tuple[Hold, ...] = ()


def steps(model: Model, schedule: Schedule) -> Iterator[Step]:
    """Each comes after those that it waits for, on its machine, in its route and for a resource."""
    ends, units = {-1: 0.0}, Units(model)
    for operation, row, k, previous in in_precedence_order(model, schedule):
        setup, free, arrival = (
            model.setup_between(k, previous, row),
            ends[previous],
            arrival_time(model, row, ends),
        )
        if holds := holds_of(model, row, k, setup, operation.start, operation.end):
            free, arrival = (
                max(free, units.free_from(holds, True)),
                max(arrival, units.free_from(holds, False)),
            )
        earliest = earliest_times(model, k, previous, free, row, arrival)[0]
        waits = bool(model.is_fixed[row] or operation.start > with_tolerance(earliest))
        ends[row] = operation.end
        for hold in holds:
            units.take(hold.resource, hold.begin, hold.end)
        yield Step(operation, int(model.job_of[row]), k, previous, setup, waits, row, tuple(holds))


def replay(model: Model, plan: list[Step], numbers: Numbers) -> Iterator[tuple[Step, Any, Any]]:
    """Each step's setup and completion time per scenario. A step that `waits` never starts early.

    Resources serve the steps in their planned order.
    """
    free: dict[int, Any] = {}
    arrivals: dict[int, Any] = {}
    units = Units(model)
    for step in plan:
        row, k = step.row, step.machine
        setup = sum((numbers(name, index) for name, index in model.setup_parts(k, step.previous, row)), 0.0)
        begin = np.maximum(free.get(k, 0.0), numbers("release_date", (step.job,)))
        begin = begin if model.is_fixed[row] else np.maximum(begin, model.now)
        time, rate = numbers("processing_time", (row, k)), numbers("deterioration_rate", (row,))
        not_before = np.maximum(step.operation.start if step.waits else 0.0, arrivals.pop(row, 0.0))
        if step.holds:
            begin = np.maximum(begin, units.free_from(step.holds, True))
            not_before = np.maximum(not_before, units.free_from(step.holds, False))
        if model.calendars:
            start, free[k] = _times_under_calendar(model, k, begin, setup, not_before, time, rate)
        else:
            start = np.maximum(begin + setup, not_before)
            free[k] = start + time + rate * start
        for hold in step.holds:
            if hold.is_setup:
                units.take(hold.resource, np.vectorize(partial(setup_begin, model, k))(setup, start), start)
            else:
                units.take(hold.resource, start, free[k])
        for successor in model.routes.successors[row] if model.routes else ():
            lag = 0.0 if model.lag is None else numbers("lag", (row,))
            arrivals[successor] = np.maximum(arrivals.get(successor, 0.0), free[k] + lag)
        yield step, setup, free[k]


def job_ends(replayed: Iterable[tuple[Step, Any, Any]]) -> dict[int, Any]:
    """By the number of each job, when its last operation ends in each scenario of a `replay`."""
    ends: dict[int, Any] = {}
    for step, _, end in replayed:
        ends[step.job] = np.maximum(ends.get(step.job, end), end)
    return ends


def delayed(model: Model, schedule: Schedule, wanted: Mapping[int, float]) -> Schedule:
    """The same machine orders, where each operation waits for the start that is `wanted` for its row."""
    timed, ends = {}, {-1: 0.0}
    for operation, row, k, previous in in_precedence_order(model, schedule):
        not_before = max(
            arrival_time(model, row, ends), 0.0 if model.is_fixed[row] else round(wanted[row], 11)
        )
        start, ends[row] = map(float, earliest_times(model, k, previous, ends[previous], row, not_before))
        timed[operation.key] = operation._replace(start=start, end=ends[row])
    return Schedule(tuple(timed[each.key] for each in schedule.operations), schedule.rejected)


def _times_under_calendar(model: Model, machine: int, *scenarios: Any) -> tuple[np.ndarray, np.ndarray]:
    """A job's start and end in each scenario.

    One too long for any shift pauses, even if `breaks` is "avoid".
    """
    calendar = model.calendars[machine]

    def times(begin: float, setup: float, planned: float, time: float, rate: float) -> tuple[float, float]:
        ready = max(calendar.after_work(begin, setup), planned)
        start = earliest_start(model, machine, ready, 0.0, time, rate)
        start = start if start < np.inf else calendar.first_start(ready)
        return start, completion_time(model, machine, start, time, rate)

    return np.vectorize(times, [float, float])(*scenarios)
