"""The best inserted idle time for one machine's sequence, by isotonic regression.

Write end_k = base_k + growth_k * x_k, where base is the end if nothing ever waits and growth is the
product of (1 + deterioration) so far. Then a timing is feasible exactly if x never falls. The least
cost of the jobs so far, given a cap on x, is convex and piecewise linear. Its corners are kept in
rising order in `steps[:].corner`, with the change of slope at each in `bend`.

Under a calendar the same is done in machine time, where the costs are not convex. That gives a good
timing, but not always the best.
"""

import numpy as np

from schedlab.kernels.breaks import latest_fit, machine_time
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.layout import LATEST, NOT_FIXED
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import FIRST, on_clock, run_next, setup_time


@inner
def choose_ends(shop: Shop, machine: int, line: np.ndarray, count: int) -> None:
    """Sets `steps[k].best` to the cheapest end of each job, and `earliest` to its end without waiting."""
    steps, rules = shop.steps, shop.rules
    end, base, growth = shop.machines[machine].free, 0.0, 1.0
    previous, corners = FIRST, 0
    for k in range(count):
        j = line[k]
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
            corners = add_corner(
                steps, corners, (due - base) / growth, (tardy_rate + job.early_rate) * growth
            )
        corners = _cap(steps, _flatten(steps, corners, slope * growth), (latest - base) / growth)
        lowest = (end - base) / growth
        step.earliest, step.base, step.growth = end, base, growth
        step.best = max(steps[corners - 1].corner, lowest) if corners > 0 else lowest
    _settle_backwards(shop, machine, line, count)


@inlined
def add_corner(steps: np.ndarray, corners: int, corner: float, bend: float) -> int:
    """Inserts a corner in its place, and gives their new number."""
    place = np.uint64(corners)
    while place > 0 and steps[place - np.uint64(1)].corner > corner:
        lower = steps[place - np.uint64(1)]
        steps[place].corner, steps[place].bend = lower.corner, lower.bend
        place -= np.uint64(1)
    steps[place].corner, steps[place].bend = corner, bend
    return corners + 1


@inlined
def _flatten(steps: np.ndarray, corners: int, slope: float) -> int:
    """Takes away the highest corners until the cost, which rises by `slope` above them all, is flat."""
    while corners > 0 and steps[corners - 1].bend <= slope * (1 + 1e-12):
        corners -= 1
        slope = max(slope - steps[corners].bend, 0.0)
    if corners > 0:
        steps[corners - 1].bend -= slope
    return corners


@inlined
def _cap(steps: np.ndarray, corners: int, highest: float) -> int:
    """Merges the corners above a deadline into one at the deadline."""
    while corners > 1 and steps[corners - 2].corner >= highest:
        corners -= 1
        steps[corners - 1].bend += steps[corners].bend
    if corners > 0:
        steps[corners - 1].corner = min(steps[corners - 1].corner, highest)
    return corners


@inlined
def _settle_backwards(shop: Shop, machine: int, line: np.ndarray, count: int) -> None:
    """Each job takes its own best x, unless the job after it needs it to end sooner."""
    x = np.inf
    for k in range(count - 1, -1, -1):
        step = shop.steps[k]
        x = min(x, step.best)
        wanted = step.base + step.growth * x
        if shop.rules.breaks and shop.rules.avoid:
            wanted = latest_fit(shop, machine, wanted, shop.options[line[k], machine].time, step.earliest)
            x = wanted - step.base
        step.best = wanted if wanted > step.earliest * (1 + 1e-13) else step.earliest
