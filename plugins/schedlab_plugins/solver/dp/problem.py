"""The timeline and its costs, as kernels read them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import inlined
from schedlab.kernels.shop import records
from schedlab_plugins.solver.dp.costs import NEVER, Costs
from schedlab_plugins.solver.dp.timeline import Timeline

RULES = records("finish_rate", "horizon first_finish waits gaps setups swaps_from")
LABEL = np.dtype([("best", "i8"), ("second", "i8"), ("neighbour", "i4"), ("job", "i4")], align=True)
NOBODY = -1
signed: Any = np.int64
"""Indices are stored without a sign, which spares a check. Numba would mix them with others as floats."""
IDLE, START, FINISH = range(3)
"""What stands in the place of a job, counted on from the number of jobs."""
LOWEST = -NEVER // 2
"""No part of a real schedule earns this much, so a path's cost need not be followed below it."""


@dataclass(frozen=True)
class Problem(Bundle):
    """In the `rules`, `gaps` says that a machine may be without work between two jobs for any reason.

    Neighbouring jobs that start from `swaps_from` on can be reordered without moving the others.
    """

    rules: Any
    curves: np.ndarray
    machines: np.ndarray
    """How many machines each group has."""
    extra_setup: np.ndarray
    rank: np.ndarray
    """Of two equally good orders, the one that is first by these ranks is kept. Idle time ranks last."""

    @classmethod
    def of(cls, timeline: Timeline, costs: Costs, ranks: np.ndarray) -> "Problem":
        rules, extra = np.zeros(1, RULES)[0], timeline.extra_setup
        machines = np.array([len(group) for group in timeline.groups])
        rules["finish_rate"], rules["horizon"] = costs.finish_rate, timeline.horizon
        rules["waits"], rules["setups"] = timeline.waits, extra is not None
        rules["gaps"] = timeline.waits or extra is not None or timeline.release.any()
        if machines.sum() == 1:
            rules["first_finish"] = timeline.length[0, costs.rejection == NEVER].sum()
        if extra is not None:
            rules["swaps_from"] = timeline.horizon + 1
        elif not (timeline.waits or timeline.regular) and timeline.release.any():
            rules["swaps_from"] = timeline.release.max() + 1
        extra = np.zeros((1, 1, 1), np.int64) if extra is None else np.ascontiguousarray(extra)
        return cls(rules, costs.curves, machines, extra, np.append(ranks, len(ranks)))


@inlined
def job_cost(curve: Any, end: int) -> int:
    """The end must lie in the job's window."""
    if end > curve.on_time:
        cost = curve.late_cost + curve.late_slope * (end - curve.on_time - 1)
    else:
        cost = curve.early_cost + curve.early_slope * (end - curve.anchor)
    return int(max(0.0, min(cost, NEVER / 64)))


@inlined
def finish_cost(problem: Problem, time: int) -> int:
    return int(min(problem.rules.finish_rate * time, NEVER / 64))


@inlined
def cheapest(label: Any, other_than: int) -> int:
    """A label holds the cheapest path with its `neighbour` job, and the cheapest with any other."""
    return label.second if label.neighbour == other_than else label.best


@inlined
def offer(best: int, second: int, neighbour: int, cost: int, job: int) -> tuple[int, int, int]:
    """A label's three fields after one more path."""
    second = second if job == neighbour else min(second, max(cost, best))
    return min(cost, best), second, job if cost < best else neighbour


@inlined
def add(cost: int, more: int) -> int:
    """A sum that keeps what is impossible so."""
    return NEVER if cost >= NEVER // 2 else max(cost + more, LOWEST)
