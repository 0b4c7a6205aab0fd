"""Which jobs of an old plan stay where they are, and the model's fields that say so."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from schedlab.errors import InputError, listing
from schedlab.model import Model, with_tolerance
from schedlab.model.calendar import Calendar, TimeAxis
from schedlab.model.schedule import Operation, Schedule
from schedlab.model.timing import completion_time, earliest_start
from schedlab.solving.times import shown_time

log = logging.getLogger("schedlab")


def commitments(
    model: Model,
    baseline: Schedule,
    old_families: Mapping[str, str],
    now: float,
    freeze: float,
    axis: TimeAxis | None,
) -> Callable[[Model], dict[str, Any]]:
    """Gives the changed fields for this model, or for another corner of the same fuzzy instance."""
    numbers = {job: j for j, job in enumerate(model.jobs)}
    lines = {name: [each for each in baseline.operations if each.machine == name] for name in model.machines}
    _require_places(
        model,
        [each for each in baseline.operations if each.job in numbers and with_tolerance(each.start) < now],
    )
    model = _with_history(model, list(lines.values()), old_families, now)
    kept: dict[int, tuple[int, float]] = {}
    for machine, line in enumerate(lines.values()):
        present = [(numbers[each.job], each) for each in line if each.job in numbers]
        kept |= _kept_on(model, machine, present, now, freeze, axis)
    jobs = np.array(list(kept), int)
    machines, starts = np.array([k for k, _ in kept.values()], int), np.array([at for _, at in kept.values()])
    begun = jobs[with_tolerance(starts) < now]

    def fields(corner: Model) -> dict[str, Any]:
        times, deadlines, releases = (
            corner.processing_time.copy(),
            corner.deadline.copy(),
            corner.release_date.copy(),
        )
        own = times[jobs, machines]
        times[jobs], deadlines[begun] = np.inf, np.inf
        times[jobs, machines] = np.where(np.isinf(own), corner.processing_time[jobs].min(axis=1), own)
        # A release that the data now puts after the start is a matter of the past.
        releases[jobs[model.release_date[jobs] > starts]] = 0.0
        fixed = np.full(len(times), np.nan) if corner.fixed_start is None else corner.fixed_start.copy()
        fixed[jobs] = starts
        changed = {
            "processing_time": times,
            "deadline": deadlines,
            "release_date": releases,
            "fixed_start": fixed,
        }
        history = {"calendars": model.calendars, "initial_family": model.initial_family}
        return changed | history | {"now": now, "baseline": baseline}

    return fields


def _require_places(model: Model, begun: list[Operation]) -> None:
    if homeless := next((each for each in begun if each.machine not in model.machines), None):
        raise InputError(
            f"Job {homeless.job} has begun on {homeless.machine}, which the new data lacks. Remove the job "
            "from the data, or keep the machine and give it downtime."
        )
    if early := [each.job for each in begun if each.start < 0]:
        jobs, them = ("Jobs", "them") if len(early) > 1 else ("Job", "the job")
        raise InputError(
            f"{jobs} {listing(early, 30)} began before the new data.start. Keep the old start, "
            f"or remove {them}."
        )


def _with_history(
    model: Model, lines: list[list[Operation]], old_families: Mapping[str, str], now: float
) -> Model:
    """Each machine's state at the first job that is still in the data.

    Finished jobs may have been deleted, or left in while the machine's own row was brought up to date.
    """
    jobs = set(model.jobs)
    initial = list(model.initial_family or [None] * len(lines))
    calendars = list(model.calendars or [Calendar()] * len(lines))
    for machine, line in enumerate(lines):
        begun = [each for each in line if with_tolerance(each.start) < now]
        first = next((k for k, each in enumerate(begun) if each.job in jobs), len(begun))
        if first > 0 and old_families[begun[first - 1].job] in model.families:
            initial[machine] = old_families[begun[first - 1].job]
        if begun[first:] and begun[-1].job not in jobs and model.has_setups:
            log.warning(
                f"Job {begun[-1].job} ran last on {begun[-1].machine} but is no longer in the data, so the "
                "next changeover counts from the job before it. Keep it, or remove the earlier jobs too."
            )
        free_from = calendars[machine].available_from
        if earlier := [each for each in begun[first:] if with_tolerance(each.start) < free_from]:
            gap = [(earlier[-1].end, free_from)] if earlier[-1].end < free_from else []
            downtime = [*calendars[machine].downtime, *gap]
            calendars[machine] = replace(calendars[machine], available_from=0.0, downtime=downtime)
    model = replace(model, initial_family=tuple(initial), calendars=tuple(calendars))
    for machine, line in enumerate(lines):
        earliest = next((each for each in line if each.job in jobs), None)
        if earliest and with_tolerance(earliest.start) < now:
            initial[machine] = _family_before(model, machine, earliest)
    return replace(model, initial_family=tuple(initial))


def _family_before(model: Model, machine: int, first: Operation) -> str | None:
    """The initial family, or the job's own if it began too early to change over from that.

    Then its changeover lies before the new start, or the initial family is what the machine holds today.
    """
    job, stated = model.jobs.index(first.job), model.initial_family[machine] if model.initial_family else None
    if model.changeover_time is None:
        return stated
    release = model.release_date[job] if model.release_date[job] <= first.start else 0.0
    ready = earliest_start(model, machine, release, model.setup_between(machine, -1, job), 0.0, 0.0)
    return stated if ready <= with_tolerance(first.start) else (model.family or model.jobs)[job]


def _kept_on(
    model: Model,
    machine: int,
    line: list[tuple[int, Operation]],
    now: float,
    freeze: float,
    axis: TimeAxis | None,
) -> dict[int, tuple[int, float]]:
    """The machine and start of each job that stays. A job has begun once its setup is under way."""
    kept: dict[int, tuple[int, float]] = {}
    previous, free = -1, 0.0
    for job, old in line:
        time, rate = model.processing_time[job, machine], model.deterioration_rate[job]
        started, setup = with_tolerance(old.start) < now, model.setup_between(machine, previous, job)
        setting_up = with_tolerance(old.start) < earliest_start(model, machine, now, setup, 0.0, 0.0)
        if not (
            started
            or with_tolerance(old.start) < now + freeze
            or (setting_up and free <= with_tolerance(now))
        ):
            break
        if started and np.isinf(time):
            time = model.processing_time[job].min()
        release = 0.0 if started and model.release_date[job] > old.start else model.release_date[job]
        ready = max(old.start, earliest_start(model, machine, max(free, release), setup, 0.0, 0.0))
        start = earliest_start(model, machine, ready, 0.0, time, rate) if time < np.inf else np.inf
        if model.fixed_start is not None and model.is_fixed[job]:  # the data has the last word
            if np.isinf(model.processing_time[job, machine]) or model.fixed_start[job] > max(now, old.start):
                continue
            start = float(model.fixed_start[job])
        elif start <= with_tolerance(old.start):
            start = old.start
            kept[job] = machine, start
        else:
            fate = "is taken to start as soon as it can" if started and start < now else "is planned anew"
            log.warning(
                f"By the new data, job {old.job} can't start at {shown_time(axis, old.start)}. It {fate}."
            )
            if not (started and start < now):
                continue
            kept[job] = machine, start
        previous, free = job, completion_time(model, machine, start, time, rate)
    return kept
