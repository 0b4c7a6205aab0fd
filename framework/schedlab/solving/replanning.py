"""A new schedule from changed data, which keeps what has begun and stays near the old plan."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

from schedlab.errors import InputError
from schedlab.extension.budget import Budget
from schedlab.extension.contracts import Fuzzification, Goal, Problem, Ranking, Solver, Weighting
from schedlab.extension.registry import resolve
from schedlab.model import Model
from schedlab.model.calendar import SECONDS, TimeAxis
from schedlab.model.schedule import Operation, Schedule
from schedlab.solving.commitments import commitments
from schedlab.solving.pipeline import Jobs, prepare, run_interruptibly
from schedlab.solving.result import Replan, Result
from schedlab.solving.solver_run import Prepared, run_solver
from schedlab.solving.times import as_duration, as_time


def replan(
    previous: Result,
    data: Jobs,
    *,
    now: float | str | date,
    freeze: float | str | timedelta = 0.0,
    problem: Problem | str | None = None,
    fuzzification: Fuzzification | str | None = None,
    weighting: Weighting | str | None = None,
    ranking: Ranking | str | None = None,
    goal: Goal | str | None = None,
    solver: Solver | str | None = None,
    budget: Budget | None = None,
    seed: int = 0,
) -> Result:
    """Like `solve`, but what has begun in `previous` by `now`, or starts within `freeze` of it, stays.

    Both are numbers in the data's time unit or, if it has a start, a date and a duration such as "8h".
    The result's `details["replan"]` says which jobs were kept, moved, added and dropped.
    """
    prepared = prepare(data, problem, fuzzification, weighting, ranking)
    replanning = Replanning.of(plan_of(previous), prepared.instance.calendar, now, freeze)
    prepared = replanning.applied_to(prepared)
    result = run_interruptibly(partial(run_solver, prepared, resolve("goal", goal)), solver, budget, seed)
    return replanning.described_in(result, prepared.model)


def plan_of(previous: Result) -> dict[str, Any]:
    """All that replanning needs of a result, as JSON, so that the new run can keep it.

    A row has an operation's job, machine, start and end, whether the job is late, its family, and any name.
    """
    if previous.schedule is None:
        raise InputError("The run to replan has no schedule.")
    rows = []
    for operation in previous.schedule.operations:
        is_late, family = (
            previous.jobs[operation.job]["tardiness"] > 0,
            previous.details_of(operation).get("family"),
        )
        rows.append([*operation, is_late, family or operation.job, *filter(None, [operation.operation])])
    return {"jobs": rows, "rejected": list(previous.schedule.rejected), "calendar": previous.calendar}


@dataclass(frozen=True)
class Replanning:
    """The old plan, its late jobs and its operations' families, with all times on the new data's axis."""

    baseline: Schedule
    late: frozenset[str]
    families: dict[tuple[str, str], str]
    now: float
    freeze: float

    @classmethod
    def of(
        cls,
        plan: Mapping[str, Any],
        axis: TimeAxis | None,
        now: float | str | date,
        freeze: float | str | timedelta,
    ) -> "Replanning":
        """`plan` is from `plan_of`."""
        moved, rows = partial(_on_axis, plan["calendar"], axis), plan["jobs"]
        operations = tuple(
            Operation(job, machine, moved(start), moved(end), *name)
            for job, machine, start, end, _, _, *name in rows
        )
        return cls(
            Schedule(operations, tuple(plan["rejected"])),
            frozenset(job for job, _, _, _, is_late, *_ in rows if is_late),
            {each.key: family for each, (_, _, _, _, _, family, *_) in zip(operations, rows)},
            as_time("now", now, axis),
            as_duration("freeze", freeze, axis),
        )

    def applied_to(self, prepared: Prepared) -> Prepared:
        """With the commitments as fixed jobs, and the old plan as the baseline."""
        axis = prepared.instance.calendar
        fields = commitments(prepared.model, self.baseline, self.families, self.now, self.freeze, axis)
        instance = prepared.instance.changed(fields)
        return replace(prepared, instance=instance, model=replace(prepared.model, **fields(prepared.model)))

    def described_in(self, result: Result, model: Model) -> Result:
        about = _changes(self, result, model)
        return replace(result, details={**result.details, "replan": about})


def _on_axis(calendar: Mapping[str, str] | None, axis: TimeAxis | None, time: float) -> float:
    """A time of the old plan, in case the new data has another start or unit."""
    if calendar is None or axis is None:
        return time
    old = TimeAxis(datetime.fromisoformat(calendar["start"]), calendar["time_unit"])
    if (old.start, old.unit) == (axis.start, axis.unit):
        return time
    if (old.start.tzinfo is None) != (axis.start.tzinfo is None):
        raise InputError(
            "data.start must have a time zone in both the old run and the new one, or in neither."
        )
    return axis.time(old.start) + time * SECONDS[old.unit] / SECONDS[axis.unit]


def _changes(replanning: Replanning, new: Result, model: Model) -> Replan:
    old, late_before = replanning.baseline, replanning.late
    before, known = {each.key: each for each in old.operations}, set(model.jobs)
    old_ends, new_ends = old.job_ends(), new.schedule.job_ends() if new.schedule else {}
    moved, promises, unmoved = [], [], set(before)
    for now in new.schedule.operations if new.schedule else ():
        if (then := before.get(now.key)) and (then.machine != now.machine or _differ(then.start, now.start)):
            name = {"operation": now.operation} if now.operation else {}
            place = {"old_machine": then.machine, "machine": now.machine}
            moved.append({"job": now.job, **name, **place, "old_start": then.start, "start": now.start})
            unmoved.remove(now.key)
    for job in (job for job in new_ends if job in old_ends):
        was_late, is_late = job in late_before, new.jobs[job]["tardiness"] > 0
        if _differ(old_ends[job], new_ends[job]) or was_late != is_late:
            dates = {"old_end": old_ends[job], "end": new_ends[job], "due_date": new.jobs[job]["due_date"]}
            promises.append({"job": job, **dates, "was_late": was_late, "late": is_late})
    return {
        "now": replanning.now,
        "freeze": replanning.freeze,
        "kept": [
            model.label(row) for row, key in enumerate(model.keys) if model.is_fixed[row] and key in unmoved
        ],
        "moved": moved,
        "promises": promises,
        "added": [job for job in model.jobs if job not in old_ends and job not in old.rejected],
        "dropped": [job for job in (*old_ends, *old.rejected) if job not in known],
        "rejected": [job for job in (new.schedule.rejected if new.schedule else ()) if job in old_ends],
        "accepted": [job for job in old.rejected if job in new_ends],
    }


def _differ(first: float, second: float) -> bool:
    return not math.isclose(first, second, rel_tol=1e-11, abs_tol=1e-6)
