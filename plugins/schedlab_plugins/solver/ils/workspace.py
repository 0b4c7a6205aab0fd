"""The search's own state, beside the plan."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.layout import records
from schedlab.kernels.timing import at
from schedlab.model.setups import mean_changeover
from schedlab_plugins.solver.ils.partners import relatives_of, successors_of
from schedlab_plugins.solver.ils.style import Style
from schedlab_plugins.solver.search.best import copy
from schedlab_plugins.solver.search.plan import CURRENT, NONE, Plan, copy_jobs, segment

ALLOWANCES = 1024
SETTINGS = "reach other_reach machines kicks removals sweep pool_tries scan longest spread"
STATE = records(
    "temperature heat acceptance setup_margin rebuild_share leap_share level_share "
    "toll least_toll kept_cost kept_setups",
    f"{SETTINGS} head queued round length patience last_gain finished swept work",
)
KEPT, ELITE = 0, 1


@dataclass(frozen=True)
class Workspace(Bundle):
    """`queue` is a ring of the jobs whose moves are still to be tried.
    `held` are jobs that are kept out of it for now.

    `lines`, `lengths` and `keys` hold the accepted schedule (KEPT) and the epoch's best (ELITE).
    `favourites[j]` are the machines in the order in which they suit job j. `mix` holds each kind of
    random move in proportion, and `allowances` is a table of the exponential distribution.
    """

    state: Any
    queue: np.ndarray
    lines: np.ndarray
    lengths: np.ndarray
    keys: np.ndarray
    successors: np.ndarray
    relatives: np.ndarray
    favourites: np.ndarray
    loose: np.ndarray
    held: np.ndarray
    mix: np.ndarray
    allowances: np.ndarray


def new_workspace(engine: Engine, plan: Plan, style: Style) -> Workspace:
    model, shop, jobs = engine.model, engine.shop, engine.shop.jobs
    n, m = model.processing_time.shape
    state = np.zeros(1, STATE)[0]
    for name in (*SETTINGS.split(), "rebuild_share", "leap_share", "level_share"):
        state[name] = getattr(style, name)
    time = model.processing_time.min(axis=1).mean() or 1.0
    rate = (jobs["tardy_rate"] + jobs["end_rate"]).mean() + shop.rules["makespan_rate"]
    rate += shop.rules["max_tardiness_rate"]
    if shop.rules["setups"]:
        state["setup_margin"] = style.margin * mean_changeover(model)
        # A toll on setup time draws the search across plateaus, towards schedules with time to spare.
        worth = max(-shop.options["price"].mean() / time, 0.0) if model.optional else rate
        state["toll"], state["least_toll"] = style.toll * worth, style.least_toll * worth
    unfit = (rate or 1e-9) * model.processing_time + shop.options["price"]
    return Workspace(
        state,
        np.zeros(n, np.int32),
        np.zeros((2, m + 1, n), np.int32),
        np.zeros((2, m + 1), np.int64),
        np.zeros((2, len(shop.floor))),
        successors_of(model),
        relatives_of(engine, style.relatives if style.mix.join else 0),
        np.argsort(unfit, axis=1, kind="stable").astype(np.int32, order="C"),
        np.zeros(n, np.int32),
        np.full(2, NONE),
        np.repeat(np.arange(len(style.mix)), style.mix),
        -np.log(np.linspace(0, 1, 2 * ALLOWANCES + 1)[1::2]),
    )


@inlined
def enqueue(plan: Plan, space: Workspace, job: int) -> None:
    if not plan.places[at(job)].queued:
        plan.places[at(job)].queued = 1
        place = space.state.head + space.state.queued
        space.queue[at(place if place < len(space.queue) else place - len(space.queue))] = job
        space.state.queued += 1


@inlined
def dequeue(plan: Plan, space: Workspace) -> int:
    job = space.queue[space.state.head]
    space.state.head = space.state.head + 1 if space.state.head + 1 < len(space.queue) else 0
    space.state.queued -= 1
    plan.places[job].queued = 0
    return job


@inlined
def hold(plan: Plan, space: Workspace, place: int, job: int) -> None:
    """Keeps a job out of the queue until `let_go`."""
    space.held[place], plan.places[job].queued = job, 1


@inner
def let_go(plan: Plan, space: Workspace) -> None:
    for place in range(len(space.held)):
        job, space.held[place] = space.held[place], NONE
        if job != NONE:
            plan.places[job].queued = 0
            enqueue(plan, space, job)


@inner
def save(plan: Plan, space: Workspace, which: int) -> None:
    """Copies the plan into KEPT or ELITE."""
    copy(space.keys[which], plan.keys[CURRENT])
    for machine in range(len(plan.lengths)):
        whole = segment(machine, 1, plan.lengths[machine])
        space.lengths[which, machine] = copy_jobs(plan, whole, space.lines[which, machine], 0)
