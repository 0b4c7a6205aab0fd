"""Lists moves, prices them and makes the chosen one."""

from typing import Any

import numpy as np

from schedlab.kernels import shop as at
from schedlab.kernels.grading import difference, grade
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import measure
from schedlab_plugins.solver.search.bounded import additive_price
from schedlab_plugins.solver.search.plan import (
    CURRENT,
    MAX_MOVES,
    TRIAL,
    Plan,
    pool,
    publish,
    regrade,
    rewrite,
)

NONE = -1


@inlined
def offer(
    plan: Plan, machine: int, position: int, size: int, other: int, other_position: int, other_size: int
) -> None:
    """Lists a move. On one machine, the first block must end before the other begins."""
    move = plan.moves[np.uint64(plan.state.listed)]
    move.machine, move.position, move.size, move.allowance = machine, position, size, 0.0
    move.other, move.other_position, move.other_size = other, other_position, other_size
    plan.state.listed = min(plan.state.listed + 1, MAX_MOVES - 1)


@inner
def choose(shop: Shop, plan: Plan, limit: float, first: bool) -> int:
    """The cheapest listed move, or the `first`, whose price is under `limit`. Empties the list."""
    chosen, count = NONE, plan.state.listed
    plan.state.listed = 0
    shop.rules.work += 2 * count
    for index in range(count):
        move = plan.moves[index]
        if not plan.state.bounded:
            price = _general_price(shop, plan, move)
        elif additive_price(shop, plan, move, False) < limit + move.allowance:
            price = additive_price(shop, plan, move, True)
        else:
            continue
        if price - move.allowance < limit:
            chosen, limit = index, price - move.allowance
            plan.state.price = price
            if first:
                break
    return chosen


@inner
def make(shop: Shop, plan: Plan, move: Any) -> None:
    count, other_count = _draft(plan, move)
    rewrite(shop, plan, move.machine, plan.drafts[0], count)
    if move.other != move.machine:
        rewrite(shop, plan, move.other, plan.drafts[1], other_count)
    regrade(shop, plan)


@inlined
def _append(draft: np.ndarray, count: int, row: np.ndarray, low: int, stop: int) -> int:
    for k in range(low, stop):
        draft[np.uint64(count + k - low)] = row[np.uint64(k)].job
    return count + stop - low


@inlined
def _draft(plan: Plan, move: Any) -> tuple[int, int]:
    """Writes the jobs that the move's machines would have into `plan.drafts`, and gives their counts."""
    row, other, ours, theirs = (
        plan.slots[move.machine],
        plan.slots[move.other],
        plan.drafts[0],
        plan.drafts[1],
    )
    after, other_after = move.position + move.size, move.other_position + move.other_size
    count = _append(ours, 0, row, 1, move.position)
    count = _append(ours, count, other, move.other_position, other_after)
    if move.other == move.machine:
        count = _append(ours, count, row, after, move.other_position)
        count = _append(ours, count, row, move.position, after)
        return _append(ours, count, row, other_after, plan.lengths[move.machine] + 1), 0
    other_count = _append(theirs, 0, other, 1, move.other_position)
    other_count = _append(theirs, other_count, row, move.position, after)
    other_count = _append(theirs, other_count, other, other_after, plan.lengths[move.other] + 1)
    return _append(ours, count, row, after, plan.lengths[move.machine] + 1), other_count


@inner
def _general_price(shop: Shop, plan: Plan, move: Any) -> float:
    """The price under any score. Only the move's two machines are timed again."""
    machines, totals = pool(plan), plan.totals
    if _barred(shop, plan, move.machine, move.other, move.other_position, move.other_size):
        return np.inf
    if _barred(shop, plan, move.other, move.machine, move.position, move.size):
        return np.inf
    counts = _draft(plan, move)
    if shop.rules.callback:
        publish(shop, plan)
    trial, part = totals[machines + 1], totals[machines + 2]
    for k in range(at.CUSTOM):
        trial[k] = totals[machines, k] if k < at.MAKESPAN else 0.0
    for side in range(1 if move.other == move.machine else 2):
        machine = move.other if side else move.machine
        if shop.rules.callback:
            shop.lengths[machine] = counts[side]
            for k in range(counts[side]):
                shop.lines[machine, k] = plan.drafts[side, k]
        if machine < machines:
            measure(shop, machine, plan.drafts[side], counts[side], part)
            if shop.rules.optional and part[at.OVERRUN] > 0:
                return np.inf
            for k in range(at.CUSTOM):
                trial[k] = (
                    trial[k] - totals[machine, k] + part[k] if k < at.MAKESPAN else max(trial[k], part[k])
                )
    for machine in range(machines if shop.rules.maxima else 0):
        if machine != move.machine and machine != move.other:
            for k in range(at.MAKESPAN, at.CUSTOM):
                trial[k] = max(trial[k], totals[machine, k])
    grade(shop, trial, plan.keys[TRIAL])
    return difference(plan.keys[TRIAL], plan.keys[CURRENT], shop.rules.guided != 0, True)


@inlined
def _barred(shop: Shop, plan: Plan, machine: int, source: int, first: int, count: int) -> bool:
    """Whether a machine can't run one of the jobs that it would take from `source`."""
    barred = False
    for k in range(first, first + count if machine < pool(plan) else first):
        barred |= shop.options[plan.slots[source, k].job, machine].time == np.inf
    return barred
