"""Lagrange multipliers for the rule that every job runs exactly once, on identical machines.

Without that rule, a machine's best schedule is a shortest path through a grid of times, on which each job
costs its multiplier less. The multipliers rise for the jobs that the paths leave out and fall for those
that they repeat, until the paths' cost is close to that of a real schedule.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from schedlab.kernels.engine import Engine
from schedlab_plugins.solver.ils.large_steps.time_grid import TimeGrid
from schedlab_plugins.solver.search.delta.idle_time import IdlePlan
from schedlab_plugins.solver.search.plan import Plan

COARSE, FINE = 1500, 12_000
"""The most times of a grid. Multipliers are first found on the coarse one, if that saves half of the work."""
STEPS, FINE_STEPS = 400, 40
SHARE = 0.1
"""The most that a new subgradient counts in the direction."""
FASTER, SLOWER, LEAST_STEP_SIZE = 1.2, 0.98, 0.01
"""How the steps change after a better bound and a worse one, and the least at which an ascent begins."""
CELLS_PER_ITERATION, WORK_PER_CELL = 2_500_000, 0.2
IMPATIENCE = 0.04
"""Waiting must gain this share of a mean earliness rate, since the jobs to come may need the time."""


class Choices(NamedTuple):
    """For each time at which a machine is free, and each job that may come next."""

    ends: np.ndarray
    costs: np.ndarray
    reduced_costs: np.ndarray
    """What the job loses against the machine's best path."""
    later: np.ndarray
    """The least that it loses then or later."""


class Multipliers:
    def __init__(self, engine: Engine, plan: Plan) -> None:
        self.engine, self.plan = engine, plan
        self.grid = TimeGrid(engine, plan, FINE)
        self.multipliers = self.direction = np.empty(0)
        self.step_size = 0.1

    def improve(self) -> Generator[int, None, float]:
        """Gives the work that it has done."""
        grid, work = self.grid, 0.0
        is_fine = len(grid.costs) > 2 * COARSE + 1
        if len(self.multipliers) == 0:
            first = TimeGrid(self.engine, self.plan, COARSE) if is_fine else grid
            self._guess(first)
            if is_fine:
                work = yield from self._ascend(first, STEPS)
                self._refine(first)
        return work + (yield from self._ascend(grid, FINE_STEPS if is_fine else STEPS))

    def choices(self) -> Choices:
        """Where waiting pays, each job waits for the start that the relaxation likes best."""
        grid, values = self.grid, self.grid.values(self.multipliers)
        reduced_costs = (grid.losses(values) - self.multipliers).astype(np.float32)
        later = np.minimum.accumulate(reduced_costs[::-1])[::-1].clip(0)
        if not grid.waits:
            return Choices(grid.ends, grid.costs, reduced_costs, later)
        impatience = IMPATIENCE * self.engine.shop.jobs["early_rate"].mean() * grid.step
        starts = _best_starts(
            reduced_costs + (values[:-1] + impatience * np.arange(len(reduced_costs)))[:, None]
        )
        ends, costs, reduced_costs = (
            np.take_along_axis(each, starts, 0) for each in (grid.ends, grid.costs, reduced_costs)
        )
        return Choices(
            ends, costs, (reduced_costs + values[starts] - values[:-1, None]).astype(np.float32), later
        )

    def _guess(self, grid: TimeGrid) -> None:
        """The first multipliers, from the plan's schedule.

        A unit of machine time is worth what a delay would cost the jobs after it. A job's multiplier is its
        cost with that of its time, at its best place.
        """
        plan, jobs = self.plan, self.engine.shop.jobs
        machine, position = plan.places["machine"], plan.places["position"]
        ends = plan.slots["end"][machine, position]
        slopes = jobs["end_rate"] + jobs["tardy_rate"] * (ends > jobs["on_time"])
        if isinstance(plan, IdlePlan):
            slope_at = np.maximum(plan.slopes["prefix_delay_gain"], plan.slopes["suffix_advance_gain"])
            slopes = slope_at[machine, position - 1] - slope_at[machine, position]
        times = np.arange(len(grid.costs)) * grid.step
        worth = (slopes * (ends > times[:, None])).sum(axis=1).clip(0) * grid.step / len(grid.free)
        self.multipliers = grid.losses(np.append(0.0, worth.cumsum())).min(axis=0)
        self.direction = 1 - grid.bound(self.multipliers)[1]

    def _refine(self, coarse: TimeGrid) -> None:
        """Adds to each multiplier the worth of the time that the coarse grid has rounded away."""
        values, jobs = coarse.values(self.multipliers), np.arange(len(self.multipliers))
        best, times = coarse.losses(values).argmin(axis=0), np.arange(len(values))
        span = len(values) * len(coarse.free) // len(jobs) + 1  # about a job's
        rise = np.interp(best + 2 * span, times, values) - np.interp(best - span, times, values)
        lost = coarse.lengths / coarse.step - (coarse.ends[best, jobs] - best)
        self.multipliers = self.multipliers + lost.clip(-1, 1) * rise / (3 * span)

    def _ascend(self, grid: TimeGrid, steps: int) -> Generator[int, None, float]:
        """Raises the bound by the volume algorithm (Barahona and Anbil 2000), and gives its work.

        The direction is a running mean of subgradients. A short job is repeated more often, so its
        multiplier takes smaller steps.
        """
        plan, scale = self.plan, grid.lengths / grid.lengths.mean() + 0.01
        known_cost = plan.slots["end_cost"][np.arange(len(plan.lengths)), plan.lengths].sum()
        best, self.step_size = grid.bound(self.multipliers)[0], max(self.step_size, LEAST_STEP_SIZE)
        for step in range(steps):
            if step % (1 + min(CELLS_PER_ITERATION // grid.costs.size, 9)) == 0:
                yield 1
            scaled = self.direction * scale
            length = self.step_size * max(known_cost - best, 0.0) / max(self.direction @ scaled, 1e-9)
            trial = self.multipliers + length * scaled
            bound, runs = grid.bound(trial)
            if bound > best:
                self.step_size *= FASTER if (1 - runs) @ scaled > 0 else 1.0
                best, self.multipliers = bound, trial
            else:
                self.step_size *= SLOWER
            turn = 1 - runs - self.direction
            shortest = -(self.direction @ (turn * scale)) / max(turn @ (turn * scale), 1e-9)
            self.direction = self.direction + np.clip(shortest, SHARE / 10, SHARE) * turn
        return WORK_PER_CELL * steps * grid.costs.size


def _best_starts(values: np.ndarray) -> np.ndarray:
    """For each time and job, the first of the times from then on at which its value is least."""
    least = np.minimum.accumulate(values[::-1])[::-1]
    times = np.where(values == least, np.arange(len(values))[:, None], len(values))
    return np.minimum.accumulate(times[::-1])[::-1]
