"""The inner loop: descend, accept or go back, kick."""

from schedlab.kernels import shop as at
from schedlab.kernels.grading import difference, rounding, settled
from schedlab.kernels.jit import entry, inlined, inner, merged
from schedlab.kernels.shop import Shop
from schedlab_plugins.solver.ils.descent import improve_job
from schedlab_plugins.solver.ils.kicks import kick
from schedlab_plugins.solver.ils.walk import ELITE, KEPT, Walk, dequeue, enqueue
from schedlab_plugins.solver.search.best import Best, copy
from schedlab_plugins.solver.search.chance import allowance, between
from schedlab_plugins.solver.search.driver import WORK_PER_ITERATION
from schedlab_plugins.solver.search.local import note
from schedlab_plugins.solver.search.plan import CURRENT, Plan, adopt


@entry
def iterate(shop: Shop, plan: Plan, walk: Walk, best: Best, most: int) -> int:
    """Does up to `most` iterations, fewer if the epoch ends or the search is settled."""
    state = walk.state
    for done in range(1, most + 1):
        shop.rules.work = 0
        if state.queued == 0:
            if state.round == 0:
                _enqueue_all(shop, plan, walk)
            else:
                kick(shop, plan, walk)
            state.swept = state.round == 0 or not state.sweep
        while state.queued > 0 and shop.rules.work < WORK_PER_ITERATION:
            improve_job(shop, plan, walk, dequeue(plan, walk))
            if state.queued == 0 and not state.swept and _worse(shop, plan, walk, ELITE) < 0:
                state.swept = 1
                _enqueue_all(shop, plan, walk)
        note(shop, plan, best)
        if state.queued == 0:
            _judge(shop, plan, walk)
        if state.finished or settled(shop, best.key):
            return done
    return most


@inner
def _enqueue_all(shop: Shop, plan: Plan, walk: Walk) -> None:
    count = len(shop.jobs)
    first = between(shop, 0, count - 1)
    for k in range(count):
        enqueue(plan, walk, (first + k) % count)


@inlined
def _worse(shop: Shop, plan: Plan, walk: Walk, which: int) -> float:
    """How much worse the plan is than the kept or the elite schedule."""
    key, other = plan.keys[CURRENT], walk.keys[which]
    if not plan.state.bounded or which == ELITE:
        return difference(key, other, shop.rules.guided != 0, True)
    setups = key[at.FIRST_LEVEL + 1] - other[at.FIRST_LEVEL + 1]
    change = key[at.FIRST_LEVEL] - other[at.FIRST_LEVEL] + plan.state.setup_toll * setups
    return change if abs(change) > rounding(other[at.FIRST_LEVEL]) else 0.0


@merged
def _judge(shop: Shop, plan: Plan, walk: Walk) -> None:
    """Accepts the local optimum or goes back to the kept one.

    The temperature follows a falling share of worse optima to accept, so it needs no scale.
    """
    state = walk.state
    left = max(0.0, 1.0 - state.round / state.length)
    if state.round == 0 or _worse(shop, plan, walk, ELITE) < 0:
        _save(plan, walk, ELITE)
        state.last_gain = state.round
    worse = _worse(shop, plan, walk, KEPT) if state.round else 0.0
    accepted = worse <= 0
    if worse > 0 and left > 0:
        if state.temperature == 0:
            state.temperature = 0.01 * worse
        accepted = worse < allowance(shop, state.temperature)
        state.temperature *= 1.0 + 0.2 * (state.acceptance * left - accepted)
    if accepted:
        _save(plan, walk, KEPT)
    else:
        adopt(shop, plan, walk.lines[KEPT], walk.lengths[KEPT])
    plan.state.setup_toll = state.least_toll + state.toll * left
    state.round += 1
    state.finished = left == 0 and state.round - state.last_gain > state.patience


@inner
def _save(plan: Plan, walk: Walk, which: int) -> None:
    copy(walk.keys[which], plan.keys[CURRENT])
    for machine in range(len(plan.lengths)):
        walk.lengths[which, machine] = plan.lengths[machine]
        for k in range(plan.lengths[machine]):
            walk.lines[which, machine, k] = plan.slots[machine, k + 1].job
