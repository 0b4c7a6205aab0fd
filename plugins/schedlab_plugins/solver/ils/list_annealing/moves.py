"""Random moves in a shop. Most take an operation on a critical path: a chain of operations, each of which
starts as soon as the one before allows, up to a job's end. Only a change there can end that job sooner.
"""

from typing import NamedTuple

import numpy as np

from schedlab import Model
from schedlab.kernels.decoding import MACHINE, ORDER, SOONEST
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.routes import NONE, RoutedShop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.search.operation_list import (
    OperationList,
    accept_or_reject,
    any_eligible,
    begin_trial,
    move_in_list,
    move_job,
)
from schedlab_plugins.solver.search.random_numbers import between, uniform, up_to

ANY_PATH = 0.15
"""The share of moves on the path to any operation. They serve goals such as setup time or earliness."""
ONE_MORE = 0.4
"""The chance that an operation passes one more neighbour on its machine."""
DRAWS = 12
"""How often a move draws to find a late job, or an operation of the same family."""


class ListMix(NamedTuple):
    """How often each kind of move is tried."""

    advance: int = 6
    """An operation goes before those that precede it on its machine."""
    postpone: int = 4
    reassign: int = 6
    join_family: int = 4
    """It goes next to one of its family that runs at about the same time."""
    shift_job: int = 2
    """All of a job's operations move."""
    accept_or_reject: int = 4
    jump_queue: int = 8
    """It goes before the operation that it waits for, or to another place in the queue for its resources."""


ADVANCE, POSTPONE, REASSIGN, JOIN_FAMILY, SHIFT_JOB, ACCEPT_OR_REJECT, JUMP_QUEUE = range(
    len(ListMix._fields)
)


def mix_for(model: Model, mix: ListMix) -> np.ndarray:
    """Each kind of move that can change something in this model, in proportion."""
    if model.routes and model.routes.permutation:
        mix = mix._replace(advance=0, postpone=0, join_family=0, shift_job=mix.advance + mix.postpone)
    mix = mix._replace(
        reassign=mix.reassign * (np.isfinite(model.processing_time).sum() > model.operation_count),
        join_family=mix.join_family * (model.changeover_time is not None),
        accept_or_reject=mix.accept_or_reject * model.optional,
        jump_queue=mix.jump_queue * model.has_resources,
    )
    return np.repeat(np.arange(len(mix)), mix)


@inlined
def propose(shop: RoutedShop, operations: OperationList, kind: int) -> bool:
    """Writes a neighbour of the current schedule into the trial, unless the draw doesn't fit."""
    begin_trial(operations)
    shop.rules.work += 20 + len(shop.operations) // 4
    if kind == ACCEPT_OR_REJECT:
        for _ in range(between(shop, 1, 2)):
            accept_or_reject(shop, operations, between(shop, 0, len(shop.routes) - 1))
        return True
    o = _critical_operation(shop, operations)
    if operations.routes[shop.operations[o].job].is_rejected:
        return False
    if kind == REASSIGN:
        return _reassign(shop, operations, o)
    if kind == JOIN_FAMILY:
        return _join_family(shop, operations, o)
    if kind == JUMP_QUEUE:
        place = operations.places[o]
        passes_blocker = place.critical != NONE and uniform(shop) < 0.5
        target = (
            operations.places[place.critical].position
            if passes_blocker
            else _near(shop, place.position, 4 * len(shop.machines))
        )
        move_in_list(operations.trial[ORDER], place.position, target)
        return True
    if kind == SHIFT_JOB:
        _shift_job(shop, operations, shop.operations[o].job)
        return True
    return _pass_neighbours(shop, operations, o, kind)


@inner
def _critical_operation(shop: RoutedShop, operations: OperationList) -> int:
    last = _end_of_costly_job(shop, operations) if uniform(shop) > ANY_PATH else NONE
    if last == NONE:
        last = between(shop, 0, len(shop.operations) - 1)
        if uniform(shop) < 0.5:
            return last
    length = 0
    while last != NONE and length < len(shop.stack):
        shop.stack[at(length)], length, last = last, length + 1, operations.places[at(last)].critical
    return int(shop.stack[between(shop, 0, length - 1)])


@inlined
def _end_of_costly_job(shop: RoutedShop, operations: OperationList) -> int:
    """The last operation of a job that is late, or of the one that sets a maximum."""
    routes, rules = operations.routes, shop.rules
    for _ in range(0 if rules.maxima and uniform(shop) < 0.5 else DRAWS):
        route = routes[between(shop, 0, len(routes) - 1)]
        job = shop.jobs[route.first]
        is_late = route.end > job.on_time and job.tardy_rate + job.tardy_cost > 0
        if is_late or route.end > job.deadline or job.end_rate > 0:
            return route.last
    last, worst, by_lateness = (
        NONE,
        -np.inf,
        rules.max_tardiness_rate * uniform(shop) >= rules.makespan_rate * uniform(shop),
    )
    for route in routes:
        value = route.end - (shop.jobs[at(route.first)].due if by_lateness else 0.0)
        if value > worst and not route.is_rejected:
            last, worst = route.last, value
    return last


@inlined
def _pass_neighbours(shop: RoutedShop, operations: OperationList, o: int, kind: int) -> bool:
    passed, places = o, operations.places
    while passed == o or uniform(shop) < ONE_MORE:
        neighbour = places[passed].previous if kind == ADVANCE else places[passed].next
        if neighbour == NONE:
            break
        passed = neighbour
    move_in_list(operations.trial[ORDER], places[o].position, places[passed].position)
    return passed != o


@inlined
def _reassign(shop: RoutedShop, operations: OperationList, o: int) -> bool:
    machine, position = any_eligible(shop, o), operations.places[o].position
    operations.trial[MACHINE, o] = machine
    if uniform(shop) < 0.6 and not shop.state.permutation:
        move_in_list(operations.trial[ORDER], position, _near(shop, position, 2 * len(shop.machines)))
    return machine != operations.current[MACHINE, o]


@inlined
def _join_family(shop: RoutedShop, operations: OperationList, o: int) -> bool:
    position = operations.places[o].position
    for _ in range(DRAWS):
        target = _near(shop, position, 16 * len(shop.machines))
        other = operations.current[ORDER, target]
        machine = operations.current[MACHINE, other]
        is_kin = other != o and shop.jobs[other].column == shop.jobs[o].column
        if is_kin and machine < len(shop.machines) and shop.options[o, machine].time < np.inf:
            operations.trial[MACHINE, o] = machine
            move_in_list(operations.trial[ORDER], position, target)
            if uniform(shop) < 0.5:  # to the other side of it
                move_in_list(operations.trial[ORDER], target, target + (1 if target < position else -1))
            return True
    return False


@inlined
def _shift_job(shop: RoutedShop, operations: OperationList, job: int) -> None:
    route, count = shop.routes[job], len(shop.operations)
    reach = count if shop.state.permutation else min(count, 30 * len(shop.machines))
    target = _near(shop, operations.places[route.first].position, reach)
    move_job(shop, operations, job, target, 1.0 if uniform(shop) < 0.5 else uniform(shop))
    for o in range(route.first, route.stop if uniform(shop) < 0.3 else route.first):
        operations.trial[MACHINE, o] = SOONEST


@inlined
def _near(shop: RoutedShop, position: int, reach: int) -> int:
    distance = up_to(shop, reach) * (1 if uniform(shop) < 0.5 else -1)
    return min(max(position + distance, 0), len(shop.operations) - 1)
