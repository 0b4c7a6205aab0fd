"""Why jobs are late: how late each would be alone in the plant, and what it waited for in the schedule."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from schedlab.model.calendar import Calendar
from schedlab.model.conflicts import fixed_sequences
from schedlab.model.crisp import Model
from schedlab.model.replay import Step, steps
from schedlab.model.resources import setup_begin
from schedlab.model.schedule import Schedule, with_tolerance
from schedlab.model.timing import arrival_time, completion_time, earliest_start

Limit = Literal["fixed start", "release", "predecessors", "begun work", "own work"]
"""What would make a job late even if it had the plant to itself."""
Wait = Literal["job", "predecessor", "changeover", "resource", "downtime", "break", "idle"]
_EPSILON = 1e-6


@dataclass(frozen=True)
class Lateness:
    """`unavoidable` is the job's tardiness if it had the plant to itself, and `limits` are the reasons.

    `waits` has the time that its critical path lost, by cause and by the name of a job, machine or resource.
    """

    job: str
    tardiness: float
    unavoidable: float
    limits: list[Limit]
    waits: dict[Wait, dict[str, float]] = field(default_factory=dict)


class _Span(NamedTuple):
    """A stretch of a machine's time. `work` is the working time in it."""

    begin: float
    end: float
    work: float
    cause: Wait
    name: str


def lateness(model: Model, schedule: Schedule, jobs: Collection[str] | None = None) -> list[Lateness]:
    """Of the late jobs, or of those among `jobs`. The latest comes first."""
    ends, timeline, found = schedule.job_ends(), _Timeline(model, schedule), []
    for j, job in enumerate(model.jobs):
        due = float(model.due_date[j])
        if (jobs is None or job in jobs) and ends.get(job, -np.inf) > with_tolerance(due):
            alone = min(ends[job], end_if_alone(model, j))
            unavoidable = alone - due if alone > with_tolerance(due) else 0.0
            limits = _limits(model, j) if unavoidable else []
            found.append(Lateness(job, ends[job] - due, unavoidable, limits, timeline.waits_of(j)))
    return sorted(found, key=lambda each: -each.tardiness)


def end_if_alone(model: Model, job: int, ignoring: Collection[Limit] = ()) -> float:
    """The end of a job that has the plant to itself, but for the jobs that it must wait for, and begun work.

    Each operation takes the machine on which it ends first.
    """
    ends: dict[int, float] = defaultdict(float)
    last = [-1] * len(model.machines)
    rows = _rows_needed(model, job, "predecessors" not in ignoring)
    for k, row, end in () if "begun work" in ignoring else _begun(model):
        if row not in rows:
            last[k], ends[row] = row, end
    for row in rows:
        rate, arrival = float(model.deterioration_rate[row]), arrival_time(model, row, ends)
        release = 0.0 if "release" in ignoring else float(model.release_date[model.job_of[row]])
        fixed = float(model.fixed_start[row]) if model.fixed_start is not None else np.nan
        options = []
        for k in np.flatnonzero(np.isfinite(model.processing_time[row])).tolist():
            time, start = float(model.processing_time[row, k]), fixed
            if np.isnan(fixed) or "fixed start" in ignoring:
                begin = max(release, ends[last[k]], 0.0 if fixed < model.now else model.now)
                start = earliest_start(
                    model, k, begin, model.setup_between(k, last[k], row), time, rate, arrival
                )
            options.append((completion_time(model, k, start, time, rate), k))
        ends[row], machine = min(options)
        last[machine] = row if ends[row] >= ends[last[machine]] else last[machine]
    return max(ends[row] for row in rows)


@lru_cache(maxsize=1)
def _begun(model: Model) -> list[tuple[int, int, float]]:
    """Each machine with the row and the end of its last operation whose work or setup has begun."""
    found = {}
    for k, rows in enumerate(fixed_sequences(model) if model.now else ()):
        for previous, row in pairwise([-1, *rows]):
            assert model.fixed_start is not None
            start, work = (
                float(model.fixed_start[row]),
                (model.processing_time[row, k], model.deterioration_rate[row]),
            )
            if setup_begin(model, k, model.setup_between(k, previous, row), start) <= model.now:
                found[k] = k, row, float(completion_time(model, k, start, *work))
    return list(found.values())


def _rows_needed(model: Model, job: int, with_predecessors: bool) -> list[int]:
    """In precedence order."""
    if (routes := model.routes) is None:
        return [job]
    jobs = [job]
    for each in jobs if with_predecessors else ():
        jobs += [other for other in routes.job_after[each] if other not in jobs]
    rows = [row for each in jobs for row in range(routes.first[each], routes.first[each + 1])]
    return sorted(rows, key=routes.place_in_order.__getitem__)


def _limits(model: Model, job: int) -> list[Limit]:
    """Lifts one limit after another, until the job would be on time."""
    due, end = with_tolerance(model.due_date[job]), end_if_alone(model, job)
    lifted: list[Limit] = []
    binding: list[Limit] = []
    candidates: tuple[Limit, ...] = ("fixed start", "release", "predecessors", "begun work")
    for limit in candidates:
        lifted.append(limit)
        if with_tolerance(earlier := end_if_alone(model, job, lifted)) < end:
            binding.append(limit)
        if (end := earlier) <= due:
            return binding
    return [*binding, "own work"]


class _Timeline:
    """What each machine does at each time of a schedule."""

    def __init__(self, model: Model, schedule: Schedule) -> None:
        self.model, self.steps = model, {step.row: step for step in steps(model, schedule)}
        self.calendars = model.calendars or (Calendar(),) * len(model.machines)
        self.shifts = [replace(each, downtime=(), available_from=0.0) for each in self.calendars]
        self.ends = {row: step.operation.end for row, step in self.steps.items()}
        self.releases = {(x.resource, round(x.end, 6)) for step in self.steps.values() for x in step.holds}
        self.spans: list[list[_Span]] = [[] for _ in model.machines]
        for step in self.steps.values():
            self.spans[step.machine] += self._spans_of(step)

    def waits_of(self, job: int) -> dict[Wait, dict[str, float]]:
        """Follows the job's critical path back from its last operation."""
        model, waits = self.model, defaultdict[Wait, dict[str, float]](lambda: defaultdict(float))
        row: int | None = max(_rows_needed(model, job, False), key=self.ends.__getitem__)
        while row is not None:
            step, earliest = self.steps[row], float(model.earliest_begin[row])
            ready = max(earliest, arrival_time(model, row, self.ends))
            if has_begun := with_tolerance(step.operation.start) < model.now:
                ready = step.operation.start  # the model may no longer have all that it waited for
            for cause, name, time in self._lost_by(step, ready):
                waits[cause][name] += time
            before = max(model.predecessors[row], key=self.ends.__getitem__, default=None)
            row = before if ready > earliest and not has_begun else None
            if row is not None and model.job_of[row] != job:
                waits["predecessor"][model.keys[row][0]] += ready - earliest
                row = None
        kept = {cause: {x: t for x, t in own.items() if t > _EPSILON} for cause, own in waits.items()}
        return {cause: own for cause, own in kept.items() if own}

    def _lost_by(self, step: Step, ready: float) -> Iterator[tuple[Wait, str, float]]:
        """From when the operation was ready until it ended, all but its own job's work."""
        (job, machine, start, end), k = step.operation, step.machine
        spans, calendar = self.spans[k], self.calendars[k]
        for span in spans[bisect_right(spans, ready, key=lambda each: each.end) :]:
            if with_tolerance(span.begin) >= start:
                break
            if (span.cause, span.name) != ("job", job):
                work = span.work if span.begin >= ready else calendar.work_between(ready, span.end)
                yield span.cause, span.name, work
        in_shifts = self.shifts[k].work_between(ready, end)
        yield "break", machine, end - ready - in_shifts
        yield "downtime", machine, in_shifts - calendar.work_between(ready, end)

    def _spans_of(self, step: Step) -> list[_Span]:
        """The gap before the operation, its setup, and its processing."""
        (job, machine, start, end), calendar = step.operation, self.calendars[step.machine]
        free = self.ends.get(step.previous, 0.0)
        begin = max(free, setup_begin(self.model, step.machine, step.setup, start))
        parts: list[tuple[float, float, Wait, str]] = [
            (free, begin, *self._cause_of_gap(step, begin)),
            (begin, start, "changeover", machine),
            (start, end, "job", job),
        ]
        return [_Span(a, b, calendar.work_between(a, b), cause, name) for a, b, cause, name in parts if b > a]

    def _cause_of_gap(self, step: Step, begin: float) -> tuple[Wait, str]:
        (_, machine, start, _), calendar = step.operation, self.calendars[step.machine]
        for hold in step.holds:
            # The unit may have come free during a break, or before one.
            for time in (hold.begin, calendar.before_work(hold.begin, 1e-9)):
                if (hold.resource, round(time, 6)) in self.releases:
                    return "resource", hold.resource
        follows_break = calendar.work_between(start - 10 * _EPSILON, start) < _EPSILON
        return ("break" if self.model.breaks == "avoid" and follows_break else "idle"), machine
