"""Believes the shop floor: drops what is done, fixes what runs, and frees what hasn't started.

shop_floor  reconciles the reports with the old plan
presumed    what follows from the old plan where nothing is reported
running     how work in progress is fixed in a model
"""

import logging
from dataclasses import replace

import numpy as np

from schedlab.errors import InputError
from schedlab.model import Model, with_tolerance
from schedlab.model.progress import DONE, Progress, last_reported_time
from schedlab.model.subset import with_family_setups, without_operations
from schedlab.solving.old_plan import OldPlan
from schedlab.solving.progress.running import with_running
from schedlab.solving.progress.shop_floor import ShopFloor
from schedlab.solving.result import ProgressDetails
from schedlab.solving.solver_run import Prepared
from schedlab.solving.times import shown_time

log = logging.getLogger("schedlab")


def from_now(prepared: Prepared, now: float | None = None) -> Prepared:
    """For a plan without an old one. By default, `now` is the last time that the data reports."""
    reports = prepared.instance.progress
    if now is None:
        now = max(0.0, last_reported_time(reports) or 0.0)
        if now:
            when = shown_time(prepared.instance.calendar, now)
            log.warning(f"The plan begins at {when}, the last actual start or end in the data.")
    if not reports and not now:
        return prepared
    now = max(now, prepared.model.now)
    believed = with_progress(prepared, ShopFloor(prepared.model, reports, OldPlan(), now))
    return believed.changed(lambda model: replace(model, now=now))


def with_progress(prepared: Prepared, floor: ShopFloor) -> Prepared:
    if not floor.reports and not floor.plan.last_family:
        return prepared
    if len(floor.finished) == floor.model.operation_count:
        raise InputError("Every order is finished, so there is nothing to plan.")
    details = _details(floor)
    changed = prepared.changed(lambda corner: _believing(floor, corner, details))
    return replace(changed, progress=details, calendars=floor.model.calendars)


def _details(floor: ShopFloor) -> ProgressDetails:
    model, families, ready = floor.model, dict(floor.plan.last_family), dict(floor.plan.ready)
    for each in floor.done:
        report, row = floor.reports.get(each.key, Progress(DONE)), model.rows.get(each.key)
        family, lag = report.family or floor.plan.families.get(each.key) or each.job, report.lag
        if row is not None:
            family = model.family[row] if model.family and model.setup_time is None else each.label
            lag = 0.0 if model.lag is None else float(model.lag[row])
        if each.machine:
            families[each.machine] = family
        if lag:
            ready[each.job] = max(ready.get(each.job, 0.0), each.end + lag)
    still_listed = {key for key in floor.plan.finished if key in floor.reports}
    still_open = {key for row, key in enumerate(model.keys) if row not in floor.finished}
    return ProgressDetails(
        now=floor.now,
        finished=sorted(still_listed.union(each.key for each in floor.done) - still_open),
        running=[(*model.keys[row], each.remaining) for row, each in floor.running.items()],
        shortened=[(*model.keys[row], time) for row, time in floor.shortened.items()],
        last_family=families,
        ready={job: time for job, time in ready.items() if time > floor.now},
    )


def _believing(floor: ShopFloor, corner: Model, details: ProgressDetails) -> Model:
    corner = with_family_setups(corner) if floor.finished or floor.running else corner
    times, fixed = corner.processing_time.copy(), corner.fixed_start
    for row, remaining in floor.shortened.items():
        times[row] *= remaining / (floor.model.processing_time[row].min() or remaining)
    if fixed is not None:  # a fixed start that has passed can't be kept
        is_free = np.array([key in floor.not_started for key in corner.keys])
        fixed = np.where(is_free & (with_tolerance(fixed) < floor.now), np.nan, fixed)
    last = [details["last_family"].get(machine) for machine in corner.machines]
    stated = corner.initial_family or [None] * len(last)
    corner = replace(
        corner,
        processing_time=times,
        fixed_start=fixed,
        release_date=np.maximum(corner.release_date, [details["ready"].get(job, 0) for job in corner.jobs]),
        initial_family=tuple(new if new in corner.families else old for new, old in zip(last, stated)),
    )
    if floor.finished:
        corner = without_operations(corner, floor.finished)
    rows = {corner.rows[floor.model.keys[row]]: each for row, each in floor.running.items()}
    return with_running(corner, rows) if rows else corner
