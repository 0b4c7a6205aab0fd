"""Evaluates a genome of a model with routes: an order of all operations, and a machine for each.

A job is rejected if its first operation has the number of machines as its machine.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from schedlab.kernels import layout
from schedlab.kernels.breaks import latest_fit, start_on_clock, time_tolerance, worked_by
from schedlab.kernels.decoding import MACHINE, ORDER
from schedlab.kernels.evaluation import distance_from_baseline
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.keys import clear, compute_key
from schedlab.kernels.resource_timing import crew_for
from schedlab.kernels.resources import NO_CREW
from schedlab.kernels.route_decoding import decode, list_job_by_job
from schedlab.kernels.routes import NONE, RoutedShop, is_fixed, is_rejected, reject_followers
from schedlab.kernels.timing import at, past_fixed_start


@inner
def evaluate(
    shop: RoutedShop, genome: np.ndarray, totals: np.ndarray, key: np.ndarray, spare: np.ndarray
) -> None:
    """Leaves the schedule in `shop.operations` and `shop.sequences`.

    An order that is infeasible as it stands is tried again with its operations fitted around the fixed ones.
    """
    write_genome_to(shop.genome, genome)
    for attempt in range(2 if shop.rules.fixed and not shop.state.permutation else 1):
        if shop.state.permutation:
            list_job_by_job(shop, genome, shop.repaired)
        else:
            write_genome_to(shop.repaired, genome)
        _schedule(shop, shop.repaired, attempt == 1)
        _add_up(shop, totals)
        if totals[layout.OVERRUN] == 0:
            break
    compute_key(shop, totals, key)


@inlined
def write_genome_to(target: np.ndarray, source: np.ndarray) -> None:
    for k in range(source.shape[1]):
        target[ORDER, k], target[MACHINE, k] = source[ORDER, k], source[MACHINE, k]


@inlined
def _schedule(shop: RoutedShop, genome: np.ndarray, around_fixed: bool) -> None:
    """Decodes until no optional job misses its deadline, and once more if waiting can pay."""
    for route in shop.routes:
        route.is_rejected = genome[MACHINE, route.first] == len(shop.machines) and not route.is_required
    for o in range(len(shop.operations) if shop.rules.waits else 0):
        shop.operations[o].not_before = 0.0
    has_waited = False
    while True:
        if shop.rules.optional:
            reject_followers(shop)
        decode(shop, genome, around_fixed)
        _find_job_ends(shop)
        if has_waited:
            return
        if shop.rules.optional and _reject_overdue(shop):
            continue
        if not shop.rules.waits:
            return
        has_waited = True
        _choose_waits(shop, genome)


@inlined
def _find_job_ends(shop: RoutedShop) -> None:
    for route in shop.routes:
        route.end, route.last = 0.0, NONE
        for o in range(route.first, route.first if route.is_rejected else route.stop):
            if shop.operations[at(o)].end_on_clock >= route.end:
                route.end, route.last = shop.operations[at(o)].end_on_clock, o


@inner
def _reject_overdue(shop: RoutedShop) -> bool:
    """Rejects the first quarter of the optional jobs that miss their deadlines, which may save the others."""
    count = 0
    for position in range(shop.state.placed):
        o = shop.timed[at(position)]
        route = shop.routes[at(shop.operations[at(o)].job)]
        if route.last == o and route.end > shop.jobs[at(o)].deadline and not route.is_required:
            shop.stack[count], count = o, count + 1
    for k in range((count + 3) // 4):
        shop.routes[shop.operations[shop.stack[k]].job].is_rejected = 1
    return count > 0


@inner
def _choose_waits(shop: RoutedShop, genome: np.ndarray) -> None:
    """Lets each early job end as near to its due date as it can without making any job dearer.

    That is a heuristic: it never makes one job late for the sake of others. It works from the last operation
    to the first, and keeps each on its machine.
    """
    makespan = 0.0
    for route in shop.routes:
        makespan = max(makespan, route.end)
    for position in range(shop.state.placed):
        operation = shop.operations[at(shop.timed[at(position)])]
        operation.latest_start = operation.start
    for resource in range(len(shop.next_use)):
        shop.next_use[resource] = np.inf
    for position in range(shop.state.placed - 1, -1, -1):
        o = shop.timed[at(position)]
        operation, job = shop.operations[at(o)], shop.jobs[at(o)]
        route, machine = shop.routes[at(operation.job)], operation.machine
        genome[MACHINE, at(o)], limit = machine, route.end
        if job.early_rate > job.end_rate:
            wanted = min(job.due, job.deadline - 2 * time_tolerance(min(job.deadline, job.due)))
            limit = max(limit, min(wanted, makespan) if shop.rules.makespan_rate else wanted)
        end = _latest_end(shop, o, limit)
        if end > operation.end + time_tolerance(end) and not is_fixed(shop, o):
            time = shop.options[at(o), at(machine)].time
            if shop.rules.breaks and shop.rules.avoid:
                end = latest_fit(shop, machine, end, time, operation.end)
            operation.latest_start = (end - time) / (1 + job.deterioration)
            if limit > route.end and not _has_successor_in_job(shop, o):
                operation.not_before = operation.latest_start
        if operation.held:
            _note_use(shop, o)


@inlined
def _note_use(shop: RoutedShop, o: int) -> None:
    """Those that hold the same resources earlier may wait only until this operation needs them."""
    operation = shop.operations[at(o)]
    crew = crew_for(shop, operation.machine, o, operation.setup)
    begin = operation.latest_start - (0.0 if crew == NO_CREW else operation.setup)
    begin = start_on_clock(shop, operation.machine, begin) if shop.rules.breaks else begin
    for link in range(shop.first_need[o], shop.first_need[o + 1]):
        shop.next_use[shop.needs[link]] = min(shop.next_use[shop.needs[link]], begin)
    if crew != NO_CREW:
        shop.next_use[crew] = min(shop.next_use[crew], begin)


@inlined
def _latest_end(shop: RoutedShop, o: int, limit: float) -> float:
    """In machine time, if it must end by `limit` on the clock and let its successors keep their latest
    starts.
    """
    operation = shop.operations[at(o)]
    for link in range(shop.first_successor[at(o)], shop.first_successor[at(o + 1)]):
        successor = shop.operations[at(shop.successors[at(link)])]
        if successor.machine != NONE:
            start = successor.latest_start
            start = start_on_clock(shop, successor.machine, start) if shop.rules.breaks else start
            limit = min(limit, start - operation.lag)
    for link in range(shop.first_need[o], shop.first_need[o + 1]):
        limit = min(limit, shop.next_use[shop.needs[link]])
    end = worked_by(shop, operation.machine, limit)
    crew = crew_for(shop, operation.machine, o, operation.setup)
    if crew != NO_CREW:
        latest_start = worked_by(shop, operation.machine, shop.next_use[crew])
        end = min(end, latest_start + operation.end - operation.start)
    if operation.next == NONE:
        return end
    return min(
        end, shop.operations[at(operation.next)].latest_start - shop.operations[at(operation.next)].setup
    )


@inlined
def _has_successor_in_job(shop: RoutedShop, o: int) -> bool:
    found = False
    for link in range(shop.first_successor[at(o)], shop.first_successor[at(o + 1)]):
        found |= shop.operations[at(shop.successors[at(link)])].job == shop.operations[at(o)].job
    return found


@inlined
def _add_up(shop: RoutedShop, totals: np.ndarray) -> None:
    clear(totals)
    overrun = setups = cost = 0.0
    for o in range(len(shop.operations)):
        operation = shop.operations[o]
        if shop.rules.optional and is_rejected(shop, o):
            rejected = len(shop.machines)
            shop.sequences[rejected, shop.lengths[rejected]] = o
            shop.lengths[rejected] += 1
            continue
        setups, cost = setups + operation.setup, cost + shop.options[o, at(operation.machine)].cost
        if shop.rules.fixed and is_fixed(shop, o):
            arrival = worked_by(shop, operation.machine, operation.arrival)
            overrun += past_fixed_start(shop, o, max(operation.start, arrival))
        if shop.rules.near_baseline:
            totals[layout.TIE_BREAK] += distance_from_baseline(
                shop, operation.machine, o, operation.start_on_clock
            )
    totals[layout.OVERRUN], totals[layout.SETUP], totals[layout.COST] = overrun, setups, cost
    for route in shop.routes:
        if not route.is_rejected:
            _add_job(shop.jobs[at(route.first)], route.end, totals)


@inlined
def _add_job(job: Any, end: float, totals: np.ndarray) -> None:
    late = end - job.due if end > job.on_time else 0.0
    totals[layout.OVERRUN] += max(end - job.deadline, 0.0)
    totals[layout.TARDINESS] += job.weight * late
    totals[layout.EARLINESS] += job.earliness_weight * min(max(job.due - end, 0.0), layout.LATEST)
    totals[layout.TARDY_JOBS] += job.weight if end > job.on_time else 0.0
    totals[layout.COMPLETION] += job.weight * end
    totals[layout.FLOW] += end - job.release
    totals[layout.REVENUE] += job.revenue - job.weight * late
    totals[layout.MAKESPAN] = max(totals[layout.MAKESPAN], end)
    totals[layout.MAX_TARDINESS] = max(totals[layout.MAX_TARDINESS], late)


@inner
def write_times(shop: RoutedShop, times: np.ndarray, spare: np.ndarray) -> None:
    for position in range(shop.state.placed):
        o = shop.timed[position]
        times[o, 0], times[o, 1] = shop.operations[o].start_on_clock, shop.operations[o].end_on_clock


@inlined
def write_genome(shop: RoutedShop, genome: np.ndarray) -> None:
    write_genome_to(genome, shop.genome)


@dataclass(frozen=True)
class JobShop(RoutedShop):
    """The kernels for machines that wait for each other's work."""

    evaluate: ClassVar[Any] = staticmethod(evaluate)
    write_times: ClassVar[Any] = staticmethod(write_times)
    write_genome: ClassVar[Any] = staticmethod(write_genome)
