"""Walks through a schedule so that each operation comes after all that it has to wait for."""

from graphlib import CycleError, TopologicalSorter
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from schedlab.model.crisp import Model
from schedlab.model.schedule import Operation, Schedule


class Placement(NamedTuple):
    """An operation with its row in the model, its machine, and the row before it there (or -1)."""

    operation: Operation
    row: int
    machine: int
    previous: int


def in_precedence_order(model: Model, schedule: Schedule) -> list[Placement]:
    """Under routes, the earlier start comes first.

    Operations that wait for each other in a cycle are left out.
    """
    machines = {machine: k for k, machine in enumerate(model.machines)}
    placements, last = [], dict.fromkeys(model.machines, -1)
    for operation in schedule.operations:
        row = model.rows[operation.key]
        placements.append(Placement(operation, row, machines[operation.machine], last[operation.machine]))
        last[operation.machine] = row
    if model.routes is None:
        return placements
    followers: dict[int, list[Placement]] = {each.row: [] for each in placements}
    waiting_for = dict.fromkeys(followers, 0)
    for each in placements:
        for row in (each.previous, *model.predecessors[each.row]):
            if row in followers:
                followers[row].append(each)
                waiting_for[each.row] += 1

    def by_start(each: Placement) -> tuple[float, bool, int, Placement]:
        """Of two that start together, one may get its resource as the other's setup lets go of it."""
        return each.operation.start, bool(model.resource and model.resource[each.row]), each.row, each

    ready, ordered = [by_start(each) for each in placements if not waiting_for[each.row]], []
    heapify(ready)
    while ready:
        ordered.append(heappop(ready)[-1])
        for each in followers[ordered[-1].row]:
            waiting_for[each.row] -= 1
            if not waiting_for[each.row]:
                heappush(ready, by_start(each))
    return ordered


def order_and_machines(model: Model, schedule: Schedule) -> tuple[list[int], list[int]]:
    """The schedule as the `Evaluator` takes it: an order of all rows, and each row's machine."""
    placements, rejected = in_precedence_order(model, schedule), set(schedule.rejected)
    order, machines = [each.row for each in placements], [len(model.machines)] * model.operation_count
    if model.routes and model.routes.permutation and (jobs := common_job_order(model, placements)):
        place = {job: k for k, job in enumerate(jobs)}
        order.sort(key=lambda row: place[int(model.job_of[row])])
    for each in placements:
        machines[each.row] = each.machine
    return [*order, *(row for row, (job, _) in enumerate(model.keys) if job in rejected)], machines


def common_job_order(model: Model, placements: list[Placement]) -> list[int] | None:
    """An order of the jobs that every machine keeps to, or None if there is none."""
    jobs: TopologicalSorter[int] = TopologicalSorter()
    for _, row, _, previous in placements:
        earlier = {int(model.job_of[each]) for each in (previous, *model.predecessors[row]) if each >= 0}
        jobs.add(int(model.job_of[row]), *earlier - {model.job_of[row]})
    try:
        return list(jobs.static_order())
    except CycleError:
        return None
