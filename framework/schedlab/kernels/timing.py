"""Times one machine's jobs and adds up their objectives."""

import numpy as np

from schedlab.kernels import shop as at
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.shop import Shop

LATEST = 1e140
"""Deterioration can push a bad sequence past any float. Times stop here, so that costs stay finite."""


@inlined
def setup_time(shop: Shop, previous: int, job: int) -> float:
    """`previous` is -1 at the start of a machine."""
    return shop.setup[np.uint64(previous + 1), np.uint64(job)] if shop.rules.setups else 0.0


@inlined
def earliest_end(shop: Shop, machine: int, previous: int, free: float, job: int) -> float:
    data = shop.jobs[job]
    start = max(free, data.release) + setup_time(shop, previous, job)
    return min(start + shop.options[job, machine].time + data.deterioration * start, LATEST)


@inner
def measure(shop: Shop, machine: int, line: np.ndarray, count: int, totals: np.ndarray) -> None:
    """Writes the totals of the jobs `line[:count]`, and their starts into `shop.steps`."""
    waits = shop.rules.waits
    if waits:
        _choose_waits(shop, machine, line, count)
    shop.rules.work += (count + 4) * (4 if waits else 1)
    end = overrun = tardiness = earliness = tardy = completion = flow = 0.0
    setups = cost = revenue = worst = squares = 0.0
    previous = -1
    for k in range(count):
        j = line[k]
        job, option, step = shop.jobs[j], shop.options[j, machine], shop.steps[k]
        setup = setup_time(shop, previous, j)
        start = max(end, job.release) + setup
        if waits and step.best > step.earliest:
            start = max(start, (step.best - option.time) / (1 + job.deterioration))
        end = min(start + option.time + job.deterioration * start, LATEST)
        step.start = start
        late = end - job.due if end > job.on_time else 0.0
        tardiness += job.weight * late
        tardy += job.weight if end > job.on_time else 0.0
        worst = max(worst, late)
        squares += late * late
        earliness += job.earliness_weight * min(max(job.due - end, 0.0), LATEST)
        overrun += max(end - job.deadline, 0.0)
        completion += job.weight * end
        flow += end - job.release
        setups += setup
        cost += option.cost
        revenue += job.revenue
        previous = j
    rules = shop.rules
    pressure = rules.load_pressure * end * end + rules.tardy_pressure * squares
    totals[at.OVERRUN], totals[at.PRESSURE] = overrun, pressure + rules.setup_pressure * setups
    totals[at.TARDINESS], totals[at.EARLINESS], totals[at.TARDY_JOBS] = tardiness, earliness, tardy
    totals[at.COMPLETION], totals[at.FLOW], totals[at.SETUP] = completion, flow, setups
    totals[at.COST], totals[at.REVENUE] = cost, revenue - tardiness
    totals[at.MAKESPAN], totals[at.MAX_TARDINESS] = end, worst


@inner
def _choose_waits(shop: Shop, machine: int, line: np.ndarray, count: int) -> None:
    """Sets `steps[k].best` to the cheapest end of each job, by isotonic regression.

    Write end_k = base_k + growth_k * x_k, where base is the end if nothing ever waits and growth
    is the product of (1 + deterioration) so far. Then a timing is feasible exactly if x never
    falls. The least cost of the jobs so far, given a cap on x, is convex and piecewise linear;
    its corners are kept sorted in `corner`, with the change of slope at each in `bend`.
    """
    steps, rules = shop.steps, shop.rules
    end = base = 0.0
    growth = 1.0
    previous, corners = -1, 0
    for k in range(count):
        j = line[k]
        job, step = shop.jobs[j], steps[k]
        end = earliest_end(shop, machine, previous, end, j)
        base = (base + setup_time(shop, previous, j)) * (1 + job.deterioration)
        base += shop.options[j, machine].time
        base, growth = min(base, LATEST), min(growth * (1 + job.deterioration), LATEST)
        previous = j
        # A job that is on time stays so, if being tardy at all has a cost.
        latest = job.due if job.tardy_cost > 0 and end <= job.on_time else job.deadline * (1 - 2e-12) - 1e-7
        low, high = (end - base) / growth, (max(latest, end) - base) / growth
        rising = (job.end_rate + (rules.makespan_rate if k == count - 1 else 0.0)) * growth
        if job.due < LATEST:
            tardy_rate = (job.tardy_rate + rules.max_tardiness_rate) * growth
            rising += tardy_rate
            place, corner = corners, (job.due - base) / growth
            while place > 0 and steps[place - 1].corner > corner:
                steps[place].corner, steps[place].bend = steps[place - 1].corner, steps[place - 1].bend
                place -= 1
            steps[place].corner, steps[place].bend = corner, tardy_rate + job.early_rate * growth
            corners += 1
        while corners > 0 and steps[corners - 1].bend <= rising * (1 + 1e-12):
            corners -= 1
            rising = max(rising - steps[corners].bend, 0.0)
        if corners > 0:
            steps[corners - 1].bend -= rising
            while corners > 1 and steps[corners - 2].corner >= high:
                corners -= 1
                steps[corners - 1].bend += steps[corners].bend
            steps[corners - 1].corner = min(steps[corners - 1].corner, high)
        step.earliest, step.base, step.growth = end, base, growth
        step.best = max(steps[corners - 1].corner, low) if corners > 0 else low
    shift = np.inf
    for k in range(count - 1, -1, -1):
        step = steps[k]
        shift = min(shift, step.best)
        wanted = step.base + step.growth * shift
        step.best = wanted if wanted > step.earliest * (1 + 1e-13) else step.earliest
