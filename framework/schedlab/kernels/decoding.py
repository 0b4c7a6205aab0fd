"""Decodes a genome into a sequence per machine.

A genome's row 0 is an order of all jobs, and its row 1 has the machine of each job.
"""

import numpy as np

from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.layout import NOT_FIXED
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import FIRST, on_clock, past_fixed_start, run_next

ORDER, MACHINE = 0, 1
SOONEST = -1
"""In place of a machine: whichever ends the job first. The number of machines means rejected."""


@inner
def decode(shop: Shop, genome: np.ndarray, around_fixed: bool) -> None:
    """Fills `shop.sequences`. An optional job that would miss its deadline is rejected.

    With `around_fixed`, the fixed jobs' places in the order don't count. Each stays at its time, and
    a job that doesn't fit in before it goes after it.
    """
    machines = len(shop.machines)
    timed = around_fixed or shop.rules.optional != 0
    for j in range(genome.shape[1]):
        timed |= genome[MACHINE, j] == SOONEST
    empty_machines(shop, around_fixed)
    for position in range(genome.shape[1]):
        j = genome[ORDER, position]
        machine = genome[MACHINE, j]
        if shop.jobs[j].fixed_start != NOT_FIXED:
            if around_fixed:
                continue
            machine = SOONEST
        if timed or machine == SOONEST:
            place(shop, j, machine)
        else:
            _append(shop, machine, j)
    for k in range(machines):
        append_fixed(shop, k, shop.machines[k].stop_fixed)


@inner
def empty_machines(shop: Shop, around_fixed: bool) -> None:
    shop.lengths[len(shop.machines)] = 0
    for k in range(len(shop.machines)):
        host = shop.machines[k]
        shop.lengths[k], host.busy_until, host.last_job = 0, host.free, FIRST
        host.next_fixed = host.first_fixed if around_fixed else host.stop_fixed


@inner
def place(shop: Shop, job: int, wanted: int) -> int:
    """Appends a job to the wanted machine, or to the one that ends it first, and says which it got."""
    machines = len(shop.machines)
    chosen, soonest, chosen_end, chosen_stop = machines, np.inf, 0.0, 0
    for k in range(max(wanted, 0), machines if wanted == SOONEST else min(wanted + 1, machines)):
        if shop.options[job, k].time < np.inf:
            start, end, stop = _first_gap(shop, k, job)
            finish = on_clock(shop, k, start, end)
            if finish < soonest:
                chosen, soonest, chosen_end, chosen_stop = k, finish, end, stop
    data = shop.jobs[job]
    if shop.rules.optional and soonest > data.deadline and data.fixed_start == NOT_FIXED:
        chosen = machines
    if chosen < machines:
        append_fixed(shop, chosen, chosen_stop)
        shop.machines[chosen].busy_until, shop.machines[chosen].last_job = chosen_end, job
    _append(shop, chosen, job)
    return chosen


@inlined
def _first_gap(shop: Shop, machine: int, job: int) -> tuple[float, float, int]:
    """A job's start and end on a machine, and the first of the fixed jobs that still come after it."""
    host = shop.machines[machine]
    free, previous, stop = host.busy_until, host.last_job, host.next_fixed
    while True:
        start, end = run_next(shop, machine, previous, free, job)
        if stop == host.stop_fixed:
            return start, end, stop
        fixed = shop.fixed_jobs[stop]
        if past_fixed_start(shop, fixed, run_next(shop, machine, job, end, fixed)[0]) == 0:
            return start, end, stop
        free, previous, stop = run_next(shop, machine, previous, free, fixed)[1], fixed, stop + 1


@inner
def append_fixed(shop: Shop, machine: int, stop: int) -> None:
    """Appends a machine's waiting fixed jobs, up to the one at `stop`."""
    host = shop.machines[machine]
    while host.next_fixed < stop:
        _append(shop, machine, shop.fixed_jobs[host.next_fixed])
        host.next_fixed += 1


@inlined
def _append(shop: Shop, machine: int, job: int) -> None:
    shop.sequences[machine, shop.lengths[machine]] = job
    shop.lengths[machine] += 1
