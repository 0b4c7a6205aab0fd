"""When one job runs, given the one before it. All times are machine times."""

import numpy as np

from schedlab.kernels.breaks import end_on_clock, fit, time_tolerance
from schedlab.kernels.jit import inlined
from schedlab.kernels.layout import LATEST, NOT_FIXED
from schedlab.kernels.shop import Shop

FIRST = -1
"""In place of the previous job, at the start of a machine."""
at = np.uint64
"""An unsigned index spares Numba's test for negative ones."""


@inlined
def setup_time(shop: Shop, machine: int, previous: int, job: int) -> float:
    data, host = shop.jobs[at(job)], shop.machines[at(machine)]
    row = host.initial_row if previous == FIRST else shop.jobs[at(previous)].row
    return shop.setup[at(host.matrix + row + data.column)] + data.own_setup


@inlined
def run_job(shop: Shop, machine: int, job: int, ready: float) -> tuple[float, float]:
    """The start and end of a job whose setup is done at `ready`. A fixed job waits for its start."""
    data, time = shop.jobs[at(job)], shop.options[at(job), at(machine)].time
    start = max(ready, data.fixed_start)
    if shop.rules.breaks and (shop.rules.avoid or data.deterioration > 0):
        return fit(shop, machine, start, time, data.deterioration)
    return start, min(start + time + data.deterioration * start, LATEST)


@inlined
def run_next(shop: Shop, machine: int, previous: int, free: float, job: int) -> tuple[float, float]:
    """The start and end of a job that follows another without waiting."""
    begin = max(free, shop.options[at(job), at(machine)].release)
    return run_job(shop, machine, job, begin + setup_time(shop, machine, previous, job))


@inlined
def on_clock(shop: Shop, machine: int, start: float, end: float) -> float:
    """A job's end as a time on the clock."""
    return end_on_clock(shop, machine, start, end) if shop.rules.breaks else end


@inlined
def past_fixed_start(shop: Shop, job: int, start: float) -> float:
    """By how much a job starts too late for its fixed start."""
    fixed = shop.jobs[at(job)].fixed_start
    return max(start - fixed - time_tolerance(fixed), 0.0) if fixed != NOT_FIXED else 0.0


@inlined
def larger(first: float, second: float) -> float:
    """One instruction, where `max` also looks for NaN."""
    return first if first > second else second
