"""The fast path for additive models: most moves are turned down in constant time.

A move cuts a machine's jobs into pieces and joins them anew. A piece whose first job ends
`shift` later than before costs at least `shift * rate` more, because each job's cost is convex in
its end; the slots' sums give that rate at once. Only a move that passes this bound is timed job by job.
"""

from typing import Any

import numpy as np

from schedlab.kernels.jit import inlined
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import setup_time
from schedlab_plugins.solver.search.plan import Plan, fixed_cost, pool, timed_cost

Walk = tuple[float, float, int]
"""The change in cost so far, when the machine is free, and its last job."""
at = np.uint64
"""An unsigned index spares Numba's test for negative ones."""


@inlined
def additive_price(shop: Shop, plan: Plan, move: Any, exact: bool) -> float:
    """The change in cost that a move makes, or, unless `exact`, a lower bound on it."""
    if move.machine != move.other:
        first = _trade(shop, plan, move.machine, move.position, move.size,
                       move.other, move.other_position, move.other_size, exact)  # fmt: skip
        if first == np.inf:
            return first
        return first + _trade(shop, plan, move.other, move.other_position, move.other_size,
                              move.machine, move.position, move.size, exact)  # fmt: skip
    row, stop = plan.slots[at(move.machine)], plan.lengths[at(move.machine)] + 1
    middle, tail = move.position + move.size, move.other_position + move.other_size
    before = row[at(move.position - 1)]
    walk = (0.0, before.end, before.job)
    walk = _piece(shop, plan, row, move.other_position, tail, walk, exact)
    walk = _piece(shop, plan, row, middle, move.other_position, walk, exact)
    walk = _piece(shop, plan, row, move.position, middle, walk, exact)
    return _tail(shop, plan, row, tail, stop, walk, exact)


@inlined
def _trade(
    shop: Shop,
    plan: Plan,
    machine: int,
    position: int,
    size: int,
    source: int,
    first: int,
    count: int,
    exact: bool,
) -> float:
    """The change on one machine that gives `size` jobs away and takes `count` from `source`."""
    if machine == pool(plan):
        return 0.0
    row, toll = plan.slots[at(machine)], plan.state.setup_rate + plan.state.setup_toll
    before = row[at(position - 1)]
    change, end, previous = before.timed - row[at(position + size - 1)].timed, before.end, before.job
    for k in range(position, position + size):
        change -= fixed_cost(shop, plan, row[at(k)].job, machine) + toll * row[at(k)].setup
    for k in range(first, first + count):
        j = plan.slots[at(source), at(k)].job
        job, setup = shop.jobs[at(j)], setup_time(shop, previous, j)
        end = max(end, job.release) + setup + shop.options[at(j), at(machine)].time
        if end == np.inf:
            return np.inf
        change += timed_cost(plan, job, end) + fixed_cost(shop, plan, j, machine) + toll * setup
        previous = j
    stop = plan.lengths[at(machine)] + 1
    return _tail(shop, plan, row, position + size, stop, (change, end, previous), exact)


@inlined
def _tail(shop: Shop, plan: Plan, row: np.ndarray, low: int, stop: int, walk: Walk, exact: bool) -> float:
    """The walk's change after the machine's last piece, whose slack tells at once if it stays feasible."""
    if shop.rules.optional and low < stop:
        first = row[at(low)]
        begin = max(walk[1], shop.jobs[at(first.job)].release)
        if begin + setup_time(shop, walk[2], first.job) + first.time - first.end > first.slack:
            return np.inf
    change, end, _ = _piece(shop, plan, row, low, stop, walk, exact)
    return change + shop.rules.makespan_rate * (end - row[at(stop - 1)].end)


@inlined
def _piece(shop: Shop, plan: Plan, row: np.ndarray, low: int, stop: int, walk: Walk, exact: bool) -> Walk:
    """Appends the jobs `row[low:stop]` to a walk."""
    if low >= stop:
        return walk
    change, end, previous = walk
    first, last = row[at(low)], row[at(stop - 1)]
    job, setup = shop.jobs[at(first.job)], setup_time(shop, previous, first.job)
    end = max(end, job.release) + setup + first.time
    change += (plan.state.setup_rate + plan.state.setup_toll) * (setup - first.setup)
    change += timed_cost(plan, job, end) - (first.timed - row[at(low - 1)].timed)
    if exact:
        k = low
        while k < stop - 1 and end != row[at(k)].end:
            k += 1
            slot = row[at(k)]
            job = shop.jobs[at(slot.job)]
            end = max(end, job.release) + slot.setup + slot.time
            change += timed_cost(plan, job, end)
        shop.rules.work += (k - low) // 4
        return change - (row[at(k)].timed - first.timed), end if k == stop - 1 else last.end, last.job
    shift = end - first.end
    shift = min(shift, max(shift - (last.idle - first.idle), 0.0))  # waiting absorbs a delay
    gain_limit = first.timed - last.timed
    if plan.state.stepped and shift < 0:  # a job that becomes punctual saves more than its slope
        return change + gain_limit, last.end + shift, last.job
    return change + max(shift * (last.rate - first.rate), gain_limit), last.end + shift, last.job
