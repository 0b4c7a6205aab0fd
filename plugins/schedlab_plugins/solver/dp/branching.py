"""Branch and bound on completion time windows, which replaces sublimation on parallel machines.

The Lagrangian solution combines paths on which a job ends early with paths on which it ends late. Splitting
the job's window in two excludes that combination.
"""

import heapq
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from schedlab_plugins.solver.dp import tuning
from schedlab_plugins.solver.dp.bundle_method import Cuts
from schedlab_plugins.solver.dp.costs import INFINITE, cost_at
from schedlab_plugins.solver.dp.multipliers import Dual
from schedlab_plugins.solver.dp.problem import Problem
from schedlab_plugins.solver.dp.relaxations import Relaxation, TimeRelaxation
from schedlab_plugins.solver.dp.work_budget import WorkBudget


class Branch(NamedTuple):
    bound: int
    number: int
    first: np.ndarray
    last: np.ndarray
    multipliers: np.ndarray


def branch(
    problem: Problem, dual: Dual, cuts: Cuts, work: WorkBudget, fathom: Callable[[Relaxation, int], bool]
) -> bool:
    """Best-first search. Returns whether every branch was fathomed.

    `fathom(relaxation, bound of the other branches)` says whether a branch's bound passes the cutoff.
    """
    curves, numbers, gaps = problem.curves, count(), []
    root = Branch(0, next(numbers), curves["first"].copy(), curves["last"].copy(), dual.centre.copy())
    queue = [root]
    try:
        while queue and queue[0].bound <= dual.state["cutoff"]:
            gaps.append(int(dual.state["cutoff"]) - queue[0].bound)
            if tuning.BRANCHING.has_stalled(gaps):
                return False
            current = heapq.heappop(queue)
            curves["first"], curves["last"] = current.first, current.last
            dual.centre[:] = current.multipliers
            cells = int((current.last - current.first + 1).clip(0).sum())
            relaxation = TimeRelaxation(problem, work, cells, int(dual.state["cutoff"]))
            work.count("branches")
            if fathom(relaxation, queue[0].bound if queue else INFINITE):
                continue
            split = _split(curves, cuts)
            if split is None:
                return False
            job, time = split
            bound, multipliers = max(current.bound, int(dual.state["best"])), dual.centre.copy()
            first, last = current.first.copy(), current.last.copy()
            first[:, job], last[:, job] = first[:, job].clip(time + 1), last[:, job].clip(max=time)
            heapq.heappush(queue, Branch(bound, next(numbers), current.first, last, multipliers))
            heapq.heappush(queue, Branch(bound, next(numbers), first, current.last, multipliers))
        return True
    finally:
        curves["first"], curves["last"] = root.first, root.last


def _split(curves: np.ndarray, cuts: Cuts) -> tuple[int, int] | None:
    """The job whose cost varies most among the bundle's paths, and the last time of its earlier branch."""
    rows = slice(cuts.state["count"])
    runs = (1 - cuts.subgradients[rows]) * (cuts.ends[rows] > 0)
    ends, weights = cuts.ends[rows] / runs.clip(1), cuts.weights[rows, None] * runs
    weights /= weights.sum(axis=0).clip(1e-12)

    def spread(values: np.ndarray) -> np.ndarray:
        return (weights * np.abs(values - (weights * values).sum(axis=0))).sum(axis=0)

    varies = spread(ends) > 1e-6
    if not varies.any():
        return None
    costs = cost_at(curves[(curves["last"] - curves["first"]).argmax(axis=0), np.arange(len(varies))], ends)
    job = int(np.argmax(np.where(varies, spread(costs) + spread(ends), -1)))
    ends, costs, weights = ends[:, job], costs[:, job], weights[:, job]
    costly = costs > weights @ costs
    if not (weights[costly].any() and weights[~costly].any()):
        return job, int(weights @ ends)
    one, other = (np.average(ends, weights=weights * part) for part in (costly, ~costly))
    return job, int((one + other) / 2)
