"""The state of an iterated local search, beside its plan."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.layout import records
from schedlab.kernels.timing import at
from schedlab.model.setups import mean_changeover
from schedlab_plugins.solver.ils.candidates import machine_order, successor_lists
from schedlab_plugins.solver.ils.parameters import delay_rate
from schedlab_plugins.solver.search.plan import NONE, Plan

MACHINES_TRIED = 12
"""How many other machines a descent tries for a job."""
LEAST_SETUP_PENALTY = 1e-4
"""It draws the search across plateaus, towards schedules with time to spare."""
SETUP_MARGIN = 0.15
"""A block exchange may add this share of a mean setup, or twice that with optional jobs."""
_COUNTS, _SHARES = "reach other_reach random_moves removals", "ruin_share long_move_share"
STATE = records(
    f"{_SHARES} temperature heat acceptance setup_margin setup_penalty least_setup_penalty accepted_cost "
    "accepted_setups",
    f"{_COUNTS} head queued round length patience last_gain finished work",
)


@dataclass(frozen=True)
class Workspace(Bundle):
    """`queue` is a ring of the jobs whose moves are still to be tried. `tabu` jobs may not enter it.

    `removed` has the jobs that wait to be inserted again.
    """

    state: Any
    queue: np.ndarray
    tabu: np.ndarray
    removed: np.ndarray
    successors: np.ndarray
    machine_order: np.ndarray


def new_workspace(engine: Engine, parameters: Any) -> Workspace:
    model, shop, state = engine.model, engine.shop, np.zeros(1, STATE)[0]
    for name in f"{_COUNTS} {_SHARES}".split():
        state[name] = getattr(parameters, name)
    if shop.rules["setups"]:
        time = model.processing_time.min(axis=1).mean() or 1.0
        worth = max(-shop.options["fixed_cost"].mean() / time, 0.0) if model.optional else delay_rate(engine)
        state["setup_penalty"], state["least_setup_penalty"] = (
            parameters.setup_penalty * worth,
            LEAST_SETUP_PENALTY * worth,
        )
        state["setup_margin"] = SETUP_MARGIN * (1 + model.optional) * mean_changeover(model)
    queue, removed = (np.zeros(len(model.jobs), np.int32) for _ in range(2))
    return Workspace(state, queue, np.full(2, NONE), removed, successor_lists(model), machine_order(engine))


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
def make_tabu(plan: Plan, space: Workspace, place: int, job: int) -> None:
    """Keeps a job out of the queue until `release_tabu`."""
    space.tabu[place], plan.places[job].queued = job, 1


@inner
def release_tabu(plan: Plan, space: Workspace) -> None:
    for place in range(len(space.tabu)):
        job, space.tabu[place] = space.tabu[place], NONE
        if job != NONE:
            plan.places[job].queued = 0
            enqueue(plan, space, job)
