"""One way to spend an epoch: kick, descend, and accept the local optimum or go back."""

from schedlab.kernels.grading import difference, rounding, settled
from schedlab.kernels.jit import entry, inlined, inner, merged
from schedlab.kernels.shop import Shop
from schedlab_plugins.solver.ils.descent import improve_job
from schedlab_plugins.solver.ils.kicks import kick
from schedlab_plugins.solver.ils.workspace import ELITE, KEPT, Workspace, dequeue, enqueue, let_go, save
from schedlab_plugins.solver.search.best import Best
from schedlab_plugins.solver.search.chance import allowance, between
from schedlab_plugins.solver.search.driver import WORK_PER_ITERATION
from schedlab_plugins.solver.search.local import note
from schedlab_plugins.solver.search.plan import (
    CURRENT,
    Plan,
    adopt,
    pool,
)


@entry
def kick_and_descend(shop: Shop, plan: Plan, space: Workspace, best: Best, most: int) -> int:
    """Does up to `most` iterations, fewer if the epoch ends or the search is settled."""
    state = space.state
    for done in range(1, most + 1):
        shop.rules.work = 0
        if state.queued == 0:
            if state.round == 0:
                _enqueue_all(shop, plan, space)
            else:
                kick(shop, plan, space)
            state.swept = state.round == 0 or not state.sweep
        while state.queued > 0 and shop.rules.work < WORK_PER_ITERATION:
            improve_job(shop, plan, space, dequeue(plan, space))
            if state.queued == 0:
                let_go(plan, space)
            if state.queued == 0 and not state.swept and _beats_elite(shop, plan, space):
                state.swept = 1
                _enqueue_all(shop, plan, space)
        note(shop, plan, best)
        state.work += shop.rules.work
        if state.queued == 0:
            _judge(shop, plan, space)
        if state.finished or settled(shop, best.key):
            return done
    return most


@inner
def _enqueue_all(shop: Shop, plan: Plan, space: Workspace) -> None:
    count = len(shop.jobs)
    first = between(shop, 0, count - 1)
    for k in range(count):
        enqueue(plan, space, (first + k) % count)


@inlined
def _beats_elite(shop: Shop, plan: Plan, space: Workspace) -> bool:
    is_whole = shop.rules.optional or plan.lengths[pool(plan)] == 0
    return is_whole and difference(plan.keys[CURRENT], space.keys[ELITE], shop.rules.guided != 0, True) < 0


@inlined
def _worse_than_kept(shop: Shop, plan: Plan, space: Workspace) -> float:
    if not plan.has_cost:
        return difference(plan.keys[CURRENT], space.keys[KEPT], shop.rules.guided != 0, True)
    change = plan.state.cost - space.state.kept_cost
    change += plan.state.setup_toll * (plan.state.setups - space.state.kept_setups)
    return change if abs(change) > rounding(space.state.kept_cost) else 0.0


@merged
def _judge(shop: Shop, plan: Plan, space: Workspace) -> None:
    """Accepts the local optimum or goes back to the kept one.

    The temperature follows a falling share of worse optima to accept, so it needs no scale.
    """
    state = space.state
    left = max(0.0, 1.0 - state.round / state.length)
    if state.round == 0 or _beats_elite(shop, plan, space):
        save(plan, space, ELITE)
        state.last_gain = state.round
    worse = _worse_than_kept(shop, plan, space) if state.round else 0.0
    accepted = worse <= 0
    if worse > 0 and left > 0:
        if state.temperature == 0:
            state.temperature = 0.01 * worse
        accepted = worse < allowance(shop, state.temperature)
        state.temperature *= 1.0 + 0.2 * (state.acceptance * left - accepted)
    if accepted and (shop.rules.optional or plan.lengths[pool(plan)] == 0):
        save(plan, space, KEPT)
        state.kept_cost, state.kept_setups = plan.state.cost, plan.state.setups
    else:
        adopt(shop, plan, space.lines[KEPT], space.lengths[KEPT])
    plan.state.setup_toll = state.least_toll + state.heat * state.toll * left
    state.round += 1
    state.finished = left == 0 and state.round - state.last_gain > state.patience
