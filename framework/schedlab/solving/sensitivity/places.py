"""Compares the positions of the jobs in two schedules."""

import math
from typing import NamedTuple

from schedlab.kernels.evaluator import Evaluator
from schedlab.model import Model
from schedlab.model.precedence_order import order_and_machines
from schedlab.model.schedule import Operation, Schedule
from schedlab.model.score import better
from schedlab.solving.sensitivity.scenarios import Scenario

MAX_SWAPS, MAX_WORK = 2000, 200_000
"""How many swaps are tried at most, and how many swaps times operations."""


class Place(NamedTuple):
    machine: str
    number: int


def places(model: Model, reference: Schedule, schedule: Schedule) -> dict[str, Place]:
    """Each scheduled job's or operation's position, by its label.

    Identical machines are relabelled to agree most with the reference.
    """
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
    rejected = set(reference.rejected)
    labels = (*before, *(model.label(row) for row, (job, _) in enumerate(model.keys) if job in rejected))
    return tuple(label for label in labels if before.get(label) != after.get(label))


def closest_equivalent(scenario: Scenario, schedule: Schedule, reference: Schedule) -> Schedule:
    """The schedule with neighbours swapped back into the reference's order wherever the cost stays equal.

    A solver orders jobs that are safely on time in any way, which would otherwise look like a change.
    """
    model = scenario.model
    wanted = {model.rows[each.key]: k for k, each in enumerate(reference.operations)}
    evaluate, operations = Evaluator(model, scenario.score), list(schedule.operations)

    def key_of(arranged: list[Operation]) -> tuple[float, ...]:
        order, machines = order_and_machines(model, Schedule(tuple(arranged), schedule.rejected))
        return evaluate(order, machines) if len(order) == len(machines) else (math.inf,)

    key, swaps, k = key_of(operations), 0, 0
    # In a flow shop, no machine can change its order alone.
    most = (
        0 if model.routes and model.routes.permutation else min(MAX_SWAPS, MAX_WORK // model.operation_count)
    )
    while k < len(operations) - 1 and swaps < most:
        first, second = operations[k : k + 2]
        is_reversed = wanted.get(model.rows[first.key], -1) > wanted.get(model.rows[second.key], math.inf)
        if first.machine == second.machine and is_reversed:
            swapped, swaps = [*operations[:k], second, first, *operations[k + 2 :]], swaps + 1
            other = key_of(swapped)
            if not better(key, other) and not better(other, key):
                operations, k = swapped, max(0, k - 1)
                continue
        k += 1
    return (
        evaluate.schedule(*order_and_machines(model, Schedule(tuple(operations), schedule.rejected)))
        or schedule
    )


def _machines_are_identical(model: Model) -> bool:
    columns = (model.processing_time, model.machine_cost)
    changeovers = model.changeover_time
    return (
        all((each == each[:, :1]).all() for each in columns)
        and all(each == model.calendars[0] for each in model.calendars)
        and len(set(model.initial_family)) < 2
        and len(set(model.setup_resource)) < 2
        and (changeovers is None or len(changeovers) == 1)
    )
