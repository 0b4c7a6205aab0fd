"""The best inserted idle time for one machine's sequence, by isotonic regression.

Write end_k = base_k + growth_k * x_k, where base is the end if nothing ever waits and growth is the
product of (1 + deterioration) so far. Then a timing is feasible exactly if x never falls. The least
cost of the jobs so far, given a cap on x, is convex and piecewise linear.

Under a calendar the same is done in machine time, where the costs are not convex. That gives a good
timing, but not always the best.
"""

import numpy as np

from schedlab.kernels.breakpoints import add_breakpoint, cap_breakpoints, pop_breakpoint
from schedlab.kernels.breaks import latest_fit, machine_time
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.layout import LATEST, NOT_FIXED
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import FIRST, on_clock, run_next, setup_time


@inner
def choose_ends(shop: Shop, machine: int, sequence: np.ndarray, count: int) -> None:
    """Sets `steps[k].best` to the cheapest end of each job, and `earliest` to its end without waiting."""
    steps, heap, rules = shop.steps, shop.breakpoints, shop.rules
    end, base, growth = shop.machines[machine].free, 0.0, 1.0
    previous, breakpoints = FIRST, 0
    for k in range(count):
        j = sequence[k]
        job, step = shop.jobs[j], steps[k]
        start, end = run_next(shop, machine, previous, end, j)
        base = (base + setup_time(shop, machine, previous, j)) * (1 + job.deterioration)
        base = min(base + shop.options[j, machine].time, LATEST)
        growth = min(growth * (1 + job.deterioration), LATEST)
        previous = j
        due, latest = job.due, job.deadline * (1 - 2e-12) - 1e-7
        if job.tardy_cost > 0 and on_clock(shop, machine, start, end) <= job.on_time:
            latest = min(latest, due)  # a job that is on time stays so, if being tardy at all has a cost
        if rules.breaks:
            due, latest = machine_time(shop, machine, due), machine_time(shop, machine, latest)
        latest = end if job.fixed_start != NOT_FIXED else max(latest, end)
        slope = job.end_rate + (rules.makespan_rate if k == count - 1 else 0.0)
        if due < LATEST:
            tardy_rate = job.tardy_rate + rules.max_tardiness_rate
            slope += tardy_rate
            breakpoints = add_breakpoint(
                heap, breakpoints, (due - base) / growth, (tardy_rate + job.early_rate) * growth
            )
        breakpoints = cap_breakpoints(
            heap, _flatten(heap, breakpoints, slope * growth), (latest - base) / growth
        )[0]
        lowest = (end - base) / growth
        step.earliest, step.base, step.growth = end, base, growth
        step.best = max(heap[0].point, lowest) if breakpoints > 0 else lowest
    _settle_backwards(shop, machine, sequence, count)


@inlined
def _flatten(heap: np.ndarray, breakpoints: int, slope: float) -> int:
    """Takes away the highest breakpoints until the cost, which rises by `slope` above them all, is flat."""
    while breakpoints > 0 and heap[0].slope_change <= slope * (1 + 1e-12):
        slope = max(slope - heap[0].slope_change, 0.0)
        breakpoints = pop_breakpoint(heap, breakpoints)
    if breakpoints > 0:
        heap[0].slope_change -= slope
    return breakpoints


@inlined
def _settle_backwards(shop: Shop, machine: int, sequence: np.ndarray, count: int) -> None:
    """Each job takes its own best x, unless the job after it needs it to end sooner."""
    x = np.inf
    for k in range(count - 1, -1, -1):
        step = shop.steps[k]
        x = min(x, step.best)
        wanted = step.base + step.growth * x
        if shop.rules.breaks and shop.rules.avoid:
            wanted = latest_fit(shop, machine, wanted, shop.options[sequence[k], machine].time, step.earliest)
            x = wanted - step.base
        step.best = wanted if wanted > step.earliest * (1 + 1e-13) else step.earliest
