"""The progress that follows from the old plan, for operations of which there is no news."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from schedlab.model import Model, with_tolerance
from schedlab.model.progress import DONE, RUNNING, Key, Progress
from schedlab.model.schedule import Operation
from schedlab.model.timing import completion_time, earliest_start
from schedlab.solving.old_plan import OldPlan
from schedlab.solving.progress.running import calendar_of_running


def carried_over(model: Model, plan: OldPlan, now: float) -> dict[Key, Progress]:
    """What was reported for the old plan, which has been followed since."""
    planned = plan.on_machines(model.machines)
    reports = {key: Progress(None, remaining=time) for key, time in plan.shortened.items()}
    for key, remaining in plan.running.items():
        if old := planned.get(key):
            machine, start = model.machines.index(old.machine), min(old.start, plan.now)
            left = remaining - calendar_of_running(model, machine, start).work_between(plan.now, now)
            is_over = left < with_tolerance(0.0) and now > plan.now
            reports[key] = Progress(DONE) if is_over else Progress(RUNNING, remaining=left)
    for old in _begun_out_of_turn(model, plan, now) if plan.running else ():
        reports.setdefault(old.key, Progress(DONE if old.end <= now else RUNNING))
    return reports | {key: Progress(DONE) for key in plan.finished if key in model.rows}


def under_way(
    model: Model, plan: OldPlan, reports: Mapping[Key, Progress], now: float
) -> dict[Key, Progress]:
    """Operations without a status that have begun by the old plan, and can't simply stay as they are.

    Either their remaining time is reported, or they have run into a break that they should avoid.
    """
    found = {}
    for key, old in plan.on_machines(model.machines).items():
        report = reports.get(key, Progress(None))
        if key in model.rows and not report.status and with_tolerance(old.start) < now:
            if report.remaining not in (None, plan.shortened.get(key)):
                found[key] = replace(report, status=RUNNING)
            elif _is_caught_by_break(model, old, now):
                found[key] = Progress(RUNNING)
    return found


def _is_caught_by_break(model: Model, old: Operation, now: float) -> bool:
    row, k, latest = model.rows[old.key], model.machines.index(old.machine), with_tolerance(old.start)
    time, rate = model.processing_time[row, k], model.deterioration_rate[row]
    if model.breaks != "avoid" or not model.calendars or old.start < 0 or np.isinf(time):
        return False
    could_start = model.calendars[k].first_start(old.start) <= latest
    fits = earliest_start(model, k, old.start, 0.0, time, rate) <= latest
    return could_start and not fits and completion_time(model, k, old.start, time, rate) > now


def _begun_out_of_turn(model: Model, plan: OldPlan, now: float) -> Iterator[Operation]:
    """A running job no longer waited for other jobs, and so neither did its further operations."""
    ends = plan.schedule.job_ends()
    for key, old in plan.on_machines(model.machines).items():
        if model.routes and key in model.rows and with_tolerance(old.start) < now:
            awaited = model.routes.job_after[model.job_of[model.rows[key]]]
            if any(ends.get(model.jobs[job], 0.0) > old.start for job in awaited):
                yield old
