"""What a plan keeps in its slots when the cost is a sum over jobs and no machine waits on purpose.

`end_cost`, `slope` and `idle` are sums up to and including a slot: of the cost that depends on the ends,
of its slope, and of the waiting for releases. `slack` is how much later the slot's job could end
before it, or one after it, misses a deadline. `growth` is how much deterioration has magnified a
delay since the machine's start.

A maximum is not a sum, so a surrogate objective stands in for it: every excess over a threshold just
below the best maximum so far has a cost. A schedule without any excess is a new best.
"""

from typing import Any

import numpy as np

from schedlab.kernels import layout
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at, on_clock, past_fixed_start, run_job
from schedlab_plugins.solver.search.plan import CURRENT, Plan, changeover, pool

NO_SURROGATE, MAKESPAN_SURROGATE, TARDINESS_SURROGATE = range(3)
COST, SETUPS, OVERRUN, MAXIMUM = range(4)
"""The places in a machine's totals."""


@inlined
def cost_of_end(plan: Any, job: Any, end: float) -> float:
    """What a job's end costs. An optional job past its deadline costs infinitely much."""
    cost = job.end_rate * end
    if plan.plain:
        cost += job.tardy_rate * (end - job.due) + job.tardy_cost if end > job.on_time else 0.0
    elif end > job.on_time:
        cost += job.tardy_rate * (end - job.due) + job.tardy_cost
        if plan.state.surrogate == TARDINESS_SURROGATE:
            cost += plan.state.excess_rate * max(end - job.due - plan.state.threshold, 0.0)
    elif job.early_rate:
        cost += job.early_rate * (job.due - end)
    if end > job.deadline:
        cost += plan.state.overrun_rate * (end - job.deadline)
    return cost


@inlined
def _slope(plan: Any, job: Any, end: float) -> float:
    slope = job.end_rate + (job.tardy_rate if end > job.on_time else -job.early_rate)
    if (
        not plan.plain
        and plan.state.surrogate == TARDINESS_SURROGATE
        and end > job.on_time + plan.state.threshold
    ):
        slope += plan.state.excess_rate
    return slope + (plan.state.overrun_rate if end > job.deadline else 0.0)


@inlined
def last_end_cost(plan: Plan, end: float) -> float:
    """What the end of a machine's last job costs."""
    cost = plan.state.end_rate * end
    if plan.state.surrogate == MAKESPAN_SURROGATE:
        cost += plan.state.excess_rate * max(end - plan.state.threshold, 0.0)
    return cost


@inlined
def time_job(
    shop: Shop, plan: Any, machine: int, job: int, ready: float, time: float
) -> tuple[float, float, float]:
    """A job's end, the same on the clock, and its cost, if its setup is done at `ready`."""
    if plan.plain:
        return ready + time, ready + time, cost_of_end(plan, shop.jobs[at(job)], ready + time)
    start, end = run_job(shop, machine, job, ready)
    clock = on_clock(shop, machine, start, end)
    cost = cost_of_end(plan, shop.jobs[at(job)], clock) if time < np.inf else np.inf
    if shop.rules.fixed and past_fixed_start(shop, job, start) > 0:
        cost += plan.state.overrun_rate * past_fixed_start(shop, job, start)
    return end, clock, cost


@inner
def refresh(shop: Shop, plan: Any, machine: int, start: int) -> None:
    row, count = plan.slots[at(machine)], plan.lengths[at(machine)]
    before = row[at(start - 1)]
    end, end_cost, slope, idle, growth = before.end, before.end_cost, before.slope, before.idle, before.growth
    for k in range(start, count + 1):
        slot = row[at(k)]
        job, option = shop.jobs[at(slot.job)], shop.options[at(slot.job), at(machine)]
        slot.setup = changeover(shop, machine, row[at(k - 1)].row, slot) + slot.own_setup
        slot.time, slot.release, slot.fixed_cost = option.time, option.release, option.fixed_cost
        ready = max(end, option.release) + slot.setup
        idle += max(option.release - end, 0.0)
        end, slot.clock, cost = time_job(shop, plan, machine, slot.job, ready, option.time)
        if not plan.plain:
            idle += max(job.fixed_start - ready, 0.0)
            growth = min(growth * (1 + job.deterioration), layout.LATEST)
        end_cost += cost
        slope += _slope(plan, job, slot.clock) * growth
        slot.end, slot.end_cost, slot.slope, slot.idle, slot.growth = end, end_cost, slope, idle, growth
    if plan.plain and shop.rules.deadlines:
        slack = np.inf
        for k in range(count, 0, -1):
            row[k].slack = slack = min(slack, shop.jobs[row[k].job].deadline - row[k].end)
            slack += row[k].idle - row[k - 1].idle
    _total(shop, plan, machine)


@inlined
def _total(shop: Shop, plan: Any, machine: int) -> None:
    row, count, totals = plan.slots[at(machine)], plan.lengths[at(machine)], plan.totals[at(machine)]
    fixed_costs = setups = overrun = tardiness = 0.0
    for k in range(1, count + 1 if plan.state.has_fixed_costs else 0):
        fixed_costs += row[at(k)].fixed_cost
        setups += row[at(k)].setup
    for k in range(1, count + 1 if shop.rules.deadlines or not plan.plain else 0):
        slot = row[at(k)]
        job = shop.jobs[at(slot.job)]
        overrun += max(slot.clock - job.deadline, 0.0)
        tardiness = max(tardiness, slot.clock - job.due if slot.clock > job.on_time else 0.0)
        if shop.rules.fixed:
            overrun += past_fixed_start(shop, slot.job, max(row[at(k - 1)].end, slot.release) + slot.setup)
    last = row[at(count)]
    totals[COST] = (
        last.end_cost + fixed_costs + plan.state.setup_rate * setups + last_end_cost(plan, last.clock)
    )
    totals[SETUPS], totals[OVERRUN] = setups, overrun
    totals[MAXIMUM] = tardiness if plan.state.surrogate == TARDINESS_SURROGATE else last.clock


@inner
def update_key(shop: Shop, plan: Plan) -> None:
    cost = setups = overrun = maximum = 0.0
    for machine in range(pool(plan)):
        totals = plan.totals[at(machine)]
        cost, setups, overrun = cost + totals[COST], setups + totals[SETUPS], overrun + totals[OVERRUN]
        maximum = max(maximum, totals[MAXIMUM])
    state, key = plan.state, plan.keys[CURRENT]
    state.cost, state.setups = cost, setups
    key[layout.OVERRUN] = overrun
    if state.surrogate == NO_SURROGATE:
        key[layout.FIRST_LEVEL], key[layout.FIRST_LEVEL + 1] = state.constant + cost, setups
    else:
        rate = shop.rules.makespan_rate + shop.rules.max_tardiness_rate
        key[layout.FIRST_LEVEL], key[layout.FIRST_LEVEL + 1] = state.constant + rate * maximum, cost
