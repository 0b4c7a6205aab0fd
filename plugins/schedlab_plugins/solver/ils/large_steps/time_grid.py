"""The time-indexed relaxation of identical machines, in which a job may run any number of times.

Each run of a job earns its Lagrange multiplier, and a machine's best schedule is then a shortest path.
Unlike the relaxation of the exact solver, this one rounds the times, since it only steers a beam search.
"""

import numpy as np

from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import entry
from schedlab.kernels.layout import LATEST
from schedlab.kernels.timing import at
from schedlab_plugins.solver.search.delta.idle_time import IdlePlan
from schedlab_plugins.solver.search.plan import Plan

JOB, END = range(2)
INEXACT_TIMES = 3000
"""The most times of a grid on which the jobs' times don't lie."""


class TimeGrid:
    """`costs[t, j]` is what job j costs on a machine that is free at t, and `ends[t, j]` its end."""

    def __init__(self, engine: Engine, plan: Plan, most_times: int) -> None:
        model, jobs = engine.model, engine.shop.jobs
        self.waits = isinstance(plan, IdlePlan)
        self.lengths = model.processing_time[:, 0] + jobs["own_setup"]
        horizon = _horizon(engine, self.lengths, self.waits)
        self.step = _grid_step(self.lengths, horizon, most_times)
        self.free = np.round(engine.shop.machines["free"] / self.step).astype(np.int64)
        last = int(horizon / self.step) + 1
        ends = np.maximum(np.arange(last)[:, None] * self.step, model.earliest_begin) + self.lengths
        self.costs = jobs["end_rate"] * ends + plan.state["overrun_rate"] * (ends - jobs["deadline"]).clip(0)
        self.costs += (ends > jobs["on_time"]) * jobs["tardy_cost"]
        self.costs += jobs["tardy_rate"] * (ends - jobs["due"]).clip(0)
        self.costs += jobs["early_rate"] * (jobs["due"].clip(max=horizon) - ends).clip(0)
        self.ends = np.round(ends / self.step).clip(np.arange(1, last + 1)[:, None], last).astype(np.int32)
        self._values, self._firsts = np.zeros((last + 1, 2)), np.full((last + 1, 2, 2), -1)

    def values(self, multipliers: np.ndarray) -> np.ndarray:
        """The cost of a machine's best path from each time on."""
        _shortest_paths(self.costs, self.ends, multipliers, self.waits, self._values, self._firsts)
        return self._values[:, 0].copy()

    def bound(self, multipliers: np.ndarray) -> tuple[float, np.ndarray]:
        """Nearly a lower bound on every schedule, and how often the best paths run each job."""
        values, runs = self.values(multipliers), np.zeros(len(multipliers))
        _count_runs(self._firsts, self.free, runs)
        return float(multipliers.sum() + values[self.free].sum()), runs

    def losses(self, values: np.ndarray) -> np.ndarray:
        """What running each job at each time costs, with the machine time that it takes."""
        return self.costs + values[self.ends] - values[:-1, None]


def _horizon(engine: Engine, lengths: np.ndarray, waits: bool) -> float:
    """By when the machines are done if no job begins before it wants to."""
    jobs, free = engine.shop.jobs, engine.shop.machines["free"]
    wanted = np.where(waits & (jobs["early_rate"] > 0) & (jobs["due"] < LATEST), jobs["due"] - lengths, 0.0)
    begins = np.maximum(engine.model.earliest_begin, wanted).clip(free.max())
    last_first = np.argsort(-begins)
    return float((begins[last_first] + lengths[last_first].cumsum() / len(free)).max() + lengths.max())


def _grid_step(lengths: np.ndarray, horizon: float, most_times: int) -> float:
    """One on which all times lie, if there is such a grid that isn't too fine."""
    for step in (lengths[lengths > 0].min(initial=horizon), 1.0, 0.5, 0.25, 0.1):
        if horizon <= most_times * step and np.allclose(lengths / step, np.round(lengths / step)):
            return float(step)
    return horizon / min(most_times, INEXACT_TIMES)


@entry
def _shortest_paths(
    costs: np.ndarray,
    ends: np.ndarray,
    multipliers: np.ndarray,
    waits: bool,
    values: np.ndarray,
    firsts: np.ndarray,
) -> None:
    """For each time the best path, and the best with another first job, so that no job follows itself."""
    for time in range(len(costs) - 1, -1, -1):
        later = time + 1 if waits else len(costs)
        best, second = values[later, 0], values[later, 1]
        best_job, second_job = firsts[later, 0, JOB], firsts[later, 1, JOB]
        best_end, second_end = firsts[later, 0, END], firsts[later, 1, END]
        row, arrivals = costs[time], ends[time]
        for job in range(len(multipliers)):
            end = arrivals[at(job)]
            value = row[at(job)] - multipliers[at(job)] + values[at(end), 0]
            if value < second:
                value += values[end, 1] - values[end, 0] if firsts[end, 0, JOB] == job else 0.0
                if value < best:
                    if job != best_job:
                        second, second_job, second_end = best, best_job, best_end
                    best, best_job, best_end = value, job, end
                elif value < second and job != best_job:
                    second, second_job, second_end = value, job, end
        values[time, 0], values[time, 1] = best, second
        firsts[time, 0, JOB], firsts[time, 1, JOB] = best_job, second_job
        firsts[time, 0, END], firsts[time, 1, END] = best_end, second_end


@entry
def _count_runs(firsts: np.ndarray, free: np.ndarray, runs: np.ndarray) -> None:
    """How often the machines' best paths run each job."""
    for machine in range(len(free)):
        job, end = firsts[free[machine], 0, JOB], firsts[free[machine], 0, END]
        while job >= 0:
            runs[job] += 1
            choice = 1 if firsts[end, 0, JOB] == job else 0
            job, end = firsts[end, choice, JOB], firsts[end, choice, END]
