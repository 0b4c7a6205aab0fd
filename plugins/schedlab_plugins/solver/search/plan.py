"""The schedule that a local search changes in place."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels import shop as at
from schedlab.kernels.bundle import Bundle
from schedlab.kernels.engine import Engine
from schedlab.kernels.grading import add, clear, grade
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.shop import Shop, records
from schedlab.kernels.timing import measure, setup_time
from schedlab.model.score import Score

# `timed`, `rate` and `idle` are sums up to and including the slot: of the cost that depends on
# the ends, of its slope, and of the waiting for releases. `slack` is how much later the slot's
# job could end before it, or one after it, misses a deadline.
SLOT = records("end time setup timed rate idle slack", "job")
PLACE = records("", "machine position queued")
# Trades `size` jobs from `position` on `machine` for `other_size` jobs from `other_position` on
# `other`. A size may be 0, and the two may be one machine: so one record describes an insertion, a
# swap, a block move, a transfer, a rejection and an acceptance. `allowance` is taken off its price.
MOVE = records("allowance", "machine position size other other_position other_size")
STATE = records(
    "constant setup_rate cost_rate revenue_rate overrun_rate setup_toll price", "bounded stepped listed"
)
MAX_MOVES = 2048
CURRENT, TRIAL = 0, 1


@dataclass(frozen=True)
class Plan(Bundle):
    """`slots[k, 1 : lengths[k] + 1]` are machine k's jobs. The row after the machines' is the pool.

    `totals` has a row per machine, then their sum, then two rows of scratch space.
    """

    state: Any
    slots: np.ndarray
    lengths: np.ndarray
    places: np.ndarray
    totals: np.ndarray
    keys: np.ndarray
    drafts: np.ndarray
    moves: np.ndarray


def is_additive(engine: Engine, score: Score) -> bool:
    """Whether cost is a sum over jobs that never falls with their ends: the fast path in `bounded`."""
    model = engine.model
    others = {"weighted_earliness", "max_tardiness", *(each.name for each in model.custom_objectives)}
    if len(model.machines) > 1:
        others.add("makespan")
    plain = not (score.objectives & others or model.deterioration_rate.any() or engine.shop.rules["callback"])
    return score.linear and plain and score.guide is None


def new_plan(engine: Engine, score: Score) -> Plan:
    model, jobs = engine.model, engine.shop.jobs
    n, m = model.processing_time.shape
    slopes = dict.fromkeys(engine.names, 0.0) | score.slopes()
    state = np.zeros(1, STATE)[0]
    state["bounded"], state["stepped"] = is_additive(engine, score), jobs["tardy_cost"].any()
    state["setup_rate"], state["cost_rate"] = slopes["setup_time"], slopes["machine_cost"]
    state["revenue_rate"] = slopes["net_revenue"]
    state["constant"] = score.levels[0](dict.fromkeys(engine.names, 0.0))
    if not model.optional:
        # Overrunning a deadline by a thousandth of a job costs more than moving any job can gain.
        times = model.processing_time[np.isfinite(model.processing_time)]
        lumps = jobs["tardy_cost"].sum() + slopes["machine_cost"] * model.machine_cost.max()
        rates = (jobs["tardy_rate"] + jobs["end_rate"]).sum() + slopes["setup_time"] + slopes["makespan"]
        state["overrun_rate"] = 1e3 * (rates + lumps / (times.mean() or 1.0)) or 1.0
    slots = np.zeros((m + 1, n + 2), SLOT)
    slots["job"][:, 0] = -1
    return Plan(
        state,
        slots,
        np.zeros(m + 1, np.int64),
        np.zeros(n, PLACE),
        np.zeros((m + 3, len(engine.names))),
        np.zeros((2, len(engine.shop.floor))),
        np.zeros((2, n), np.int32),
        np.zeros(MAX_MOVES, MOVE),
    )


@inlined
def pool(plan: Plan) -> int:
    """The row of the jobs that are rejected, or taken out for a moment. It is also the number of machines."""
    return len(plan.lengths) - 1


@inlined
def timed_cost(plan: Plan, job: Any, end: float) -> float:
    """What a job's end costs in an additive model. An optional job past its deadline is infinitely dear."""
    cost = job.end_rate * end
    cost += job.tardy_rate * (end - job.due) + job.tardy_cost if end > job.on_time else 0.0
    if end > job.deadline:
        cost += plan.state.overrun_rate * (end - job.deadline) if plan.state.overrun_rate else np.inf
    return cost


@inlined
def fixed_cost(shop: Shop, plan: Plan, job: int, machine: int) -> float:
    """What running a job on a machine costs in an additive model, whenever it ends."""
    data = shop.jobs[job]
    earned = plan.state.revenue_rate * data.revenue - shop.rules.flow_rate * data.release
    return plan.state.cost_rate * shop.options[job, machine].cost + earned


@inner
def rewrite(shop: Shop, plan: Plan, machine: int, line: np.ndarray, count: int) -> None:
    """Gives a machine the jobs `line[:count]`. Call `regrade` once all machines are in order."""
    row = plan.slots[machine]
    plan.lengths[machine] = count
    for k in range(count):
        place = plan.places[line[k]]
        row[k + 1].job, place.machine, place.position = line[k], machine, k + 1
    shop.rules.work += count
    if machine == pool(plan):
        return
    if plan.state.bounded:
        _accumulate(shop, plan, machine)
    else:
        measure(shop, machine, line, count, plan.totals[machine])
        for k in range(count):
            row[k + 1].end = shop.steps[k].start + shop.options[line[k], machine].time


@inlined
def _accumulate(shop: Shop, plan: Plan, machine: int) -> None:
    """Fills the slots' sums. The machine's whole cost goes where its tardiness would be."""
    row, count, state = plan.slots[machine], plan.lengths[machine], plan.state
    end = timed = rate = idle = fixed = setups = overrun = 0.0
    for k in range(1, count + 1):
        slot = row[k]
        job = shop.jobs[slot.job]
        slot.setup, slot.time = (
            setup_time(shop, row[k - 1].job, slot.job),
            shop.options[slot.job, machine].time,
        )
        idle += max(job.release - end, 0.0)
        end = max(end, job.release) + slot.setup + slot.time
        timed += timed_cost(plan, job, end)
        rate += job.end_rate + (job.tardy_rate if end > job.on_time else 0.0)
        if end > job.deadline:
            rate += state.overrun_rate
            overrun += end - job.deadline
        fixed += fixed_cost(shop, plan, slot.job, machine)
        setups += slot.setup
        slot.end, slot.timed, slot.rate, slot.idle = end, timed, rate, idle
    if shop.rules.optional:
        slack = np.inf
        for k in range(count, 0, -1):
            row[k].slack = slack = min(slack, shop.jobs[row[k].job].deadline - row[k].end)
            slack += row[k].idle - row[k - 1].idle
    totals = plan.totals[machine]
    totals[at.OVERRUN], totals[at.PRESSURE] = overrun, setups
    totals[at.TARDINESS] = timed + fixed + state.setup_rate * setups + shop.rules.makespan_rate * end


@inner
def regrade(shop: Shop, plan: Plan) -> None:
    """Sums the machines' totals into the current key."""
    totals, key = plan.totals[pool(plan)], plan.keys[CURRENT]
    clear(totals)
    for machine in range(pool(plan)):
        add(totals, plan.totals[machine])
    if plan.state.bounded:
        key[at.OVERRUN], key[at.FIRST_LEVEL + 1] = totals[at.OVERRUN], totals[at.PRESSURE]
        key[at.FIRST_LEVEL] = totals[at.TARDINESS] + plan.state.constant
    else:
        if shop.rules.callback:
            publish(shop, plan)
        grade(shop, totals, key)


@inner
def publish(shop: Shop, plan: Plan) -> None:
    """Copies the plan into `shop.lines`."""
    for machine in range(len(plan.lengths)):
        shop.lengths[machine] = plan.lengths[machine]
        for k in range(plan.lengths[machine]):
            shop.lines[machine, k] = plan.slots[machine, k + 1].job


@inner
def adopt(shop: Shop, plan: Plan, lines: np.ndarray, lengths: np.ndarray) -> None:
    """Makes the plan equal to `lines`, working only on the machines that differ."""
    for machine in range(len(lengths)):
        same = lengths[machine] == plan.lengths[machine]
        for k in range(lengths[machine] if same else 0):
            same &= lines[machine, k] == plan.slots[machine, k + 1].job
        if not same:
            rewrite(shop, plan, machine, lines[machine], lengths[machine])
    regrade(shop, plan)


@inlined
def position_at(plan: Plan, machine: int, time: float) -> int:
    """The first position whose job ends after `time`, or the one after the last job."""
    low, high = 1, plan.lengths[machine] + 1
    while low < high:
        middle = (low + high) // 2
        if plan.slots[machine, middle].end > time:
            high = middle
        else:
            low = middle + 1
    return low
