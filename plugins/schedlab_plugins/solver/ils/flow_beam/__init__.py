"""Iterative beam search for the makespan of a permutation flow shop (Libralesso et al. 2022).

A partial schedule has some jobs at its front and some at its back. Its children add one job, on the side
where the lower bound cuts off more of them. The beam keeps the children that have little idle time, and whose
bound stays clear of the best makespan so far. Each epoch doubles its width.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import entry, inlined, merged
from schedlab.kernels.layout import record_type, records
from schedlab.kernels.timing import at, larger
from schedlab.model import bounds
from schedlab_plugins.solver.ils.list_annealing import ListAnnealing
from schedlab_plugins.solver.ils.parameters import Factors
from schedlab_plugins.solver.ils.tabu import has_plain_makespan
from schedlab_plugins.solver.search.driver import WORK_PER_ITERATION
from schedlab_plugins.solver.search.local import LocalSearch

FRONT, BACK = 0, 1
END, BOUND, IDLE = range(3)
CHILD = record_type([("guide", "f4"), ("parent", "i4"), ("job", "i4"), ("side", "i4")])
STATE = records("best cutoff bound_weight", "depth done count")
"""`count` children so far have a guide below `cutoff`, from the `done` partial schedules of this `depth`."""
MOST_JOBS = 2000


@dataclass(frozen=True)
class FlowBeam:
    growth: float = 2
    bound_weight: float = 0.005
    """A child's guide is its stages' shares of idle time, plus this times bound / (best makespan - bound)."""
    memory: float = 2e8
    """In bytes. Once a wider beam would need more, annealing goes on from the best schedule."""

    def begin(self, search: LocalSearch, factors: Factors) -> "FlowBeamSearch":
        return FlowBeamSearch(search, self, factors)


def suits_flow_beam(search: LocalSearch) -> bool:
    """Whether each stage is one machine of its own, and nothing but the machines holds a job up."""
    model = search.engine.model
    assert model.routes is not None
    if not (model.routes.permutation and has_plain_makespan(search)) or any(model.routes.job_after):
        return False
    is_plain = len(search.shop.eligible) == model.operation_count and len(model.jobs) <= MOST_JOBS
    if not is_plain or model.earliest_begin.any() or bounds.available_from(model).any():
        return False
    machines = search.shop.eligible.reshape(len(model.jobs), -1)
    has_lags = model.lag is not None and model.lag.any()
    return bool(
        (machines == machines[0]).all() and len(set(machines[0])) == machines.shape[1] and not has_lags
    )


@dataclass(frozen=True)
class Beam(Bundle):
    """Its partial schedules are in two generations, which take turns. The back counts time and stages in
    reverse.

    `sequences` has each one's jobs at the front, then those that are left, then those at the back. `fronts`
    counts the first. `loads[k, side]` has when each stage is free, and then how long it has worked.
    """

    state: Any
    times: np.ndarray
    total: np.ndarray
    sequences: np.ndarray
    fronts: np.ndarray
    loads: np.ndarray
    chosen: np.ndarray
    children: np.ndarray
    scores: np.ndarray


class FlowBeamSearch:
    def __init__(self, search: LocalSearch, parameters: FlowBeam, factors: Factors) -> None:
        model = search.engine.model
        times = model.processing_time.min(axis=1).reshape(len(model.jobs), -1).T / search.mean_time
        self.search, self.parameters, self.width = search, parameters, max(factors.epoch_length, 1.0)
        self.times = np.array([times, times[::-1]], np.float32, order="C")
        self.annealer = ListAnnealing().begin(search, factors)

    def epoch(self) -> Iterator[int]:
        (_, m, n), width, search = self.times.shape, int(self.width), self.search
        if width * (4 * n + 32 * m + 64) > self.parameters.memory:
            yield from self.annealer.epoch()
            return
        beam, work = self._new_beam(width), 0
        state, size = beam.state, 1
        for state["depth"] in range(n):
            state["done"], state["count"], state["cutoff"] = 0, 0, np.inf
            while state["done"] < size:
                work += _expand(beam, size)
                if state["count"] > width:
                    kept = np.argpartition(beam.children["guide"][: state["count"]], width - 1)[:width]
                    beam.children[:width], state["count"] = beam.children[kept], width
                    state["cutoff"] = beam.children["guide"][width - 1]
                if (work := work + 5000) > WORK_PER_ITERATION:
                    work = 0
                    yield 1
            size = int(state["count"])
            beam.chosen[:size] = beam.children[:size]
        if size:
            best = beam.chosen[beam.chosen["guide"][:size].argmin()]
            jobs = beam.sequences[(n - 1) % 2 * width + best["parent"]].astype(int)
            search.load(search.engine.genome((m * jobs[:, None] + np.arange(m)).ravel()))
        self.width *= self.parameters.growth
        yield 1

    def _new_beam(self, width: int) -> Beam:
        (_, m, n), state = self.times.shape, np.zeros(1, STATE)[0]
        self.search.load_best()
        state["bound_weight"] = self.parameters.bound_weight
        state["best"] = self.search.operations.routes["end"].max() / self.search.mean_time * (1 - 1e-6)
        sequences = np.zeros((2 * width, n), np.int16)
        sequences[0] = np.arange(n)
        return Beam(
            state,
            self.times,
            self.times.sum(axis=2),
            sequences,
            np.zeros(2 * width, np.int32),
            np.zeros((2 * width, 2, 2 * m), np.float32),
            np.zeros(width, CHILD),
            np.zeros(2 * width + 8 * n, CHILD),
            np.zeros((2, 3, n), np.float32),
        )


@entry
def _expand(beam: Beam, size: int) -> int:
    """Lists the children of more partial schedules, while there is room for them. Gives the work done."""
    state, (_, m, n), width, work = beam.state, beam.times.shape, len(beam.chosen), 0
    while state.done < size and state.count + n <= len(beam.children) and work < WORK_PER_ITERATION:
        node = state.depth % 2 * width + state.done
        if state.depth:
            _build(beam, node, (1 - state.depth % 2) * width)
        for side in range(2):
            _score_children(beam, node, side)
        _list_children(beam, node)
        state.done, work = state.done + 1, work + (n + 40) * m // 4
    return work


@inlined
def _build(beam: Beam, node: int, parents: int) -> None:
    """Works out the chosen child whose turn it is."""
    child, (_, m, n) = beam.chosen[beam.state.done], beam.times.shape
    parent, sequence = parents + child.parent, beam.sequences[node]
    front = beam.fronts[parent]
    place = front if child.side == FRONT else n - beam.state.depth + front
    for k in range(n):
        job = beam.sequences[parent, k]
        sequence[k] = beam.sequences[parent, place] if job == child.job else job
    sequence[place], beam.fronts[node] = child.job, front + (child.side == FRONT)
    for side in range(2):
        for k in range(2 * m):
            beam.loads[node, side, k] = beam.loads[parent, side, k]
    loads, end = beam.loads[node, child.side], np.float32(0)
    for k in range(m):
        time = beam.times[child.side, k, child.job]
        loads[k] = end = max(end, loads[k]) + time
        loads[m + k] += time


@merged
def _score_children(beam: Beam, node: int, side: int) -> None:
    """For every job at once, so that the loop runs in vector instructions.

    The idle time is a share per stage.
    """
    (_, m, n), own, other = beam.times.shape, beam.loads[node, side], beam.loads[node, 1 - side]
    ends, lower_bounds, idle = beam.scores[side, END], beam.scores[side, BOUND], beam.scores[side, IDLE]
    other_idle, tiny = np.float32(0), np.float32(1e-9)
    for k in range(m):
        other_idle += np.float32(1) - other[m + k] / (other[k] + tiny)
    for job in range(n):
        ends[job], lower_bounds[job], idle[job] = 0, 0, other_idle + np.float32(m)
    for k in range(m):
        free, worked, times = own[k], own[m + k], beam.times[side, k]
        rest = beam.total[side, k] - worked - other[2 * m - 1 - k] + other[m - 1 - k]
        for job in range(at(n)):
            start, time, bound = larger(ends[job], free), times[job], lower_bounds[job]
            ends[job], lower_bounds[job] = start + time, larger(bound, start + rest)
            idle[job] -= (worked + time) / (start + time + tiny)


@inlined
def _list_children(beam: Beam, node: int) -> None:
    state, n, first = beam.state, beam.times.shape[2], beam.fronts[node]
    left = beam.sequences[node, first : first + n - state.depth]
    more_at_front, higher_at_front = 0, 0.0
    for job in left:
        front, back = beam.scores[FRONT, BOUND, job], beam.scores[BACK, BOUND, job]
        more_at_front += int(front < state.best) - int(back < state.best)
        higher_at_front += front * (front < state.best) - back * (back < state.best)
    side = FRONT if more_at_front < 0 or (more_at_front == 0 and higher_at_front > 0) else BACK
    side = state.depth if state.depth < 2 else side
    for job in left:
        bound = beam.scores[side, BOUND, job]
        guide = beam.scores[side, IDLE, job] + state.bound_weight * bound / (state.best - bound)
        if bound < state.best and guide < state.cutoff:
            child = beam.children[state.count]
            child.guide, child.parent, child.job, child.side = guide, state.done, job, side
            state.count += 1
