"""Walks through a schedule so that each operation comes after all that it has to wait for."""

from collections import deque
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
    """It leaves out the operations that wait for each other in a cycle of routes and machine orders."""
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
    ready, ordered = deque(each for each in placements if not waiting_for[each.row]), []
    while ready:
        ordered.append(ready.popleft())
        for each in followers[ordered[-1].row]:
            waiting_for[each.row] -= 1
            if not waiting_for[each.row]:
                ready.append(each)
    return ordered
