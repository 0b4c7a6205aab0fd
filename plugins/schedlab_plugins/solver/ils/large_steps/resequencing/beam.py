"""A beam search for a window's order: it adds one job after another, and keeps the most promising starts.

A start's promise is its exact cost, less its jobs' prices, plus the relaxation's value from there on,
plus its debts. Of the starts with the same jobs and the same last job, only the most promising is kept.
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
from schedlab_plugins.solver.ils.large_steps.resequencing.debts import (
    BEFORE,
    Debts,
    lost_partners,
    overdue_debt,
    take,
)
from schedlab_plugins.solver.ils.large_steps.resequencing.paths import Paths
from schedlab_plugins.solver.ils.large_steps.resequencing.window import Window
from schedlab_plugins.solver.search.delta.additive_slots import time_job
from schedlab_plugins.solver.search.plan import Plan

START = records("promise cost end overdue unlinked", "job parent jobs_mark mark")
"""`overdue` and `unlinked` are its debts. `jobs_mark` is a hash of its jobs, and `mark` adds the last."""
STATE = records("origin step delay_rate setup_rate limit", "machine count is_last")
"""`count` is the number of candidates, and none may have a promise of `limit` or more."""
PARENTS_PER_SLICE = 4000
FIRST_LIMIT = 0.3
"""How far the limit begins above the worst parent, as a share of the way from the best to the worst."""
LENIENCE = 3.0
"""A successor is looked at if its setup alone leaves it within this many temperatures of the limit."""


@dataclass(frozen=True)
class Beam(Bundle):
    """`successors[i]` are all jobs by their setup after i. `table` finds a candidate by its mark."""

    state: Any
    jobs: np.ndarray
    setups: np.ndarray
    successors: np.ndarray
    marks: np.ndarray
    candidates: np.ndarray
    table: np.ndarray


def search(
    shop: Shop,
    plan: Plan,
    window: Window,
    paths: Paths,
    debts: Debts,
    width: int,
    random: np.random.Generator,
) -> Generator[int, None, np.ndarray]:
    """Yields how many starts it has just extended, and returns the window's jobs in their new order."""
    n = len(window.jobs)
    beam, history = _new_beam(window, width, random), []
    parents, waiting = np.zeros(1, START), np.ones((1, n), np.uint8)
    parents["end"], parents["job"] = window.times[0], n
    for placed in range(1, n + 1):
        beam.state["is_last"] = placed == n
        best, worst = parents["promise"][[0, -1]]
        for limit in (worst + FIRST_LIMIT * (worst - best) if len(parents) == width else np.inf, np.inf):
            beam.state["count"], beam.state["limit"], done = 0, limit, 0
            while done < len(parents):
                first, stop = done, min(done + PARENTS_PER_SLICE, len(parents))
                done = _extend(shop, plan, beam, paths, debts, parents, waiting, first, stop)
                if beam.state["count"] >= 2 * width:
                    _thin_out(beam, width)
                yield done - first
            if beam.state["count"] > width // 2 or limit == np.inf:
                break
        candidates = beam.candidates[: beam.state["count"]]
        parents = candidates.take(np.argsort(candidates["promise"], kind="stable")[:width])
        waiting = waiting[parents["parent"]]
        _settle(debts, parents, waiting)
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
        np.zeros(2 * width + n, START),
        np.zeros(1 << (16 * width).bit_length(), np.int32),
    )


def _thin_out(beam: Beam, width: int) -> None:
    candidates = beam.candidates[: beam.state["count"]]
    promises = candidates["promise"].copy()
    beam.state["limit"] = limit = np.partition(promises, width)[width]
    kept = candidates.take(np.flatnonzero(promises <= limit)[: width + 1])
    beam.candidates[: len(kept)], beam.state["count"] = kept, len(kept)
    beam.table[kept["mark"] & (len(beam.table) - 1)] = np.arange(len(kept))


@entry
def _extend(
    shop: Shop,
    plan: Plan,
    beam: Beam,
    paths: Paths,
    debts: Debts,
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
        step, share = _on_grid(beam, paths, parent.end)
        floor = parent.cost + parent.overdue + parent.unlinked - paths.usual_cost[step]
        floor += paths.level[step] + share * (paths.level[step + 1] - paths.level[step])
        floor -= LENIENCE * paths.temperature[step]
        for job in beam.successors[at(parent.job)]:
            if left[at(job)]:
                setup = beam.setups[at(parent.job), at(job)]
                if floor + setup * paths.setup_price[step] > beam.state.limit and not beam.state.is_last:
                    break
                _offer(shop, plan, beam, paths, debts, parent, index, left, job, step)
    return stop


@inlined
def _on_grid(beam: Beam, paths: Paths, time: float) -> tuple[int, float]:
    steps = min((time - beam.state.origin) / beam.state.step, len(paths.costs) - 1.0)
    return int(steps), steps - int(steps)


@inlined
def _offer(
    shop: Shop,
    plan: Plan,
    beam: Beam,
    paths: Paths,
    debts: Debts,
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
        parent.cost - paths.prices[at(job)] + state.delay_rate * (end - parent.end) + state.setup_rate * setup
    )
    step, share = _on_grid(beam, paths, end)
    sooner = paths.level[at(step)] + paths.leaving[at(step), at(job)]
    later = paths.level[at(step + 1)] + paths.leaving[at(step + 1), at(job)]
    promise = cost + sooner + share * (later - sooner) + parent.unlinked
    promise -= lost_partners(debts, waiting, BEFORE, job)
    if state.is_last:
        promise = cost + paths.closing[at(job)]
    elif promise + parent.overdue - debts.overdue[at(now), at(job)] * debts.unit[0] >= state.limit:
        return
    overdue = overdue_debt(debts, waiting, step, job)
    promise += overdue
    if promise >= state.limit:
        return
    jobs_mark = parent.jobs_mark ^ beam.marks[0, at(job)]
    mark = jobs_mark ^ beam.marks[1, at(job)]
    place = beam.table[at(mark & (len(beam.table) - 1))]
    if place >= state.count or beam.candidates[at(place)].mark != mark:
        beam.table[at(mark & (len(beam.table) - 1))] = place = state.count
        state.count += 1
    elif beam.candidates[at(place)].promise <= promise:
        return
    child = beam.candidates[at(place)]
    child.promise, child.cost, child.end = promise, cost, end
    child.overdue, child.unlinked = overdue, parent.unlinked
    child.job, child.parent, child.jobs_mark, child.mark = job, index, jobs_mark, mark


@entry
def _settle(debts: Debts, starts: np.ndarray, waiting: np.ndarray) -> None:
    """Takes each start's last job from the waiting ones."""
    for index in range(len(starts)):
        starts[index].unlinked += take(debts, waiting[index], starts[index].job)
