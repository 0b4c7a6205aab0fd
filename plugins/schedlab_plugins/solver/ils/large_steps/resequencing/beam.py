"""Beam search for the order of a window of jobs: it adds one job after another to the best partial orders.

A node is a partial order. Its estimate is its exact cost, less its jobs' Lagrange multipliers, plus the
relaxation's cost to go, plus penalties for the jobs that it leaves for later. Of the nodes with the same
jobs and the same last job, only the best is kept.
"""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import entry, inlined
from schedlab.kernels.layout import records
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.ils.large_steps.backtracking import orders_of
from schedlab_plugins.solver.ils.large_steps.resequencing.look_ahead import (
    BEFORE,
    LookAhead,
    delay_penalty,
    isolation_penalty,
    take,
)
from schedlab_plugins.solver.ils.large_steps.resequencing.relaxation import Relaxation
from schedlab_plugins.solver.ils.large_steps.resequencing.window import Window
from schedlab_plugins.solver.search.delta.additive_slots import time_job
from schedlab_plugins.solver.search.plan import Plan

NODE = records("estimate cost end delay isolation", "job parent jobs_hash state_hash")
"""`delay` and `isolation` are its penalties. `state_hash` covers the set of its jobs, and the last one."""
STATE = records("origin step delay_rate setup_rate limit", "machine count is_last")
"""`count` is the number of candidates, and none may have an estimate of `limit` or more."""
PARENTS_PER_SLICE = 4000
FIRST_LIMIT = 0.3
"""How far the limit begins above the worst parent, as a share of the way from the best to the worst."""
LENIENCE = 3.0
"""A successor is looked at if its setup alone leaves it within this many temperatures of the limit."""


@dataclass(frozen=True)
class Beam(Bundle):
    """`successors[i]` are all jobs by their setup after i. `table` finds a candidate by its hash."""

    state: Any
    jobs: np.ndarray
    setups: np.ndarray
    successors: np.ndarray
    hashes: np.ndarray
    candidates: np.ndarray
    table: np.ndarray


def search(
    shop: Shop,
    plan: Plan,
    window: Window,
    relaxed: Relaxation,
    look_ahead: LookAhead,
    width: int,
    random: np.random.Generator,
) -> Generator[int, None, np.ndarray]:
    """Yields how many nodes it has just extended, and returns the window's jobs in their new order."""
    n = len(window.jobs)
    beam, history = _new_beam(window, width, random), []
    parents, waiting = np.zeros(1, NODE), np.ones((1, n), np.uint8)
    parents["end"], parents["job"] = window.times[0], n
    for placed in range(1, n + 1):
        beam.state["is_last"] = placed == n
        best, worst = parents["estimate"][[0, -1]]
        for limit in (worst + FIRST_LIMIT * (worst - best) if len(parents) == width else np.inf, np.inf):
            beam.state["count"], beam.state["limit"], done = 0, limit, 0
            while done < len(parents):
                first, stop = done, min(done + PARENTS_PER_SLICE, len(parents))
                done = _extend(shop, plan, beam, relaxed, look_ahead, parents, waiting, first, stop)
                if beam.state["count"] >= 2 * width:
                    _thin_out(beam, width)
                yield done - first
            if beam.state["count"] > width // 2 or limit == np.inf:
                break
        candidates = beam.candidates[: beam.state["count"]]
        parents = candidates.take(np.argsort(candidates["estimate"], kind="stable")[:width])
        waiting = waiting[parents["parent"]]
        _take_last_jobs(look_ahead, parents, waiting)
        history.append((parents["parent"].astype(np.int32), parents["job"].astype(np.int16)))
    [best_order] = orders_of(np.array([0]), history)
    return window.jobs[best_order]


def _new_beam(window: Window, width: int, random: np.random.Generator) -> Beam:
    n, state = len(window.jobs), np.zeros(1, STATE)[0]
    state["machine"], state["origin"], state["step"] = window.machine, window.times[0], window.step
    state["delay_rate"], state["setup_rate"] = window.delay_rate, window.setup_rate
    return Beam(
        state,
        window.jobs,
        window.setups,
        np.argsort(window.setups[:, :n], axis=1, kind="stable").astype(np.int16, order="C"),
        random.integers(2**62, size=(2, n)),
        np.zeros(2 * width + n, NODE),
        np.zeros(1 << (16 * width).bit_length(), np.int32),
    )


def _thin_out(beam: Beam, width: int) -> None:
    candidates = beam.candidates[: beam.state["count"]]
    estimates = candidates["estimate"].copy()
    beam.state["limit"] = limit = np.partition(estimates, width)[width]
    kept = candidates.take(np.flatnonzero(estimates <= limit)[: width + 1])
    beam.candidates[: len(kept)], beam.state["count"] = kept, len(kept)
    beam.table[kept["state_hash"] & (len(beam.table) - 1)] = np.arange(len(kept))


@entry
def _extend(
    shop: Shop,
    plan: Plan,
    beam: Beam,
    relaxed: Relaxation,
    look_ahead: LookAhead,
    parents: np.ndarray,
    waiting: np.ndarray,
    first: int,
    stop: int,
) -> int:
    """Offers the parents' children until there is no room, and gives the first parent that is left."""
    for index in range(first, stop):
        if beam.state.count + len(beam.jobs) > len(beam.candidates):
            return index
        parent, left = parents[at(index)], waiting[at(index)]
        step, share = _on_grid(beam, relaxed, parent.end)
        floor = parent.cost + parent.delay + parent.isolation - relaxed.usual_cost[step]
        floor += relaxed.level[step] + share * (relaxed.level[step + 1] - relaxed.level[step])
        floor -= LENIENCE * relaxed.temperature[step]
        for job in beam.successors[at(parent.job)]:
            if left[at(job)]:
                setup = beam.setups[at(parent.job), at(job)]
                if floor + setup * relaxed.setup_price[step] > beam.state.limit and not beam.state.is_last:
                    break
                _offer(shop, plan, beam, relaxed, look_ahead, parent, index, left, job, step)
    return stop


@inlined
def _on_grid(beam: Beam, relaxed: Relaxation, time: float) -> tuple[int, float]:
    steps = min((time - beam.state.origin) / beam.state.step, len(relaxed.costs) - 1.0)
    return int(steps), steps - int(steps)


@inlined
def _offer(
    shop: Shop,
    plan: Plan,
    beam: Beam,
    relaxed: Relaxation,
    look_ahead: LookAhead,
    parent: Any,
    index: int,
    waiting: np.ndarray,
    job: int,
    now: int,
) -> None:
    """Makes a parent with one more job a candidate, if it is promising. `now` is the parent's step."""
    state, real_job, setup = beam.state, beam.jobs[at(job)], beam.setups[at(parent.job), at(job)]
    option = shop.options[at(real_job), at(state.machine)]
    ready = max(parent.end, option.release) + setup + shop.jobs[at(real_job)].own_setup
    end, _, cost = time_job(shop, plan, state.machine, real_job, ready, option.time)
    cost += (
        parent.cost
        - relaxed.multipliers[at(job)]
        + state.delay_rate * (end - parent.end)
        + state.setup_rate * setup
    )
    step, share = _on_grid(beam, relaxed, end)
    sooner = relaxed.level[at(step)] + relaxed.leaving[at(step), at(job)]
    later = relaxed.level[at(step + 1)] + relaxed.leaving[at(step + 1), at(job)]
    estimate = cost + sooner + share * (later - sooner) + parent.isolation
    estimate -= isolation_penalty(look_ahead, waiting, BEFORE, job)
    if state.is_last:
        estimate = cost + relaxed.closing[at(job)]
    elif estimate + parent.delay - look_ahead.delay[at(now), at(job)] * look_ahead.unit[0] >= state.limit:
        return
    delay = delay_penalty(look_ahead, waiting, step, job)
    estimate += delay
    if estimate >= state.limit:
        return
    jobs_hash = parent.jobs_hash ^ beam.hashes[0, at(job)]
    state_hash = jobs_hash ^ beam.hashes[1, at(job)]
    place = beam.table[at(state_hash & (len(beam.table) - 1))]
    if place >= state.count or beam.candidates[at(place)].state_hash != state_hash:
        beam.table[at(state_hash & (len(beam.table) - 1))] = place = state.count
        state.count += 1
    elif beam.candidates[at(place)].estimate <= estimate:
        return
    child = beam.candidates[at(place)]
    child.estimate, child.cost, child.end = estimate, cost, end
    child.delay, child.isolation = delay, parent.isolation
    child.job, child.parent, child.jobs_hash, child.state_hash = job, index, jobs_hash, state_hash


@entry
def _take_last_jobs(look_ahead: LookAhead, nodes: np.ndarray, waiting: np.ndarray) -> None:
    """Takes each node's last job from the waiting ones."""
    for index in range(len(nodes)):
        nodes[index].isolation += take(look_ahead, waiting[index], nodes[index].job)
