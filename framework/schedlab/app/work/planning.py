"""A planner's changes to a stored plan: checked as they are made, and then replanned or quoted."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial

import numpy as np

from schedlab.app.work import launches
from schedlab.app.work.draft import Draft, command_of
from schedlab.app.work.lab import Lab
from schedlab.errors import InputError, listing
from schedlab.model import bounds, with_tolerance
from schedlab.model.conflicts import conflicts
from schedlab.model.progress import Key
from schedlab.model.timing import earliest_start
from schedlab.report.dates import format_time, time_axis
from schedlab.solving.adjustments import Adjustment, NewOrder, OfCalendar, Pin, Report
from schedlab.solving.solver_run import Prepared
from schedlab.solving.times import as_time, as_typed, readable
from schedlab.sweeps.replanning import Changes, replan_config
from schedlab.tracking.inputs import prepared_for
from schedlab.tracking.plans import Plan

QUOTED_DATES = 2
"""For the trade-off curve, which the app hardly shows and each point of which takes a search."""
SNAP_MINUTES = 5
LONGEST_NAME = 90


@dataclass(frozen=True)
class Revision:
    """What the next plan will be made from. Without a `draft`, that is the old plan's own data."""

    now: str
    freeze: str = "0"
    new: tuple[Adjustment, ...] = ()
    lifted: tuple[Adjustment, ...] = ()
    draft: Draft | None = None

    @property
    def changes(self) -> Changes:
        return Changes(self.new, self.lifted, same_data=self.draft is None)

    def adding(self, adjustment: Adjustment) -> "Revision":
        return replace(self, new=(*(x for x in self.new if not adjustment.replaces(x)), adjustment))

    def without(self, adjustment: Adjustment) -> "Revision":
        if adjustment in self.new:
            return replace(self, new=tuple(each for each in self.new if each != adjustment))
        return replace(self, lifted=(*self.lifted, adjustment))

    def overrides(self) -> list[str]:
        if self.draft is None:
            return []
        values = {key: each[:1] for key, each in self.draft.values.items() if key.startswith("data.")}
        return Draft(choices={"data": self.draft.chosen("data")[:1]}, values=values).overrides()

    def name(self) -> str:
        """For the new plan: when it is made, and why."""
        reasons = [
            *map(str, sorted(self.new, key=lambda each: isinstance(each, Report))),
            *(f"no longer: {each}" for each in self.lifted),
        ]
        reasons += [f"new data from {self.draft.label}"] if self.draft else []
        name = f"{readable(self.now)}: {listing(reasons, 1) or 'replanned'}"
        return name if len(name) <= LONGEST_NAME else f"{name[:LONGEST_NAME]}…"


def current_time(plan: Plan, typed: str | None) -> str:
    """The latest that lies within the plan, of its own now, the time that the user gave, and the clock."""
    result, axis = plan.result, time_axis(plan.result)
    end = max(plan.schedule.job_ends().values(), default=0.0)
    clock = f"{datetime.now(axis.start.tzinfo):%Y-%m-%dT%H:%M}" if axis else None
    times = {as_typed(axis, result.now): result.now}
    for given in filter(None, (typed, clock)):
        with suppress(InputError):
            if (time := as_time("Now", given, axis)) < end:
                times[given] = time
    return max(times, key=times.__getitem__)


def in_force(plan: Plan, revision: Revision) -> list[Adjustment]:
    """The plan's own adjustments that still bear on the future."""
    axis, now = time_axis(plan.result), plan.result.now

    def is_over(each: Adjustment) -> bool:
        if isinstance(each, Pin | OfCalendar):
            until = each.start if isinstance(each, Pin) else each.end
            left = as_time("", until, axis, may_be_past=True) - now
            return left < -1e-7 if isinstance(each, Pin) else left < 1e-7
        return "job" in vars(each) and vars(each)["job"] not in plan.result.jobs

    return [each for each in revision.changes.standing(plan) if not is_over(each)]


def checked(lab: Lab, plan: Plan, revision: Revision) -> Prepared:
    """The model that the revision would solve. Raises an `InputError` if it plainly has no schedule."""
    if with_tolerance(as_time("Now", revision.now, time_axis(plan.result))) < plan.result.now:
        made = format_time(plan.result, plan.result.now)
        raise InputError(f"This plan was made at {made}, and now can't be before that.")
    settings = revision.now, revision.freeze, revision.overrides(), lab.composer, revision.changes
    prepared = prepared_for(*replan_config(plan, *settings))
    if cause := next(conflicts(prepared.model, lambda time: readable(as_typed(prepared.axis, time))), None):
        raise InputError(cause)
    return prepared


def replan(
    lab: Lab, plan: Plan, revision: Revision, name: str = "", like: Plan | None = None
) -> launches.Launch:
    """Starts a replanning with the plan's methods, and with the objectives of any that it is `like`."""
    checked(lab, plan, revision)
    settings = {"name": [name.strip() or revision.name()]}
    settings |= {"problem.objectives": [like.config.config["problem"]["objectives"]]} if like else {}
    return _start(lab, plan, revision, Draft(values=settings).overrides(), is_quote=False)


def quote(lab: Lab, plan: Plan, revision: Revision, new: NewOrder) -> launches.Launch:
    prepared = checked(lab, plan, revision)
    order = replace(new.order(prepared), points=QUOTED_DATES)
    settings = {f"order.{key}": [value] for key, value in vars(order).items() if value}
    settings["name"] = [f"{readable(revision.now)}: a date for {new.job}"]
    settings["problem.objectives"] = [["weighted_tardiness"]]
    return _start(lab, plan, revision, Draft(values=settings).overrides(), is_quote=True)


def promised_date(quoted: Plan) -> str:
    """The quoted date, rounded up to a whole minute."""
    time, axis = quoted.result.details["quotation"]["date"], time_axis(quoted.result)
    if axis is None or (date := axis.date(time)) is None:
        return as_typed(axis, time)
    return f"{date + timedelta(seconds=59 + (axis.time(date) < time - 1e-9)):%Y-%m-%dT%H:%M}"


def is_in_time(quoted: Plan, new: NewOrder) -> bool:
    """Whether the customer named a date, and the quoted one is no later."""
    wanted = as_time("The due date", new.due_date or 0, time_axis(quoted.result), may_be_past=True)
    return bool(new.due_date) and quoted.result.details["quotation"]["date"] <= with_tolerance(wanted)


def accept(lab: Lab, quoted: Plan, before: Plan, new: NewOrder) -> launches.Launch:
    """Starts the plan that has the quoted order, due at the quoted date or at a later one that was wanted."""
    weight = quoted.result.weights.jobs[new.job]
    order = replace(
        new, due_date=new.due_date if is_in_time(quoted, new) else promised_date(quoted), weight=weight
    )
    revision = Revision(as_typed(time_axis(quoted.result), quoted.result.now), new=(order,))
    return replan(lab, quoted, revision, like=before)


def first_start(plan: Plan, key: Key, machine: str, wanted: float, now: str) -> str:
    """For an operation that was dragged to about `wanted`: the first round time at which it could start."""
    model, axis = plan.prepared.model, plan.prepared.axis
    if axis and (date := axis.date(wanted)):
        date += timedelta(minutes=SNAP_MINUTES / 2)
        wanted = axis.time(date.replace(minute=date.minute - date.minute % SNAP_MINUTES, second=0))
    row, k, since = model.rows[key], model.machines.index(machine), as_time("Now", now, axis)
    begun = [x for x in plan.schedule.operations if x.machine == machine and x.start < since and x.key != key]
    previous, free = (model.rows[begun[-1].key], begun[-1].end) if begun else (-1, 0.0)
    times = plan.data.model.processing_time[plan.data.model.rows[key]]
    begin = max(free, since, float(model.release_date[model.job_of[row]]))
    arrival = max(
        wanted if axis else round(wanted, 2), 0.0 if model.is_fixed[row] else bounds.heads(model)[row]
    )
    start_after = partial(earliest_start, model, k, begin, model.setup_between(k, previous, row))
    start = start_after(float(times[k]), float(model.deterioration_rate[row]), arrival)
    start = start if np.isfinite(start) else wanted
    if axis and (date := axis.date(start)):
        return f"{date + timedelta(seconds=59):%Y-%m-%dT%H:%M}"
    return as_typed(axis, start)


def _start(lab: Lab, plan: Plan, revision: Revision, settings: list[str], is_quote: bool) -> launches.Launch:
    run, overrides = plan.run, [*revision.overrides(), *settings]
    words = ["quote" if is_quote else "replan", run.run_id[:8], "--now", revision.now, *overrides]
    request = launches.Request(
        revision.draft.label if revision.draft else plan.label,
        ""
        if revision.new or revision.lifted or not revision.draft
        else command_of([*words, "--freeze", revision.freeze]),
        overrides,
        replan=[run.run_id, revision.now, revision.freeze],
        changes=revision.changes.to_dict(),
        is_quote=is_quote,
    )
    return launches.start(lab, request)
