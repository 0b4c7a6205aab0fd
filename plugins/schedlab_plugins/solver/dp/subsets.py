"""The plain case: a set of jobs ends at the same time in any order, so one cost per set is enough."""

import numpy as np

from schedlab import Clock, Model, Score
from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import entry
from schedlab.kernels.shop import Shop

SETS_PER_ITERATION = 2**15


def applies(model: Model, score: Score) -> bool:
    varies = model.setup_time is not None or model.release_date.any() or model.deterioration_rate.any()
    return score.linear and not (varies or model.optional or "max_tardiness" in score.objectives)


def solve(engine: Engine, clock: Clock) -> list[np.ndarray] | None:
    """The best genome, no genome if the model is infeasible, or None if the budget ends first."""
    sets = 2 ** len(engine.model.jobs)
    costs, last = np.zeros(sets), np.zeros(sets, np.int8)
    for first in range(1, sets, SETS_PER_ITERATION):
        if not clock.tick():
            return None
        _fill(engine.shop, costs, last, first, min(sets, first + SETS_PER_ITERATION))
    order, members = [], sets - 1
    while members and costs[-1] < np.inf:
        order.append(int(last[members]))
        members ^= 1 << order[-1]
    return [engine.genome(order[::-1], 0)] if order else []


@entry
def _fill(shop: Shop, costs: np.ndarray, last: np.ndarray, first: int, stop: int) -> None:
    for members in range(first, stop):
        end, least = 0.0, np.inf
        for j in range(len(shop.jobs)):
            end += shop.options[j, 0].time * (members >> j & 1)
        for j in range(len(shop.jobs)):
            job = shop.jobs[j]
            if members >> j & 1 and end <= job.deadline:
                cost = costs[members ^ (1 << j)] + job.end_rate * end
                if end > job.on_time:
                    cost += job.tardy_rate * (end - job.due) + job.tardy_cost
                elif job.early_rate:
                    cost += job.early_rate * (job.due - end)
                if cost < least:
                    least, last[members] = cost, j
        costs[members] = least
