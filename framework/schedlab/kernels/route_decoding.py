"""Turns any order of a shop's operations into a semi-active schedule, in which none could start sooner.

An operation that comes before one of its predecessors is deferred until right after the last of them. So an
order that respects the routes stays as it is, and every set of machine orders can be reached. Resources
serve the operations in the same order.
"""

import numpy as np

from schedlab.kernels.breaks import start_on_clock, time_tolerance, worked_by
from schedlab.kernels.decoding import MACHINE, ORDER, SOONEST
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.resource_timing import (
    crew_for,
    resource_free,
    take_resources,
    tools_free,
    tools_mask,
    wait_for_resources,
)
from schedlab.kernels.resources import NO_CREW, resource_bit
from schedlab.kernels.routes import NONE, RoutedShop, is_fixed, is_rejected, start_afresh
from schedlab.kernels.timing import FIRST, at, on_clock, past_fixed_start, run_job, run_next, setup_time


@inner
def decode(shop: RoutedShop, genome: np.ndarray, around_fixed: bool) -> None:
    """Times the operations of the jobs that aren't rejected.

    With `around_fixed`, the fixed operations' places in the order don't count. Each stays at its time, and an
    operation that doesn't fit in before it goes after it.
    """
    start_afresh(shop, around_fixed)
    for position in range(genome.shape[1]):
        o = genome[ORDER, at(position)]
        if shop.rules.optional and is_rejected(shop, o):
            continue
        if shop.operations[at(o)].waiting:
            shop.operations[at(o)].is_deferred = 1
            continue
        shop.stack[0], height = o, 1
        while height:
            height -= 1
            o = shop.stack[at(height)]
            place(shop, o, genome[MACHINE, at(o)], around_fixed)
            for link in range(shop.first_successor[at(o)], shop.first_successor[at(o + 1)]):
                successor = shop.operations[at(shop.successors[at(link)])]
                if successor.is_deferred and successor.waiting == 0:
                    shop.stack[at(height)], height = shop.successors[at(link)], height + 1
    _append_reservations(shop, len(shop.reservations))
    for k in range(len(shop.machines) if around_fixed else 0):
        _append_fixed(shop, k, shop.machines[k].stop_fixed)
    shop.rules.work += genome.shape[1] * (8 if shop.rules.breaks else 3)


@inner
def list_job_by_job(shop: RoutedShop, genome: np.ndarray, result: np.ndarray) -> None:
    """For a permutation flow shop: each job's operations go together, to where the first of them stands."""
    count = 0
    for job in range(len(shop.routes)):
        shop.routes[job].is_listed = 0
    for position in range(genome.shape[1]):
        route = shop.routes[at(shop.operations[at(genome[ORDER, position])].job)]
        for o in range(route.first, route.first if route.is_listed else route.stop):
            result[ORDER, count], result[MACHINE, o] = o, genome[MACHINE, o]
            count += 1
        route.is_listed = 1


@inlined
def place(shop: RoutedShop, o: int, wanted: int, around_fixed: bool) -> None:
    """Times an operation whose predecessors all have their times, and tells its successors of its end.

    Unless `wanted` is a machine, it goes to the one that ends it first.
    """
    operation = shop.operations[at(o)]
    machine = wanted
    if wanted == SOONEST or wanted == len(shop.machines) or is_fixed(shop, o):
        machine = _soonest_machine(shop, o)
    if around_fixed and is_fixed(shop, o):
        start, end = run_job(shop, machine, o, 0.0)
        finish = on_clock(shop, machine, start, end)
    else:
        if around_fixed:
            _make_way_for_fixed(shop, machine, o)
        _append(shop, machine, o)
        finish = operation.end_on_clock
    operation.is_done, arrival = 1, finish + operation.lag
    for link in range(shop.first_successor[at(o)], shop.first_successor[at(o + 1)]):
        successor = shop.operations[at(shop.successors[at(link)])]
        successor.waiting -= 1
        if arrival >= successor.arrival:
            successor.arrival, successor.critical = arrival, o


@inner
def _soonest_machine(shop: RoutedShop, o: int) -> int:
    first, stop = shop.first_eligible[at(o)], shop.first_eligible[at(o + 1)]
    chosen, soonest = shop.eligible[at(first)], np.inf
    for option in range(first, stop if stop > first + 1 else first):
        machine = shop.eligible[at(option)]
        start, end, _ = _first_gap(shop, machine, o)
        finish = on_clock(shop, machine, start, end)
        if finish < soonest:
            chosen, soonest = machine, finish
    return chosen


@inner
def _first_gap(shop: RoutedShop, machine: int, o: int) -> tuple[float, float, int]:
    """An operation's start and end on a machine, and the first of the fixed ones that still come after it."""
    host, operation = shop.machines[at(machine)], shop.operations[at(o)]
    free, previous, stop = host.busy_until, host.last_job, host.next_fixed
    not_before = max(worked_by(shop, machine, operation.arrival), operation.not_before)
    if shop.state.resources:
        not_before = max(not_before, tools_free(shop, machine, o)[0])
    while True:
        setup, begin = (
            setup_time(shop, machine, previous, o),
            max(free, shop.options[at(o), at(machine)].release),
        )
        if crew_for(shop, machine, o, setup) != NO_CREW:
            begin = max(begin, resource_free(shop, machine, shop.crews[at(machine)])[0])
        ready = begin + setup
        start, end = run_job(shop, machine, o, max(ready, not_before))
        if stop == host.stop_fixed:
            return start, end, stop
        fixed = shop.fixed_jobs[stop]
        # If neither takes any time, it might fit before a fixed operation that it has to follow.
        may_follow = (
            shop.operations[fixed].is_done and start + time_tolerance(start) >= shop.jobs[fixed].fixed_start
        )
        if not may_follow and past_fixed_start(shop, fixed, run_next(shop, machine, o, end, fixed)[0]) == 0:
            return start, end, stop
        free, previous, stop = run_next(shop, machine, previous, free, fixed)[1], fixed, stop + 1


@inner
def _make_way_for_fixed(shop: RoutedShop, machine: int, o: int) -> None:
    """Appends the fixed operations that must come before this one, on its machine or on its resources."""
    wanted = tools_mask(shop, o) | (
        0 if shop.crews[machine] == NO_CREW else resource_bit(shop.crews[machine])
    )
    while True:
        start, end, stop = _first_gap(shop, machine, o)
        finish, passed = on_clock(shop, machine, start, end), shop.state.next_reservation
        last = shop.fixed_jobs[stop - 1] if stop > shop.machines[machine].next_fixed else NONE
        for place in range(passed, len(shop.reservations)):
            reservation = shop.reservations[place]
            if reservation.operation == last or (
                reservation.mask & wanted and reservation.begin < finish - time_tolerance(finish)
            ):
                passed = place + 1
        if passed == shop.state.next_reservation:
            _append_fixed(shop, machine, stop)
            return
        _append_reservations(shop, passed)


@inner
def _append_reservations(shop: RoutedShop, stop: int) -> None:
    """Under resources, fixed operations are appended in the order of their starts across all machines."""
    while shop.state.next_reservation < stop:
        machine = shop.reservations[shop.state.next_reservation].machine
        _append_fixed(shop, machine, shop.machines[machine].next_fixed + 1)
        shop.state.next_reservation += 1


@inner
def _append_fixed(shop: RoutedShop, machine: int, stop: int) -> None:
    """Appends a machine's waiting fixed operations, up to the one at `stop`."""
    host = shop.machines[machine]
    while host.next_fixed < stop:
        _append(shop, machine, shop.fixed_jobs[host.next_fixed])
        host.next_fixed += 1


@inlined
def _append(shop: RoutedShop, machine: int, o: int) -> None:
    host, operation = shop.machines[at(machine)], shop.operations[at(o)]
    previous, release = host.last_job, shop.options[at(o), at(machine)].release
    operation.setup = (
        setup_time(shop, machine, previous, o) if shop.rules.setups else shop.jobs[at(o)].own_setup
    )
    ready = max(host.busy_until, release) + operation.setup
    arrival = worked_by(shop, machine, operation.arrival)
    if ready > arrival:
        operation.critical = previous if host.busy_until >= release else NONE
    if shop.state.resources:
        ready, operation.critical = wait_for_resources(
            shop, machine, o, operation.setup, max(ready, arrival), operation.critical
        )
    start, end = run_job(shop, machine, o, max(ready, arrival, operation.not_before))
    operation.start, operation.end, operation.end_on_clock = start, end, on_clock(shop, machine, start, end)
    operation.start_on_clock = start_on_clock(shop, machine, start) if shop.rules.breaks else start
    operation.machine, operation.previous, operation.next = machine, previous, NONE
    if shop.state.resources:
        operation.held = take_resources(shop, o, operation, operation.end_on_clock)
    if previous != FIRST:
        shop.operations[at(previous)].next = o
    host.busy_until, host.last_job = end, o
    shop.sequences[at(machine), at(shop.lengths[at(machine)])] = shop.timed[at(shop.state.placed)] = o
    shop.lengths[at(machine)] += 1
    shop.state.placed += 1
