"""The Lagrangian dual: the multipliers of the constraints that each job runs once, and their update.

A path may run a job any number of times, and the job's multiplier is subtracted each time. The shortest path
plus the sum of the multipliers is a lower bound, whose subgradient is 1 - (the job's runs). Each pass
computes one such bound, and takes one step of the proximal bundle method in `bundle_method.py`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.shop import records
from schedlab_plugins.solver.dp import tuning
from schedlab_plugins.solver.dp.bundle_method import Cuts, add_cut, dot, solve_master
from schedlab_plugins.solver.dp.costs import INFINITE

STATE = records(
    "first_step shrink grow min_predicted max_step_size predicted max_multiplier",
    "value best cutoff passes path_length path_cost found converged",
)
PATH_ENTRY = records("", "job end group")
DUMMY_JOBS = 3
"""Idle time, a machine's start and its finish are numbered after the jobs. Their multipliers are 0."""
GOOD_RISE, LARGE_ERROR = 0.3, 3.0
"""Relative to the predicted rise: a rise that grows the step size, and a cut's error that shrinks it."""
MAX_STEP_GROWTH = 100.0
"""How far small predicted rises can multiply the first step size."""
VIOLATION_DECAY = 0.9
"""The fraction of a job's violations that carries over to the next pass."""


@dataclass(frozen=True)
class Dual(Bundle):
    """In `state`, `value` is the last pass's bound, `best` the highest, and `cutoff` the one to exceed.

    `found` says that `path[:path_length]` repeats no job, and that its `path_cost` is the lowest so far.
    """

    state: Any
    multipliers: np.ndarray
    centre: np.ndarray
    """The stability centre: the multipliers of the best bound."""
    rejection: np.ndarray
    """No multiplier exceeds the cost of rejecting its job."""
    subgradient: np.ndarray
    step: np.ndarray
    runs: np.ndarray
    """How often the paths of this pass run each job."""
    ends: np.ndarray
    """The sum of each job's completion times on those paths."""
    violations: np.ndarray
    """How often passes have skipped or repeated each job, with more weight on recent passes."""
    path: np.ndarray

    @classmethod
    def starting_at(cls, multipliers: np.ndarray, rejection: np.ndarray) -> "Dual":
        n = len(multipliers)
        state = np.zeros(1, STATE)[0]
        state["max_multiplier"] = largest = INFINITE / 8 / n
        whole = np.zeros(n + DUMMY_JOBS, np.int64)
        whole[:n] = np.minimum(multipliers.clip(-largest, largest).astype(np.int64), rejection)
        runs, path = np.zeros(n + DUMMY_JOBS, np.int64), np.zeros(n, PATH_ENTRY)
        subgradient, step, ends, violations = np.zeros((4, n))
        return cls(state, whole, whole.copy(), rejection, subgradient, step, runs, ends, violations, path)

    def restart(self, cuts: Cuts, stage: tuning.Stage) -> None:
        """Returns to the best multipliers and empties the bundle, after the network has changed."""
        state = self.state
        state["first_step"], state["min_predicted"] = stage.first_step, tuning.MIN_PREDICTED
        state["shrink"], state["grow"] = tuning.STEP_SHRINK, tuning.STEP_GROW
        state["best"], state["path_cost"], state["converged"] = -INFINITE, INFINITE, 0
        cuts.state["count"] = cuts.state["step_size"] = 0
        self.multipliers[:] = self.centre
        self.violations[:] = 0


@inlined
def begin_pass(dual: Dual) -> None:
    dual.state.value = dual.state.path_length = dual.state.found = 0
    for job in range(len(dual.rejection)):
        dual.state.value += dual.multipliers[job]
        dual.runs[job] = dual.ends[job] = 0


@inlined
def add_path_cost(dual: Dual, cost: int, machines: int) -> None:
    """Sums stop at half of `INFINITE` either way, which keeps them from overflowing."""
    total = float(dual.state.value) + float(cost) * machines
    if abs(total) < INFINITE // 2:
        dual.state.value += cost * machines
    else:
        dual.state.value = INFINITE // 2 if total > 0 else -INFINITE // 2


@inlined
def add_to_path(dual: Dual, job: int, end: int, group: int, machines: int) -> None:
    dual.runs[job] += machines
    dual.ends[job] += machines * end
    if dual.state.path_length < len(dual.path):
        entry = dual.path[dual.state.path_length]
        entry.job, entry.end, entry.group = job, end, group
        dual.state.path_length += 1


@inner
def end_pass(dual: Dual, cuts: Cuts) -> bool:
    """Takes a step from the paths just traced, and says whether another pass should follow at once."""
    state = dual.state
    state.passes += 1
    _set_subgradient(dual)
    if state.value > state.best or state.converged:
        _move_centre(dual, cuts)
        error = 0.0
    else:
        for job in range(len(dual.step)):
            dual.step[job] = dual.multipliers[job] - dual.centre[job]
        error = max(0.0, state.value - state.best - dot(dual.subgradient, dual.step))
        if error > LARGE_ERROR * state.predicted:
            cuts.state.step_size *= state.shrink
    if state.value > state.cutoff or state.converged:
        return False

    row = add_cut(cuts, dual.subgradient, dual.ends, error)
    if cuts.state.step_size == 0:
        cuts.state.step_size = state.first_step * (state.cutoff + 1 - state.value) / cuts.products[row, row]
        state.max_step_size = MAX_STEP_GROWTH * cuts.state.step_size
    state.predicted = solve_master(cuts, dual.step)
    if state.predicted < state.min_predicted * (state.cutoff - state.best):
        cuts.state.step_size = min(cuts.state.step_size * state.grow, state.max_step_size)
    for job in range(len(dual.step)):
        moved = dual.centre[job] + dual.step[job]
        moved = max(-state.max_multiplier, min(moved, state.max_multiplier))
        dual.multipliers[job] = min(int(moved), dual.rejection[job])
    return not state.found


@inlined
def _set_subgradient(dual: Dual) -> None:
    """Also notes whether the path is a feasible schedule."""
    state = dual.state
    cost, state.converged = state.value, 1
    for job in range(len(dual.subgradient)):
        slope = 1.0 - dual.runs[job]
        if dual.runs[job] > 1:
            cost = INFINITE
        elif dual.runs[job] == 0:
            cost = min(cost + dual.rejection[job] - dual.multipliers[job], INFINITE)
            slope = 1.0 if dual.multipliers[job] < dual.rejection[job] else 0.0
        if slope:
            state.converged = 0
        dual.subgradient[job] = slope
        dual.violations[job] = VIOLATION_DECAY * dual.violations[job] + min(abs(slope), 1.0)
    if cost <= state.cutoff and cost < state.path_cost:
        state.path_cost, state.found = cost, 1


@inlined
def _move_centre(dual: Dual, cuts: Cuts) -> None:
    """A serious step: makes this pass's multipliers the stability centre."""
    state = dual.state
    rise = state.value - state.best
    if cuts.state.count and rise > GOOD_RISE * state.predicted:
        cuts.state.step_size *= state.grow
    for job in range(len(dual.step)):
        dual.step[job] = dual.multipliers[job] - dual.centre[job]
        dual.centre[job] = dual.multipliers[job]
    for row in range(cuts.state.count):
        cuts.errors[row] = max(0.0, cuts.errors[row] + dot(cuts.subgradients[row], dual.step) - rise)
    state.best = state.value
