"""Delta evaluation under any score, by timing its one or two machines again."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from schedlab.kernels import layout
from schedlab.kernels.evaluation import evaluate_machine
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.keys import add, clear, compute_key, difference
from schedlab.kernels.shop import Shop
from schedlab_plugins.solver.search.moves import is_ineligible
from schedlab_plugins.solver.search.plan import (
    CURRENT,
    TRIAL,
    Plan,
    Segment,
    copy_jobs,
    copy_to_shop,
    pool,
    segment,
    sequence_after_exchange,
)


@inner
def delta(shop: Shop, plan: Plan, first: Segment, second: Segment, limit: float) -> float:
    if is_ineligible(shop, plan, first.machine, second) or is_ineligible(shop, plan, second.machine, first):
        return np.inf
    if shop.rules.callback:
        copy_to_shop(shop, plan)
    machines, totals = pool(plan), plan.totals
    trial, part = totals[machines + 1], totals[machines + 2]
    _sum_others(shop, plan, first.machine, second.machine, trial)
    for side in range(1 if first.machine == second.machine else 2):
        own, other = (second, first) if side else (first, second)
        buffer = shop.sequences[own.machine]
        count = shop.lengths[own.machine] = sequence_after_exchange(
            plan, own, other, 1, plan.lengths[own.machine] + 1, buffer
        )
        if own.machine < machines:
            evaluate_machine(shop, own.machine, buffer, count, part)
            if shop.rules.optional and part[layout.OVERRUN] > totals[own.machine, layout.OVERRUN]:
                return np.inf
            add(trial, part)
    compute_key(shop, trial, plan.keys[TRIAL])
    return difference(plan.keys[TRIAL], plan.keys[CURRENT], shop.rules.guided != 0, True)


@inlined
def _sum_others(shop: Shop, plan: Plan, one: int, other: int, result: np.ndarray) -> None:
    """The totals of all machines but two. Where that is exact enough, they are subtracted from the sum."""
    machines, totals = pool(plan), plan.totals
    if machines <= 4 or shop.rules.maxima or totals[machines, layout.OVERRUN] > 0:
        clear(result)
        for machine in range(machines):
            if machine != one and machine != other:
                add(result, totals[machine])
        return
    for k in range(layout.CUSTOM):
        result[k] = totals[machines, k] - (totals[one, k] if one < machines else 0.0)
        result[k] -= totals[other, k] if other < machines and other != one else 0.0


@inner
def refresh(shop: Shop, plan: Plan, machine: int, start: int) -> None:
    row, count, sequence = plan.slots[machine], plan.lengths[machine], shop.sequences[machine]
    copy_jobs(plan, segment(machine, 1, count), sequence, 0)
    evaluate_machine(shop, machine, sequence, count, plan.totals[machine])
    for k in range(count):
        row[k + 1].end, row[k + 1].clock = shop.steps[k].machine_end, shop.steps[k].end


@inner
def update_key(shop: Shop, plan: Plan) -> None:
    totals, key = plan.totals[pool(plan)], plan.keys[CURRENT]
    clear(totals)
    for machine in range(pool(plan)):
        add(totals, plan.totals[machine])
    if shop.rules.callback:
        copy_to_shop(shop, plan)
    compute_key(shop, totals, key)
    plan.state.cost = key[layout.FIRST_LEVEL] + plan.state.overrun_rate * key[layout.OVERRUN]


@dataclass(frozen=True)
class GeneralPlan(Plan):
    delta: ClassVar[Any] = staticmethod(delta)
    refresh: ClassVar[Any] = staticmethod(refresh)
    update_key: ClassVar[Any] = staticmethod(update_key)
    has_cost: ClassVar[bool] = False
