"""A price for each job on identical machines, by Lagrangian relaxation on a grid of times.

Drop the rule that every job runs once, and pay each job's price whenever it runs. A machine's best
course from each time on is then a shortest path. The prices rise for the jobs that this path leaves
out and fall for those that it repeats, until the path's cost is close to that of a real schedule.
They only guide a search, so rounding the times to a grid does no harm.
"""

from collections.abc import Iterator

import numpy as np

from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import entry
from schedlab.kernels.timing import at

MOST_TIMES = 3000
SHARE = 0.1
"""The most that a new subgradient counts in the direction."""
FASTER, SLOWER, LEAST_PACE = 1.2, 0.98, 0.01
"""How the steps change after a better bound and a worse one, and the least at which an ascent begins."""
STEPS_PER_ITERATION = 10


class JobPrices:
    """`costs[t, j]` is what job j costs on a machine that is free at t, and `ends[t, j]` its end."""

    def __init__(self, engine: Engine, overrun_rate: float) -> None:
        model, jobs, machines = engine.model, engine.shop.jobs, len(engine.model.machines)
        time, free = model.processing_time[:, 0] + jobs["own_setup"], engine.shop.machines["free"]
        horizon = max(model.earliest_begin.max(), free.max()) + time.sum() / machines + time.max()
        self.step = _grid_step(time, horizon)
        self.free = np.round(free / self.step).astype(np.int64)
        last = int(horizon / self.step) + 1
        starts = np.maximum(np.arange(last)[:, None] * self.step, model.earliest_begin)
        ends, late = starts + time, starts + time > jobs["on_time"]
        self.costs = jobs["end_rate"] * ends + overrun_rate * (ends - jobs["deadline"]).clip(0)
        self.costs += late * jobs["tardy_cost"] + jobs["tardy_rate"] * (ends - jobs["due"]).clip(0)
        self.ends = np.round(ends / self.step).clip(np.arange(1, last + 1)[:, None], last).astype(np.int32)
        self.prices, self.direction = np.zeros(len(jobs)), np.zeros(len(jobs))
        self.bound, self.pace = -np.inf, 0.1
        self.scale = time / time.mean() + 0.01
        """A short job is repeated more often, so its price takes smaller steps."""
        self._values, self._firsts = np.zeros((last + 1, 2)), np.full((last + 1, 2), -1)

    def start_from(self, ends: np.ndarray, slopes: np.ndarray) -> None:
        """Guesses the prices from a schedule's ends, and from how fast each job's cost rises there.

        A unit of machine time is worth what a delay would cost the jobs after it. A job's price is its
        cost with that of its time, at its best place.
        """
        times = np.arange(len(self.costs)) * self.step
        worth = (slopes * (ends > times[:, None])).sum(axis=1) * self.step / len(self.free)
        spent = np.concatenate([[0.0], worth.cumsum()])
        self.prices = (self.costs + spent[self.ends] - spent[:-1, None]).min(axis=0)
        self.bound, runs = self._relaxed(self.prices)
        self.direction = 1 - runs

    def ascend(self, steps: int, known_cost: float) -> Iterator[int]:
        """Raises the bound by the volume algorithm (Barahona and Anbil 2000).

        `known_cost` is that of a real schedule. The direction is a running mean of subgradients.
        """
        self.pace = max(self.pace, LEAST_PACE)
        for step in range(1, steps + 1):
            scaled = self.direction * self.scale
            length = self.pace * max(known_cost - self.bound, 0.0) / max(self.direction @ scaled, 1e-9)
            trial = self.prices + length * scaled
            bound, runs = self._relaxed(trial)
            gradient = 1 - runs
            change = (gradient - self.direction) * self.scale
            share = np.clip(
                -(self.direction @ change) / max((gradient - self.direction) @ change, 1e-9),
                SHARE / 10,
                SHARE,
            )
            if bound > self.bound:
                self.pace *= FASTER if gradient @ scaled > 0 else 1.0
                self.bound, self.prices = bound, trial
            else:
                self.pace *= SLOWER
            self.direction = self.direction + share * (gradient - self.direction)
            if step % STEPS_PER_ITERATION == 0:
                yield 1

    def values(self) -> np.ndarray:
        """Under the best prices, the cost of a machine's best course from each time on."""
        self._relaxed(self.prices)
        return self._values[:, 0].copy()

    def _relaxed(self, prices: np.ndarray) -> tuple[float, np.ndarray]:
        runs = np.zeros(len(prices))
        _shortest_paths(self.costs, self.ends, prices, self.free, self._values, self._firsts, runs)
        return float(prices.sum() + self._values[self.free, 0].sum()), runs


def _grid_step(time: np.ndarray, horizon: float) -> float:
    """One on which all times lie, if there is such a grid that isn't too fine."""
    for step in (time[time > 0].min(initial=horizon), 1.0, 0.5, 0.25, 0.1):
        if horizon <= MOST_TIMES * step and np.allclose(time / step, np.round(time / step)):
            return float(step)
    return horizon / MOST_TIMES


@entry
def _shortest_paths(
    costs: np.ndarray,
    ends: np.ndarray,
    prices: np.ndarray,
    free: np.ndarray,
    values: np.ndarray,
    firsts: np.ndarray,
    runs: np.ndarray,
) -> None:
    """For each time the best course, and the best with another first job, so that no job follows itself."""
    for time in range(len(costs) - 1, -1, -1):
        best, second, best_job, second_job = 0.0, 0.0, -1, -1
        row, arrivals = costs[time], ends[time]
        for job in range(len(prices)):
            end = at(arrivals[at(job)])
            value = row[at(job)] - prices[at(job)] + values[end, 0]
            if value < second:
                value += values[end, 1] - values[end, 0] if firsts[end, 0] == job else 0.0
                if value < best:
                    best, second, best_job, second_job = value, best, job, best_job
                elif value < second:
                    second, second_job = value, job
        values[time, 0], values[time, 1], firsts[time, 0], firsts[time, 1] = (
            best,
            second,
            best_job,
            second_job,
        )
    for machine in range(len(free)):
        time, job = free[machine], firsts[free[machine], 0]
        while job >= 0:
            runs[job] += 1
            time = ends[time, job]
            job = firsts[time, 1] if firsts[time, 0] == job else firsts[time, 0]
