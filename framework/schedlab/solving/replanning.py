"""A new schedule from changed data, which keeps what has begun and stays near the old plan."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

from schedlab.errors import InputError
from schedlab.extension.budget import Budget
from schedlab.extension.contracts import Fuzzification, Goal, Problem, Ranking, Solver, Weighting
from schedlab.extension.parameters import Seed, convert
from schedlab.extension.registry import resolve
from schedlab.model import Model
from schedlab.model.schedule import Schedule
from schedlab.model.time_axis import SECONDS, TimeAxis
from schedlab.solving.changes import changes
from schedlab.solving.commitments import commitments
from schedlab.solving.interrupts import stop_on_signals
from schedlab.solving.pipeline import Jobs, prepare
from schedlab.solving.result import Result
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
    replanning = Replanning.of(previous, prepared.instance.calendar, now, freeze)
    chosen_goal, chosen_solver = resolve("goal", goal), resolve("solver", solver)
    prepared, seed = replanning.applied_to(prepared), convert("seed", seed, Seed)
    with stop_on_signals() as stop:
        result = run_solver(prepared, chosen_goal, chosen_solver, budget or Budget(), seed, stop)
    return replanning.described_in(result, prepared.model)


@dataclass(frozen=True)
class Replanning:
    """The old plan with its jobs' details, and the two times, all on the new data's time axis."""

    baseline: Schedule
    jobs: dict[str, dict[str, Any]]
    now: float
    freeze: float

    @classmethod
    def of(
        cls, previous: Result, axis: TimeAxis | None, now: float | str | date, freeze: float | str | timedelta
    ) -> "Replanning":
        if previous.schedule is None:
            raise InputError("The run to replan has no schedule.")
        moved = partial(_on_axis, previous, axis)
        operations = [
            each._replace(start=moved(each.start), end=moved(each.end))
            for each in previous.schedule.operations
        ]
        jobs = {
            job: {**details, "due_date": None if details["due_date"] is None else moved(details["due_date"])}
            for job, details in previous.jobs.items()
        }
        baseline = Schedule(tuple(operations), previous.schedule.rejected)
        return cls(baseline, jobs, as_time("now", now, axis), as_duration("freeze", freeze, axis))

    def applied_to(self, prepared: Prepared) -> Prepared:
        """With the commitments as fixed jobs, and the old plan as the baseline."""
        families = {job: details.get("family", job) for job, details in self.jobs.items()}
        fields = commitments(
            prepared.model, self.baseline, families, self.now, self.freeze, prepared.instance.calendar
        )
        instance = prepared.instance.changed(fields)
        return replace(prepared, instance=instance, model=replace(prepared.model, **fields(prepared.model)))

    def described_in(self, result: Result, model: Model) -> Result:
        found = changes(self.baseline, self.jobs, result, model)
        about = {"now": self.now, "freeze": self.freeze, **found}
        return replace(result, details={**result.details, "replan": about})


def _on_axis(previous: Result, axis: TimeAxis | None, time: float) -> float:
    """A time of the old plan, in case the new data has another start or unit."""
    if previous.calendar is None or axis is None:
        return time
    old = TimeAxis(datetime.fromisoformat(previous.calendar["start"]), previous.calendar["time_unit"])
    if (old.start, old.unit) == (axis.start, axis.unit):
        return time
    if (old.start.tzinfo is None) != (axis.start.tzinfo is None):
        raise InputError(
            "data.start must have a time zone in both the old run and the new one, or in neither."
        )
    return axis.time(old.start) + time * SECONDS[old.unit] / SECONDS[axis.unit]
