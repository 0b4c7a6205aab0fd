"""Compares the positions of the jobs in two schedules."""

from typing import NamedTuple

import numpy as np

from schedlab.kernels.evaluator import Evaluator
from schedlab.model import Model
from schedlab.model.schedule import Schedule
from schedlab.model.score import better
from schedlab.solving.sensitivity.scenarios import Scenario

MAX_SWAPS = 2000


class Place(NamedTuple):
    machine: str
    number: int


def places(model: Model, reference: Schedule, schedule: Schedule) -> dict[str, Place]:
    """Each accepted job's position. Identical machines are relabelled to agree most with the reference."""
    sequences = schedule.sequences()
    names = dict(zip(model.machines, model.machines))
    if len(model.machines) > 1 and _machines_are_identical(model):
        from scipy.optimize import linear_sum_assignment

        ours, theirs = (
            [set(each.get(machine, ())) for machine in model.machines]
            for each in (sequences, reference.sequences())
        )
        shared = [[len(jobs & others) for others in theirs] for jobs in ours]
        _, matches = linear_sum_assignment(shared, maximize=True)
        names = {machine: model.machines[k] for machine, k in zip(model.machines, matches)}
    return {
        job: Place(names[machine], number)
        for machine, jobs in sequences.items()
        for number, job in enumerate(jobs, start=1)
    }


def moved_jobs(model: Model, reference: Schedule, schedule: Schedule) -> tuple[str, ...]:
    """In the reference's order."""
    before, after = places(model, reference, reference), places(model, reference, schedule)
    return tuple(job for job in (*before, *reference.rejected) if before.get(job) != after.get(job))


def closest_equivalent(scenario: Scenario, schedule: Schedule, reference: Schedule) -> Schedule:
    """The schedule with neighbours swapped back into the reference's order wherever the cost stays equal.

    A solver orders jobs that are safely on time in any way, which would otherwise look like a change.
    """
    model = scenario.model
    number = {job: j for j, job in enumerate(model.jobs)}
    wanted = {number[each.job]: k for k, each in enumerate(reference.operations)}
    machines = np.full(len(number), len(model.machines))
    for operation in schedule.operations:
        machines[number[operation.job]] = model.machines.index(operation.machine)
    order = [number[job] for job in (*(each.job for each in schedule.operations), *schedule.rejected)]
    evaluate = Evaluator(model, scenario.score)
    key, swaps, k = evaluate(order, machines), 0, 0
    while k < len(schedule.operations) - 1 and swaps < MAX_SWAPS:
        first, second = order[k : k + 2]
        if machines[first] == machines[second] and wanted.get(first, -1) > wanted.get(second, len(order)):
            swapped, swaps = [*order[:k], second, first, *order[k + 2 :]], swaps + 1
            other = evaluate(swapped, machines)
            if not better(key, other) and not better(other, key):
                order, k = swapped, max(0, k - 1)
                continue
        k += 1
    return evaluate.schedule(order, machines) or schedule


def _machines_are_identical(model: Model) -> bool:
    columns = (model.processing_time, model.machine_cost)
    changeovers = model.changeover_time
    return (
        all((each == each[:, :1]).all() for each in columns)
        and all(each == model.calendars[0] for each in model.calendars)
        and len(set(model.initial_family)) < 2
        and (changeovers is None or len(changeovers) == 1)
    )
