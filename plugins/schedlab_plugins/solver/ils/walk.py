"""The search's own state."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import inlined
from schedlab.kernels.shop import records
from schedlab_plugins.solver.ils.style import Style
from schedlab_plugins.solver.search.plan import Plan

SUCCESSORS = 24
STATE = records(
    "temperature acceptance setup_margin rebuild_share toll least_toll",
    "reach other_reach machines head queued round length patience last_gain finished swept removals "
    "kicks sweep pool_tries",
)
KEPT, ELITE = 0, 1


@dataclass(frozen=True)
class Walk(Bundle):
    """`queue` is a ring of the jobs whose moves are still to be tried.

    `lines`, `lengths` and `keys` hold the accepted schedule (KEPT) and the epoch's best (ELITE).
    `successors[i + 1]` are the jobs with the shortest setups after job i, and `favourites[j]` the
    machines in the order in which they suit job j.
    """

    state: Any
    queue: np.ndarray
    lines: np.ndarray
    lengths: np.ndarray
    keys: np.ndarray
    successors: np.ndarray
    favourites: np.ndarray
    loose: np.ndarray


def new_walk(engine: Engine, plan: Plan, style: Style) -> Walk:
    model, shop, jobs = engine.model, engine.shop, engine.shop.jobs
    n, m = model.processing_time.shape
    state = np.zeros(1, STATE)[0]
    for name in (
        "reach",
        "other_reach",
        "machines",
        "kicks",
        "removals",
        "rebuild_share",
        "sweep",
        "pool_tries",
    ):
        state[name] = getattr(style, name)
    time = model.processing_time.min(axis=1).mean() or 1.0
    rate = (jobs["tardy_rate"] + jobs["end_rate"]).mean() + shop.rules["makespan_rate"]
    successors = np.zeros((1, 0), np.int32)
    if model.setup_time is not None:
        successors = _nearest(np.where(np.eye(n + 1, n, -1, dtype=bool), np.inf, model.setup_time))
        state["setup_margin"] = style.margin * model.setup_time.mean()
        # A toll on setup time draws the search across plateaus, towards schedules with time to spare.
        worth = -plan.state["revenue_rate"] * model.revenue.mean() / time if model.optional else rate
        state["toll"], state["least_toll"] = style.toll * worth, 1e-4 * worth
    unfit = (rate or 1e-9) * model.processing_time + plan.state["cost_rate"] * model.machine_cost
    return Walk(
        state,
        np.zeros(n, np.int32),
        np.zeros((2, m + 1, n), np.int32),
        np.zeros((2, m + 1), np.int64),
        np.zeros((2, len(shop.floor))),
        successors,
        np.argsort(unfit, axis=1, kind="stable").astype(np.int32, order="C"),
        np.zeros(n, np.int32),
    )


def _nearest(setups: np.ndarray) -> np.ndarray:
    count = min(SUCCESSORS, setups.shape[1])
    nearest = np.argpartition(setups, count - 1, axis=1)[:, :count]
    order = np.lexsort((nearest, np.take_along_axis(setups, nearest, axis=1)))
    return np.take_along_axis(nearest, order, axis=1).astype(np.int32, order="C")


@inlined
def enqueue(plan: Plan, walk: Walk, job: int) -> None:
    if not plan.places[job].queued:
        plan.places[job].queued = 1
        place = walk.state.head + walk.state.queued
        walk.queue[place if place < len(walk.queue) else place - len(walk.queue)] = job
        walk.state.queued += 1


@inlined
def dequeue(plan: Plan, walk: Walk) -> int:
    job = walk.queue[walk.state.head]
    walk.state.head = walk.state.head + 1 if walk.state.head + 1 < len(walk.queue) else 0
    walk.state.queued -= 1
    plan.places[job].queued = 0
    return job
