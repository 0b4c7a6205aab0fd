"""Which operations of an old plan stay where they are, and the model's fields that say so."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from schedlab.errors import InputError, listing
from schedlab.model import Model, with_tolerance
from schedlab.model.calendar import Calendar, TimeAxis
from schedlab.model.resources import Units, holds_of
from schedlab.model.schedule import Operation
from schedlab.model.timing import arrival_time, completion_time, earliest_start
from schedlab.solving.progress.shop_floor import ShopFloor
from schedlab.solving.times import shown_time

log = logging.getLogger("schedlab")


def commitments(
    model: Model, floor: ShopFloor, freeze: float, axis: TimeAxis | None
) -> Callable[[Model], Model]:
    """Gives the change that fixes what stays, for this model or for another corner of its fuzzy instance."""
    history, plan, now = floor.history, floor.plan, floor.now
    lines = [[each for each in history if each.machine == name] for name in model.machines]
    present = [each for each in history if each.key in model.rows]
    _require_places(model, [each for each in present if with_tolerance(each.start) < now])
    model = _with_history(model, lines, plan.families, now)
    placed = [each for each in present if each.machine in model.machines]
    kept = _kept(model, placed, floor, freeze, axis)
    rows = np.array(list(kept), int)
    machines, starts = np.array([k for k, _ in kept.values()], int), np.array([at for _, at in kept.values()])
    jobs, has_begun = model.job_of[rows], with_tolerance(starts) < now
    begun = np.bincount(jobs[has_begun], minlength=len(model.jobs))
    # A deadline lapses once nothing can be done about it, or where it would mean rejecting begun work.
    lapses = begun > 0 if model.optional else begun == np.bincount(model.job_of)

    def committed(corner: Model) -> Model:
        times, releases = corner.processing_time.copy(), corner.release_date.copy()
        own = times[rows, machines]
        times[rows], deadlines = np.inf, np.where(lapses, np.inf, corner.deadline)
        times[rows, machines] = np.where(np.isinf(own), corner.processing_time[rows].min(axis=1), own)
        # A release that the data now puts after the start is a matter of the past.
        releases[jobs[model.release_date[jobs] > starts]] = 0.0
        fixed = np.full(len(times), np.nan) if corner.fixed_start is None else corner.fixed_start.copy()
        fixed[rows] = starts
        return replace(
            corner,
            processing_time=times,
            deadline=deadlines,
            release_date=releases,
            fixed_start=fixed,
            calendars=model.calendars,
            initial_family=model.initial_family,
            now=now,
            baseline=plan.schedule,
        )

    return committed


def _require_places(model: Model, begun: list[Operation]) -> None:
    if homeless := next((each for each in begun if each.machine not in model.machines), None):
        raise InputError(
            f"Job {homeless.label} has begun on {homeless.machine}, which the new data lacks. Remove the job "
            "from the data, or keep the machine and give it downtime."
        )
    if early := [each.label for each in begun if each.start < 0]:
        jobs, them = ("Jobs", "them") if len(early) > 1 else ("Job", "the job")
        raise InputError(
            f"{jobs} {listing(early, 30)} began before the new data.start. Keep the old start, "
            f"or remove {them}."
        )


def _with_history(
    model: Model, lines: list[list[Operation]], old_families: Mapping[tuple[str, str], str], now: float
) -> Model:
    """Each machine's state at the first job that is still in the data.

    Finished jobs may have been deleted, or left in while the machine's own row was brought up to date.
    """
    initial = list(model.initial_family or [None] * len(lines))
    calendars = list(model.calendars or [Calendar()] * len(lines))
    for machine, line in enumerate(lines):
        begun = [each for each in line if with_tolerance(each.start) < now]
        first = next((k for k, each in enumerate(begun) if each.key in model.rows), len(begun))
        if first > 0 and old_families[begun[first - 1].key] in model.families:
            initial[machine] = old_families[begun[first - 1].key]
        if begun[first:] and begun[-1].key not in model.rows and model.has_setups:
            log.warning(
                f"Job {begun[-1].label} ran last on {begun[-1].machine} but is no longer in the data, so the "
                "next changeover counts from the job before it. Keep it, or remove the earlier jobs too."
            )
        free_from = calendars[machine].available_from
        if earlier := [each for each in begun[first:] if with_tolerance(each.start) < free_from]:
            gap = [(earlier[-1].end, free_from)] if earlier[-1].end < free_from else []
            downtime = [*calendars[machine].downtime, *gap]
            calendars[machine] = replace(calendars[machine], available_from=0.0, downtime=downtime)
    model = replace(model, initial_family=tuple(initial), calendars=tuple(calendars))
    for machine, line in enumerate(lines):
        earliest = next((each for each in line if each.key in model.rows), None)
        if earliest and with_tolerance(earliest.start) < now:
            initial[machine] = _family_before(model, machine, earliest)
    return replace(model, initial_family=tuple(initial), now=now)


def _family_before(model: Model, machine: int, first: Operation) -> str | None:
    """The initial family, or the job's own if it began too early to change over from that.

    Then its changeover lies before the new start, or the initial family is what the machine holds today.
    """
    row, stated = model.rows[first.key], model.initial_family[machine] if model.initial_family else None
    if model.changeover_time is None:
        return stated
    release = model.release_date[model.job_of[row]]
    begin = release if release <= first.start else 0.0
    ready = earliest_start(model, machine, begin, model.setup_between(machine, -1, row), 0.0, 0.0)
    return stated if ready <= with_tolerance(first.start) else model.families[model.family_numbers[0][row]]


def _kept(
    model: Model, operations: list[Operation], floor: ShopFloor, freeze: float, axis: TimeAxis | None
) -> dict[int, tuple[int, float]]:
    """By row, the machine and start of each operation that stays. One has begun once its setup is under way.

    It can stay only if its predecessors do, and its resources are free.
    """
    kept: dict[int, tuple[int, float]] = {}
    place = {row: k for k, row in enumerate(model.routes.order if model.routes else ())}
    last, ends, is_open = [-1] * len(model.machines), {-1: 0.0}, [True] * len(model.machines)
    units, now = Units(model), floor.now
    for old in (each for each in operations if each.key in floor.running_keys):  # it has the first claim
        for hold in holds_of(model, model.rows[old.key], 0, 0.0, old.start, old.end):
            units.take(hold.resource, hold.begin, hold.end)
    for old in sorted(
        operations, key=lambda each: (each.start, each.end, place.get(model.rows[each.key], 0))
    ):
        row, machine = model.rows[old.key], model.machines.index(old.machine)
        time, rate, free = (
            model.processing_time[row, machine],
            model.deterioration_rate[row],
            ends[last[machine]],
        )
        started = with_tolerance(old.start) < now or old.key in floor.running_keys
        setup = model.setup_between(machine, last[machine], row)
        can_arrive = all(each in ends for each in model.predecessors[row])
        setting_up = with_tolerance(old.start) < earliest_start(model, machine, now, setup, 0.0, 0.0)
        if setting_up and old.key in floor.not_started:
            continue
        is_frozen = with_tolerance(old.start) < now + freeze
        is_open[machine] &= (
            started or is_frozen or (setting_up and can_arrive and free <= with_tolerance(now))
        )
        if not is_open[machine]:
            continue
        if started and np.isinf(time):
            time = model.processing_time[row].min()
        release = model.release_date[model.job_of[row]]
        begin = max(free, 0.0 if started and release > old.start else release)
        start = np.inf
        if can_arrive and time < np.inf:
            holds = holds_of(
                model, row, machine, setup, old.start, completion_time(model, machine, old.start, time, rate)
            )
            not_before = max(old.start, arrival_time(model, row, ends), units.free_from(holds, False))
            begin = max(begin, units.free_from(holds, True))
            start = earliest_start(model, machine, begin, setup, time, rate, not_before)
        if model.fixed_start is not None and model.is_fixed[row]:  # the data has the last word
            if np.isinf(model.processing_time[row, machine]) or model.fixed_start[row] > max(now, old.start):
                continue
            start = float(model.fixed_start[row])
        elif start <= with_tolerance(old.start):
            start = old.start
            kept[row] = machine, start
        else:
            fate = "is taken to start as soon as it can" if started and start < now else "is planned anew"
            log.warning(
                f"By the new data, job {old.label} can't start at {shown_time(axis, old.start)}. It {fate}."
            )
            if not (started and start < now):
                continue
            kept[row] = machine, start
        last[machine], ends[row] = row, completion_time(model, machine, start, time, rate)
        for hold in holds_of(model, row, machine, setup, start, ends[row]):
            if old.key not in floor.running_keys:
                units.take(hold.resource, hold.begin, hold.end)
    return kept
