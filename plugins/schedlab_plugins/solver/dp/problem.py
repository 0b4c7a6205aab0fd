"""The discretised problem as the compiled kernels read it, and their operations on shortest path labels."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import inlined
from schedlab.kernels.layout import record_type
from schedlab.kernels.shop import records
from schedlab_plugins.solver.dp.costs import INFINITE, Costs
from schedlab_plugins.solver.dp.time_grid import TimeGrid

TRAITS = records("finish_rate", "horizon first_finish waits gaps setups swaps_from")
LABEL = record_type([("best", "i8"), ("second", "i8"), ("neighbour", "i4"), ("job", "i4")])
NO_JOB = -1
signed: Any = np.int64
"""Casts an index. They are stored unsigned for speed, and Numba makes floats of mixed arithmetic."""
IDLE, START, FINISH = range(3)
"""Dummy jobs, numbered after the real ones: a step of idle time, and a machine's start and finish."""
LOWEST = -INFINITE // 2
"""Path costs are clamped here against overflow. No part of a feasible schedule costs less."""


@dataclass(frozen=True)
class Problem(Bundle):
    """`traits.gaps` says that a machine may stand still between two jobs, for a setup or to wait.

    Adjacent jobs that start at `traits.swaps_from` or later can be reordered without moving the others.
    """

    traits: Any
    curves: np.ndarray
    machines: np.ndarray
    """How many machines each group has."""
    extra_setup: np.ndarray
    rank: np.ndarray
    """Breaks ties in the dominance rules: the job of lower rank goes first. Idle time ranks last."""

    @classmethod
    def of(cls, grid: TimeGrid, costs: Costs, ranks: np.ndarray) -> "Problem":
        traits, extra = np.zeros(1, TRAITS)[0], grid.extra_setup
        machines = np.array([len(group) for group in grid.groups])
        traits["finish_rate"], traits["horizon"] = costs.finish_rate, grid.horizon
        traits["waits"], traits["setups"] = grid.waits, extra is not None
        traits["gaps"] = grid.waits or extra is not None or grid.release.any()
        if machines.sum() == 1:
            traits["first_finish"] = grid.length[0, costs.rejection == INFINITE].sum()
        if extra is not None:
            traits["swaps_from"] = grid.horizon + 1
        elif not (grid.waits or grid.regular) and grid.release.any():
            traits["swaps_from"] = grid.release.max() + 1
        extra = np.zeros((1, 1, 1), np.int64) if extra is None else np.ascontiguousarray(extra)
        return cls(traits, costs.curves, machines, extra, np.append(ranks, len(ranks)))


@inlined
def job_cost(curve: Any, end: int) -> int:
    """The end must lie in the job's window."""
    if end > curve.on_time:
        cost = curve.late_cost + curve.late_slope * (end - curve.on_time - 1)
    else:
        cost = curve.early_cost + curve.early_slope * (end - curve.anchor)
    return int(max(0.0, min(cost, INFINITE / 64)))


@inlined
def finish_cost(problem: Problem, time: int) -> int:
    return int(min(problem.traits.finish_rate * time, INFINITE / 64))


@inlined
def cheapest(label: Any, other_than: int) -> int:
    """The cost of the label's shortest path whose adjacent job is not `other_than`.

    A label holds the `best` path, its adjacent job `neighbour`, and the `second` best with another job.
    """
    return label.second if label.neighbour == other_than else label.best


@inlined
def with_path(best: int, second: int, neighbour: int, cost: int, job: int) -> tuple[int, int, int]:
    """A label's three fields after one more path."""
    second = second if job == neighbour else min(second, max(cost, best))
    return min(cost, best), second, job if cost < best else neighbour


@inlined
def update_label(label: Any, cost: int, job: int) -> None:
    label.best, label.second, label.neighbour = with_path(
        label.best, label.second, label.neighbour, cost, job
    )


@inlined
def add(cost: int, more: int) -> int:
    """Adds to a cost, which stays infinite if it was."""
    return INFINITE if cost >= INFINITE // 2 else max(cost + more, LOWEST)
