"""A new schedule from changed data, which keeps what has begun and stays near the old plan."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial

from schedlab.errors import InputError
from schedlab.extension.budget import Budget
from schedlab.extension.contracts import Fuzzification, Goal, Problem, Ranking, Solver, Weighting
from schedlab.extension.registry import resolve
from schedlab.model import Model, with_tolerance
from schedlab.model.progress import DONE
from schedlab.solving.adjustments import Absent, Adjustment, Pin, Report
from schedlab.solving.commitments import commitments
from schedlab.solving.old_plan import OldPlan, plan_of
from schedlab.solving.pipeline import Jobs, prepare, run_interruptibly
from schedlab.solving.progress import with_progress
from schedlab.solving.progress.shop_floor import ShopFloor
from schedlab.solving.result import Replan, Result
from schedlab.solving.solver_run import Prepared, run_solver
from schedlab.solving.times import as_duration, as_time

log = logging.getLogger("schedlab")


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
    Where the data reports progress, that counts, and not `previous`.
    The result's `details["replan"]` says which jobs were kept, moved, added and dropped.
    """
    prepared = prepare(data, problem, fuzzification, weighting, ranking)
    axis = prepared.axis
    plan = OldPlan.of(plan_of(previous), axis)
    replanning = Replanning(plan, as_time("now", now, axis), as_duration("freeze", freeze, axis))
    prepared = replanning.applied_to(prepared)
    result = run_interruptibly(partial(run_solver, prepared, resolve("goal", goal)), solver, budget, seed)
    return replanning.described_in(result, prepared.model)


@dataclass(frozen=True)
class Replanning:
    """`standing` adjustments are the old plan's, and lapse where they no longer fit. `new` ones must fit.

    With `same_data`, the progress in the data is no news: the old plan was made from it.
    """

    plan: OldPlan
    now: float
    freeze: float = 0.0
    standing: Sequence[Adjustment] = ()
    new: Sequence[Adjustment] = ()
    same_data: bool = False

    def applied_to(self, prepared: Prepared) -> Prepared:
        """With the commitments as fixed jobs, and the old plan as the baseline."""
        prepared = self.adjusted(prepared, "plant")
        reported = prepared.instance.progress
        reports = {key: each for key, each in reported.items() if each.status == DONE or not self.same_data}
        for report in (each for each in self.new if isinstance(each, Report)):
            reports |= report.progress(prepared)
        floor = ShopFloor(prepared.model, reports, self.plan, self.now)
        prepared = self._without_pins_on_begun(floor).adjusted(with_progress(prepared, floor), "open")
        committed = commitments(prepared.model, floor, self.freeze, prepared.axis)
        return self.adjusted(prepared.changed(committed), "last")

    def adjusted(self, prepared: Prepared, stage: str) -> Prepared:
        """With the adjustments of one stage."""
        for each in (each for each in (*self.standing, *self.new) if each.stage == stage):
            try:
                prepared = each.applied_to(prepared, self.now)
            except InputError as error:
                if each in self.new:
                    raise
                if not isinstance(error, Absent):
                    log.warning(f"'{each}' no longer holds. {error}")
        return prepared

    def described_in(self, result: Result, model: Model) -> Result:
        about = _changes(self, result, model)
        return replace(result, details={**result.details, "replan": about})

    def _without_pins_on_begun(self, floor: ShopFloor) -> "Replanning":
        begun = floor.running_keys | {
            each.key for each in floor.history if with_tolerance(each.start) < self.now
        }

        def is_too_late(each: Adjustment) -> bool:
            return isinstance(each, Pin) and (each.job, each.operation) in begun

        if pin := next(filter(is_too_late, self.new), None):
            assert isinstance(pin, Pin)
            raise InputError(f"{pin.label} has begun, so it can't be moved. If it hasn't, report that first.")
        return replace(self, standing=[each for each in self.standing if not is_too_late(each)])


def _changes(replanning: Replanning, new: Result, model: Model) -> Replan:
    old, late_before = replanning.plan.schedule, replanning.plan.late
    before, known = replanning.plan.operations, set(model.jobs)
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
    gone = [job for job in (*old_ends, *old.rejected) if job not in known]
    done = {job for job, _ in new.details["progress"]["finished"]} if "progress" in new.details else set()
    changes = Replan(
        now=replanning.now,
        freeze=replanning.freeze,
        kept=[
            model.label(row) for row, key in enumerate(model.keys) if model.is_fixed[row] and key in unmoved
        ],
        moved=moved,
        promises=promises,
        added=[job for job in model.jobs if job not in old_ends and job not in old.rejected],
        dropped=[job for job in gone if job not in done],
        rejected=[job for job in (new.schedule.rejected if new.schedule else ()) if job in old_ends],
        accepted=[job for job in old.rejected if job in new_ends],
    )
    if finished := [job for job in gone if job in done]:
        changes["finished"] = finished
    return changes


def _differ(first: float, second: float) -> bool:
    return not math.isclose(first, second, rel_tol=1e-11, abs_tol=1e-6)
