"""First schedules for identical machines, by a beam search that the jobs' prices guide.

Some optimum gives each job in turn to the machine that is free first, so a partial schedule is a set
of jobs and the times at which the machines are free. The beam keeps the most promising ones of each
size. Each is judged by its cost, less its jobs' prices, plus the best course of each machine from then
on, plus what the jobs that it has left out must lose by coming later.
"""

from collections.abc import Iterator

import numpy as np

from schedlab.kernels.engine import Engine
from schedlab_plugins.solver.ils.job_prices import JobPrices
from schedlab_plugins.solver.search.additive_pricing import AdditivePlan
from schedlab_plugins.solver.search.additive_slots import NO_GUIDE
from schedlab_plugins.solver.search.plan import Plan

FEWEST_JOBS, MOST_JOBS = 21, 150
STEPS, FIRST_WIDTH, GROWTH, WIDEST = 400, 100, 2.5, 4000
WORK_PER_CELL = 10
SHORTLIST = 4
"""How many times the beam's width are looked at closely."""


def suits_beam(engine: Engine, plan: Plan) -> bool:
    rules, state = engine.shop.rules, plan.state
    plain = (
        type(plan) is AdditivePlan
        and state["guide"] == NO_GUIDE
        and not (rules["setups"] or rules["optional"])
    )
    has_work = engine.model.processing_time.any()
    return bool(plain and has_work and state["alike"] and FEWEST_JOBS <= len(engine.shop.jobs) <= MOST_JOBS)


class Beam:
    def __init__(self, engine: Engine, plan: Plan, random: np.random.Generator) -> None:
        self.engine, self.plan, self.random = engine, plan, random
        self.width, self.work = float(FIRST_WIDTH), 0.0
        self.prices: JobPrices | None = None
        self.order: list[int] = []

    def build(self) -> Iterator[int]:
        """Improves the prices, starting from the plan's schedule, and runs a wider beam than the last."""
        if self.prices is None:
            self.prices, jobs = JobPrices(self.engine, self.plan.state["overrun_rate"]), self.engine.shop.jobs
            ends = self.plan.slots["clock"][self.plan.places["machine"], self.plan.places["position"]]
            self.prices.start_from(ends, jobs["end_rate"] + jobs["tardy_rate"] * (ends > jobs["on_time"]))
        timed = self.plan.slots["timed"][np.arange(len(self.plan.lengths)), self.plan.lengths].sum()
        yield from self.prices.ascend(STEPS, timed)
        yield from self._sweep(self.prices, int(self.width))
        self.work += STEPS * self.prices.costs.size / 6 + WORK_PER_CELL * self.width * len(self.order) ** 2
        self.width = min(GROWTH * self.width, WIDEST)

    def genome(self) -> np.ndarray:
        return self.engine.genome(self.order)

    def _sweep(self, prices: JobPrices, width: int) -> Iterator[int]:
        """An iteration for each job that is added."""
        values, n = prices.values(), len(prices.prices)
        regrets = (prices.costs - prices.prices + values[prices.ends] - values[:-1, None]).astype(np.float32)
        later = np.minimum.accumulate(regrets[::-1])[::-1].clip(0)
        marks, time_marks = self.random.integers(2**62, size=n), self.random.integers(2**56, size=len(values))
        free, used = (
            np.sort(prices.free)[None],
            np.zeros((1, n), np.float32),
        )  # a used job costs infinitely much
        loss, mark, cost, history = np.zeros(1, np.float32), np.zeros(1, np.int64), np.zeros(1), []
        for _ in range(n):
            now = free[:, 0].clip(max=len(regrets) - 1)
            # A job that is waiting has lost `later` already, so taking it adds only the rest.
            owed = np.where(used == 0, later[now], 0)
            promise = (regrets[now] + used - owed + (loss + owed.sum(axis=1))[:, None]).ravel()
            parent, job = np.divmod(_least(promise, SHORTLIST * width), n)
            new_free, new_used = free[parent], used[parent]
            new_free[:, 0], new_used[np.arange(len(job)), job] = prices.ends[now[parent], job], np.inf
            new_free.sort(axis=1)
            new_loss, new_mark = loss[parent] + regrets[now[parent], job], mark[parent] ^ marks[job]
            promise = new_loss + np.where(
                new_used == 0, later[new_free[:, 0].clip(max=len(later) - 1)], 0
            ).sum(axis=1)
            ranked = np.argsort(promise, kind="stable")
            firsts = np.unique((new_mark + time_marks[new_free].sum(axis=1))[ranked], return_index=True)[1]
            kept = ranked[np.sort(firsts)[:width]]
            cost = (cost[parent] + prices.costs[now[parent], job])[kept]
            free, used, loss, mark = new_free[kept], new_used[kept], new_loss[kept], new_mark[kept]
            history.append((parent[kept], job[kept]))
            yield 1
        state, order = int(cost.argmin()), []
        for parents, jobs in reversed(history):
            order.append(jobs[state])
            state = parents[state]
        self.order = order[::-1]


def _least(values: np.ndarray, count: int) -> np.ndarray:
    """The places of the least finite values."""
    limit = np.partition(values, count)[count] if count < len(values) else np.inf
    places = np.flatnonzero(values <= min(limit, np.finfo(values.dtype).max))
    return places[np.argsort(values[places], kind="stable")[:count]] if len(places) > count else places
