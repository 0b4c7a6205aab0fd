"""Beam search for identical machines, or for one machine with inserted idle time.

Some optimum gives each job in turn to the machine that is free first. So a partial schedule is a set of
jobs and the times at which the machines are free, and the beam keeps the best of each size. It estimates
their final cost by a Lagrangian relaxation: the reduced costs of the jobs so far, plus the least reduced
cost that each remaining job can still have.
"""

from collections.abc import Iterator

import numpy as np

from schedlab_plugins.solver.ils.large_steps.backtracking import orders_of
from schedlab_plugins.solver.ils.large_steps.multipliers import Multipliers
from schedlab_plugins.solver.search.delta.additive import AdditivePlan
from schedlab_plugins.solver.search.delta.additive_slots import NO_SURROGATE
from schedlab_plugins.solver.search.delta.idle_time import IdlePlan
from schedlab_plugins.solver.search.local import LocalSearch

MOST_JOBS = 150
FIRST_WIDTH, GROWTH, WIDEST = 100, 2.5, 4000
WORK_PER_CELL = 10
SHORTLIST = 4
"""How many times the beam's width are looked at closely."""
FINALISTS = 20
"""The grid's costs are not exact, so this many whole schedules are timed."""


def suits_beam(search: LocalSearch) -> bool:
    engine, plan = search.engine, search.plan
    rules, (n, m) = engine.shop.rules, engine.model.processing_time.shape
    is_sum = type(plan) in (AdditivePlan, IdlePlan) and plan.state["surrogate"] == NO_SURROGATE
    is_plain = is_sum and not (rules["setups"] or rules["optional"]) and engine.model.processing_time.any()
    has_machines = plan.state["identical"] or (m == 1 and isinstance(plan, IdlePlan))
    return bool(is_plain and has_machines and n <= MOST_JOBS)


class Beam:
    def __init__(self, search: LocalSearch) -> None:
        self.engine, self.plan, self.random = search.engine, search.plan, search.random
        self.width, self.work = float(FIRST_WIDTH), 0.0
        self.multipliers: Multipliers | None = None
        self.built = np.empty(0)

    def build(self) -> Iterator[int]:
        """Improves the multipliers, and runs a wider beam than the last."""
        self.multipliers = self.multipliers or Multipliers(self.engine, self.plan)
        self.work += yield from self.multipliers.improve()
        yield from self._search(self.multipliers, int(self.width))
        self.work += WORK_PER_CELL * self.width * len(self.plan.places) ** 2
        self.width = min(GROWTH * self.width, WIDEST)

    def genome(self) -> np.ndarray:
        return self.built

    def _search(self, multipliers: Multipliers, width: int) -> Iterator[int]:
        """An iteration for each job that is added."""
        ends, costs, reduced_costs, later = multipliers.choices()
        last, n = len(reduced_costs) - 1, reduced_costs.shape[1]
        hashes, time_hashes = (self.random.integers(0, 2**56, (size,)) for size in (n, last + 2))
        # A job that has been used costs infinitely much.
        free, used = np.sort(multipliers.grid.free)[None], np.zeros((1, n), np.float32)
        loss, digest, cost, history = np.zeros(1, np.float32), np.zeros(1, np.int64), np.zeros(1), []
        for _ in range(n):
            yield 1
            now = free[:, 0].clip(max=last)
            # A job that is waiting has lost `later` already, so taking it adds only the rest.
            unavoidable = np.where(used == 0, later[now], 0)
            estimate = (
                reduced_costs[now] + used - unavoidable + (loss + unavoidable.sum(axis=1))[:, None]
            ).ravel()
            parent, job = np.divmod(_least(estimate, SHORTLIST * width), n)
            new_free, new_used = free[parent], used[parent]
            new_free[:, 0], new_used[np.arange(len(job)), job] = ends[now[parent], job], np.inf
            new_free.sort(axis=1)
            new_loss, new_digest = (
                loss[parent] + reduced_costs[now[parent], job],
                digest[parent] ^ hashes[job],
            )
            estimate = new_loss + np.where(new_used == 0, later[new_free[:, 0].clip(max=last)], 0).sum(axis=1)
            kept = _best_of_each(estimate, new_digest + time_hashes[new_free].sum(axis=1))[:width]
            cost = (cost[parent] + costs[now[parent], job])[kept]
            free, used, loss, digest = new_free[kept], new_used[kept], new_loss[kept], new_digest[kept]
            history.append((parent[kept], job[kept]))
        orders = orders_of(np.argsort(cost, kind="stable")[:FINALISTS], history)
        self.built = min(map(self.engine.genome, orders), key=self.engine.key)


def _least(values: np.ndarray, count: int) -> np.ndarray:
    """The places of the least finite values."""
    limit = np.partition(values, count)[count] if count < len(values) else np.inf
    places = np.flatnonzero(values <= min(limit, np.finfo(values.dtype).max))
    return places[np.argsort(values[places], kind="stable")[:count]] if len(places) > count else places


def _best_of_each(estimates: np.ndarray, hashes: np.ndarray) -> np.ndarray:
    """The state with the least estimate for each hash, the best first."""
    ranked = np.argsort(estimates, kind="stable")
    return ranked[np.sort(np.unique(hashes[ranked], return_index=True)[1])]
