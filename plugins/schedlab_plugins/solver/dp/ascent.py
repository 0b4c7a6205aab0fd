"""The Lagrangian multipliers, and how they move from pass to pass.

A path may run a job any number of times, and earns the job's multiplier each time. The cheapest path
plus all the multipliers is a lower bound. A job that the path skips gets a higher multiplier, and a job
that it repeats a lower one.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.shop import records
from schedlab_plugins.solver.dp import tuning
from schedlab_plugins.solver.dp.costs import NEVER
from schedlab_plugins.solver.dp.cuts import Cuts, add_cut, dot, suggest

STATE = records(
    "first_step shrinks grows timid longest_stride promised largest_multiplier",
    "value best limit passes stops offered found converged",
)
STOP = records("", "job end group")
NOT_JOBS = 3
"""Idle time, a machine's start and its finish are numbered after the jobs, and earn nothing."""
AS_PROMISED, FAR_OFF = 0.3, 3.0
"""As shares of the promised rise: a rise that lengthens the stride, and a cut's height that shortens it."""
LONGEST_STRIDE = 100.0
"""How far small promises can lengthen the first stride."""
MEMORY = 0.9
"""How much of a job's faults is remembered from one pass to the next."""


@dataclass(frozen=True)
class Ascent(Bundle):
    """In the `state`, `value` is the last pass's bound and `best` the highest, reached at `best_prices`.

    Only schedules that cost at most `limit` are of interest. `found` says that `path[:stops]` runs no job
    twice and costs less than any `offered` before.
    """

    state: Any
    prices: np.ndarray
    """The multipliers."""
    best_prices: np.ndarray
    rejection: np.ndarray
    """No multiplier exceeds the cost of rejecting its job."""
    slopes: np.ndarray
    """Of this pass's bound, by each multiplier."""
    step: np.ndarray
    runs: np.ndarray
    """How often the paths of this pass run each job."""
    ends: np.ndarray
    """The sum of each job's ends on them."""
    faults: np.ndarray
    """How often and how lately passes have skipped or repeated each job."""
    path: np.ndarray

    @classmethod
    def starting_at(cls, prices: np.ndarray, rejection: np.ndarray) -> "Ascent":
        n = len(prices)
        state = np.zeros(1, STATE)[0]
        state["largest_multiplier"] = largest = NEVER / 8 / n
        whole = np.zeros(n + NOT_JOBS, np.int64)
        whole[:n] = np.minimum(prices.clip(-largest, largest).astype(np.int64), rejection)
        runs = np.zeros(n + NOT_JOBS, np.int64)
        slopes, step, ends, faults = np.zeros((4, n))
        return cls(state, whole, whole.copy(), rejection, slopes, step, runs, ends, faults, np.zeros(n, STOP))

    def restart(self, cuts: Cuts, effort: tuning.Effort) -> None:
        """Goes back to the best multipliers and forgets all else, for a network that has changed."""
        state = self.state
        state["first_step"], state["timid"] = effort.first_step, tuning.TIMID
        state["shrinks"], state["grows"] = tuning.STRIDE_SHRINKS, tuning.STRIDE_GROWS
        state["best"], state["offered"], state["converged"] = -NEVER, NEVER, 0
        cuts.state["count"] = cuts.state["stride"] = 0
        self.prices[:] = self.best_prices
        self.faults[:] = 0


@inlined
def begin_pass(ascent: Ascent) -> None:
    ascent.state.value = ascent.state.stops = ascent.state.found = 0
    for job in range(len(ascent.rejection)):
        ascent.state.value += ascent.prices[job]
        ascent.runs[job] = ascent.ends[job] = 0


@inlined
def add_path_cost(ascent: Ascent, cost: int, machines: int) -> None:
    """Sums stop at half of `NEVER` either way, which keeps them from overflowing."""
    total = float(ascent.state.value) + float(cost) * machines
    if abs(total) < NEVER // 2:
        ascent.state.value += cost * machines
    else:
        ascent.state.value = NEVER // 2 if total > 0 else -NEVER // 2


@inlined
def add_stop(ascent: Ascent, job: int, end: int, group: int, machines: int) -> None:
    ascent.runs[job] += machines
    ascent.ends[job] += machines * end
    if ascent.state.stops < len(ascent.path):
        stop = ascent.path[ascent.state.stops]
        stop.job, stop.end, stop.group = job, end, group
        ascent.state.stops += 1


@inner
def end_pass(ascent: Ascent, cuts: Cuts) -> bool:
    """Takes a step from the paths just traced, and says whether another pass should follow at once."""
    state = ascent.state
    state.passes += 1
    _judge_path(ascent)
    if state.value > state.best or state.converged:
        _move_centre(ascent, cuts)
        height = 0.0
    else:
        for job in range(len(ascent.step)):
            ascent.step[job] = ascent.prices[job] - ascent.best_prices[job]
        height = max(0.0, state.value - state.best - dot(ascent.slopes, ascent.step))
        if height > FAR_OFF * state.promised:
            cuts.state.stride *= state.shrinks
    if state.value > state.limit or state.converged:
        return False

    row = add_cut(cuts, ascent.slopes, ascent.ends, height)
    if cuts.state.stride == 0:
        cuts.state.stride = state.first_step * (state.limit + 1 - state.value) / cuts.products[row, row]
        state.longest_stride = LONGEST_STRIDE * cuts.state.stride
    state.promised = suggest(cuts, ascent.step)
    if state.promised < state.timid * (state.limit - state.best):
        cuts.state.stride = min(cuts.state.stride * state.grows, state.longest_stride)
    for job in range(len(ascent.step)):
        moved = ascent.best_prices[job] + ascent.step[job]
        moved = max(-state.largest_multiplier, min(moved, state.largest_multiplier))
        ascent.prices[job] = min(int(moved), ascent.rejection[job])
    return not state.found


@inlined
def _judge_path(ascent: Ascent) -> None:
    """Sets the slopes, and notes whether the path is a schedule."""
    state = ascent.state
    cost, state.converged = state.value, 1
    for job in range(len(ascent.slopes)):
        slope = 1.0 - ascent.runs[job]
        if ascent.runs[job] > 1:
            cost = NEVER
        elif ascent.runs[job] == 0:
            cost = min(cost + ascent.rejection[job] - ascent.prices[job], NEVER)
            slope = 1.0 if ascent.prices[job] < ascent.rejection[job] else 0.0
        if slope:
            state.converged = 0
        ascent.slopes[job] = slope
        ascent.faults[job] = MEMORY * ascent.faults[job] + min(abs(slope), 1.0)
    if cost <= state.limit and cost < state.offered:
        state.offered, state.found = cost, 1


@inlined
def _move_centre(ascent: Ascent, cuts: Cuts) -> None:
    """Makes this pass's multipliers the best ones."""
    state = ascent.state
    rise = state.value - state.best
    if cuts.state.count and rise > AS_PROMISED * state.promised:
        cuts.state.stride *= state.grows
    for job in range(len(ascent.step)):
        ascent.step[job] = ascent.prices[job] - ascent.best_prices[job]
        ascent.best_prices[job] = ascent.prices[job]
    for row in range(cuts.state.count):
        cuts.heights[row] = max(0.0, cuts.heights[row] + dot(cuts.slopes[row], ascent.step) - rise)
    state.best = state.value
