"""Raises the bound on several machines, where jobs can't be added to a single path's state.

The relaxation mixes paths on which a job ends early with paths on which it ends late. Splitting the
job's window in two forbids that mix, and the lower of the two bounds holds for the whole.
"""

import heapq
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from schedlab_plugins.solver.dp import tuning
from schedlab_plugins.solver.dp.ascent import Ascent
from schedlab_plugins.solver.dp.costs import NEVER, cost_at
from schedlab_plugins.solver.dp.cuts import Cuts
from schedlab_plugins.solver.dp.pace import Pace
from schedlab_plugins.solver.dp.problem import Problem
from schedlab_plugins.solver.dp.relaxations import ByTime, Relaxation


class Branch(NamedTuple):
    bound: int
    number: int
    first: np.ndarray
    last: np.ndarray
    prices: np.ndarray


def branch(
    problem: Problem, ascent: Ascent, cuts: Cuts, pace: Pace, settle: Callable[[Relaxation, int], bool]
) -> bool:
    """Takes the branch with the lowest bound first, and says whether none is left.

    `settle(relaxation, bound of the other branches)` says whether a branch holds nothing of interest.
    """
    curves, numbers, gaps = problem.curves, count(), []
    root = Branch(0, next(numbers), curves["first"].copy(), curves["last"].copy(), ascent.best_prices.copy())
    waiting = [root]
    try:
        while waiting and waiting[0].bound <= ascent.state["limit"]:
            gaps.append(int(ascent.state["limit"]) - waiting[0].bound)
            if tuning.BRANCHING.has_stalled(gaps):
                return False
            current = heapq.heappop(waiting)
            curves["first"], curves["last"], ascent.best_prices[:] = (
                current.first,
                current.last,
                current.prices,
            )
            cells = int((current.last - current.first + 1).clip(0).sum())
            relaxation = ByTime(problem, pace, cells, int(ascent.state["limit"]))
            pace.count("branches")
            if settle(relaxation, waiting[0].bound if waiting else NEVER):
                continue
            split = _split(curves, cuts)
            if split is None:
                return False
            job, time = split
            bound, prices = max(current.bound, int(ascent.state["best"])), ascent.best_prices.copy()
            first, last = current.first.copy(), current.last.copy()
            first[:, job], last[:, job] = first[:, job].clip(time + 1), last[:, job].clip(max=time)
            heapq.heappush(waiting, Branch(bound, next(numbers), current.first, last, prices))
            heapq.heappush(waiting, Branch(bound, next(numbers), first, current.last, prices))
        return True
    finally:
        curves["first"], curves["last"] = root.first, root.last


def _split(curves: np.ndarray, cuts: Cuts) -> tuple[int, int] | None:
    """The job whose cost varies most over the mix of paths, and the last time of its earlier branch."""
    rows = slice(cuts.state["count"])
    runs = (1 - cuts.slopes[rows]) * (cuts.ends[rows] > 0)
    ends, shares = cuts.ends[rows] / runs.clip(1), cuts.shares[rows, None] * runs
    shares /= shares.sum(axis=0).clip(1e-12)

    def spread(values: np.ndarray) -> np.ndarray:
        return (shares * np.abs(values - (shares * values).sum(axis=0))).sum(axis=0)

    varies = spread(ends) > 1e-6
    if not varies.any():
        return None
    costs = cost_at(curves[(curves["last"] - curves["first"]).argmax(axis=0), np.arange(len(varies))], ends)
    job = int(np.argmax(np.where(varies, spread(costs) + spread(ends), -1)))
    ends, costs, shares = ends[:, job], costs[:, job], shares[:, job]
    dear = costs > shares @ costs
    if not (shares[dear].any() and shares[~dear].any()):
        return job, int(shares @ ends)
    return job, int((np.average(ends, weights=shares * dear) + np.average(ends, weights=shares * ~dear)) / 2)
