"""Iterated local search: perturb, descend to a local optimum, and accept that or go back."""

from schedlab.kernels.jit import entry, inlined, inner, merged
from schedlab.kernels.keys import can_stop, difference, rounding
from schedlab.kernels.shop import Shop
from schedlab_plugins.solver.ils.memetic.descent import improve_job
from schedlab_plugins.solver.ils.memetic.perturbation import perturb
from schedlab_plugins.solver.ils.memetic.workspace import Workspace, dequeue, enqueue, release_tabu
from schedlab_plugins.solver.ils.snapshot import Snapshot, save
from schedlab_plugins.solver.search.driver import WORK_PER_ITERATION
from schedlab_plugins.solver.search.incumbent import Incumbent
from schedlab_plugins.solver.search.local import update_incumbent
from schedlab_plugins.solver.search.plan import CURRENT, Plan, pool, restore
from schedlab_plugins.solver.search.random_numbers import acceptance_threshold, between


@entry
def perturb_and_descend(
    shop: Shop, plan: Plan, space: Workspace, accepted: Snapshot, elite: Snapshot, best: Incumbent, most: int
) -> int:
    """Does up to `most` iterations, and says how many. `elite` is the best local optimum of this epoch."""
    state = space.state
    for done in range(1, most + 1):
        shop.rules.work = 0
        if state.queued == 0:  # or else the last iteration's descent goes on
            if state.round == 0:
                _enqueue_all(shop, plan, space)
            else:
                perturb(shop, plan, space)
        while state.queued > 0 and shop.rules.work < WORK_PER_ITERATION:
            improve_job(shop, plan, space, dequeue(plan, space))
            if state.queued == 0:
                release_tabu(plan, space)
        update_incumbent(shop, plan, best)
        state.work += shop.rules.work + 1
        if state.queued == 0:
            _accept_or_go_back(shop, plan, space, accepted, elite)
        if state.finished or can_stop(shop, best.key):
            return done
    return most


@inner
def _enqueue_all(shop: Shop, plan: Plan, space: Workspace) -> None:
    count = len(shop.jobs)
    first = between(shop, 0, count - 1)
    for k in range(count):
        enqueue(plan, space, (first + k) % count)


@inlined
def _worse_than(shop: Shop, plan: Plan, space: Workspace, accepted: Snapshot) -> float:
    if not plan.has_cost:
        return difference(plan.keys[CURRENT], accepted.key, shop.rules.guided != 0, True)
    change = plan.state.cost - space.state.accepted_cost
    change += plan.state.setup_penalty * (plan.state.setups - space.state.accepted_setups)
    return change if abs(change) > rounding(space.state.accepted_cost) else 0.0


@merged
def _accept_or_go_back(shop: Shop, plan: Plan, space: Workspace, accepted: Snapshot, elite: Snapshot) -> None:
    """By Metropolis' rule. The temperature follows a falling share of worse optima, so it needs no scale."""
    state = space.state
    left = max(0.0, 1.0 - state.round / state.length)
    is_complete = shop.rules.optional or plan.lengths[pool(plan)] == 0
    is_better = difference(plan.keys[CURRENT], elite.key, shop.rules.guided != 0, True) < 0
    if state.round == 0 or (is_complete and is_better):
        save(plan, elite)
        state.last_gain = state.round
    worse = _worse_than(shop, plan, space, accepted) if state.round else 0.0
    accepts = worse <= 0
    if worse > 0 and left > 0:
        if state.temperature == 0:
            state.temperature = 0.01 * worse
        accepts = worse < acceptance_threshold(shop, state.temperature)
        state.temperature *= 1.0 + 0.2 * (state.acceptance * left - accepts)
    if accepts and is_complete:
        save(plan, accepted)
        state.accepted_cost, state.accepted_setups = plan.state.cost, plan.state.setups
    else:
        restore(shop, plan, accepted.sequences, accepted.lengths)
    plan.state.setup_penalty = state.least_setup_penalty + state.heat * state.setup_penalty * left
    state.round += 1
    state.finished = left == 0 and state.round - state.last_gain > state.patience
