"""Simulates a schedule's job sequences under other times, such as fuzzy bounds or random scenarios."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, NotRequired, TypedDict

import numpy as np

from schedlab.model.crisp import Model
from schedlab.model.instance import Instance
from schedlab.model.schedule import Operation, Schedule, with_tolerance
from schedlab.model.timing import completion_time, earliest_start, earliest_times

Numbers = Callable[[str, tuple[int, ...]], Any]
"""Given the name of one of the model's numbers and an index into it, its value in each scenario."""


class Step(NamedTuple):
    """An operation with the indices of its job, machine and predecessor (-1 for none).

    `waits` is true if its start is fixed or follows inserted idle time.
    """

    operation: Operation
    job: int
    machine: int
    previous: int
    setup: float
    waits: bool


def steps(model: Model, schedule: Schedule) -> Iterator[Step]:
    jobs = {job: j for j, job in enumerate(model.jobs)}
    machines = {machine: k for k, machine in enumerate(model.machines)}
    last: dict[str, tuple[int, float]] = {}
    for operation in schedule.operations:
        j, (previous, free) = jobs[operation.job], last.get(operation.machine, (-1, 0.0))
        k = machines[operation.machine]
        setup, earliest = model.setup_between(k, previous, j), earliest_times(model, k, previous, free, j)[0]
        waits = model.is_fixed[j] or operation.start > with_tolerance(earliest)
        last[operation.machine] = j, operation.end
        yield Step(operation, j, k, previous, setup, bool(waits))


def replay(model: Model, plan: list[Step], numbers: Numbers) -> Iterator[tuple[Step, Any, Any]]:
    """Each step's setup and completion time per scenario. A step that `waits` never starts early."""
    free: dict[int, Any] = {}
    for step in plan:
        j, k = step.job, step.machine
        setup = sum((numbers(name, index) for name, index in model.setup_parts(k, step.previous, j)), 0.0)
        begin = np.maximum(free.get(k, 0.0), numbers("release_date", (j,)))
        begin = begin if model.is_fixed[j] else np.maximum(begin, model.now)
        time, rate = numbers("processing_time", (j, k)), numbers("deterioration_rate", (j,))
        planned = step.operation.start if step.waits else 0.0
        if model.calendars:
            free[k] = _ends_under_calendar(model, k, begin, setup, planned, time, rate)
        else:
            start = np.maximum(begin + setup, planned)
            free[k] = start + time + rate * start
        yield step, setup, free[k]


def _ends_under_calendar(model: Model, machine: int, *scenarios: Any) -> np.ndarray:
    """A job's end in each scenario. One too long for any shift pauses, even if `breaks` is "avoid"."""
    calendar = model.calendars[machine]

    def end(begin: float, setup: float, planned: float, time: float, rate: float) -> float:
        ready = max(calendar.after_work(begin, setup), planned)
        start = earliest_start(model, machine, ready, 0.0, time, rate)
        return completion_time(
            model, machine, start if start < np.inf else calendar.first_start(ready), time, rate
        )

    return np.vectorize(end, [float])(*scenarios)


class JobDetails(TypedDict):
    """A scheduled job in `Result.jobs`. The optional keys are there if the model has what they describe."""

    setup: float
    due_date: float | None
    tardiness: float
    fixed: NotRequired[bool]
    family: NotRequired[str]
    setup_begin: NotRequired[float]
    """Under a calendar, where a break may lie within the setup."""
    completion: NotRequired[list[float]]
    """For fuzzy data: the triangular completion time, and the degrees to which it meets the due date."""
    possibility: NotRequired[float]
    necessity: NotRequired[float]


def job_details(instance: Instance, model: Model, schedule: Schedule) -> dict[str, JobDetails]:
    """Each scheduled job's setup, due date and tardiness.

    With fuzzy data, also its fuzzy completion time, and the possibility and necessity of being on time.
    """
    plan = list(steps(model, schedule))
    details: dict[str, JobDetails] = {}
    for step in plan:
        due, end = float(model.due_date[step.job]), step.operation.end
        late = end - due if end > with_tolerance(due) else 0.0
        details[step.operation.job] = {
            "setup": step.setup,
            "due_date": due if due < np.inf else None,
            "tardiness": late,
        }
        if model.is_fixed[step.job]:
            details[step.operation.job]["fixed"] = True
        if model.family:
            details[step.operation.job]["family"] = model.family[step.job]
        if model.has_breaks:
            begin = model.calendars[step.machine].before_work(step.operation.start, step.setup)
            details[step.operation.job]["setup_begin"] = begin

    def fuzzy_value(name: str, index: tuple[int, ...]) -> np.ndarray:
        return np.array([values[index] for values in instance.triangle(name)])

    for step, _, end in replay(model, plan, fuzzy_value) if instance.fuzzy_numbers else ():
        dates = fuzzy_value("due_date", (step.job,))
        details[step.operation.job] |= {
            "completion": end.tolist(),
            "possibility": _degree(dates[2] - end[0], dates[1] - end[1]),
            "necessity": _degree(dates[1] - end[1], dates[0] - end[2]),
        }
    return details


def breaks_of(model: Model, schedule: Schedule) -> dict[str, list[tuple[float, float]]]:
    """When each machine doesn't work, up to the schedule's end."""
    end = max((each.end for each in schedule.operations), default=0.0)
    return {machine: calendar.breaks_until(end) for machine, calendar in zip(model.machines, model.calendars)}


def _degree(most: float, least: float) -> float:
    """The possibility or necessity that a slack is at least 0, if it falls linearly from most to least."""
    if least >= -1e-7:
        return 1.0
    return float(max(most, 0.0) / (most - least)) if most > 0 else 0.0
