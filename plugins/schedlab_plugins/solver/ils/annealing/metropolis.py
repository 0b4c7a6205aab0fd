"""Random moves at one temperature, accepted by Metropolis' rule."""

from schedlab.kernels.jit import entry, inner
from schedlab.kernels.keys import difference, rounding
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.ils.annealing.cuts import Neighbourhood
from schedlab_plugins.solver.ils.annealing.moves import propose
from schedlab_plugins.solver.ils.snapshot import Snapshot, save
from schedlab_plugins.solver.search.driver import WORK_PER_ITERATION
from schedlab_plugins.solver.search.incumbent import Incumbent
from schedlab_plugins.solver.search.local import update_incumbent
from schedlab_plugins.solver.search.moves import apply_move, best_move, move_at
from schedlab_plugins.solver.search.plan import CURRENT, NONE, Plan
from schedlab_plugins.solver.search.random_numbers import uniform

FEW_JOBS = 100
"""With more, a new best is copied only at the end of a batch, since a copy costs as much as many moves."""
NEUTRAL_SHARE = 0.3
"""The share of moves without effect that are made."""


@entry
def try_moves(
    shop: Shop,
    plan: Plan,
    space: Neighbourhood,
    elite: Snapshot,
    best: Incumbent,
    temperature: float,
    moves: int,
) -> tuple[int, int]:
    """Tries up to `moves` moves. Says how many it tried, and how many of those that it made went uphill."""
    shop.rules.work = tried = uphill = 0
    noise = plan.state.noise + rounding(plan.state.cost) if plan.has_cost else 0.0
    while tried < moves and shop.rules.work < WORK_PER_ITERATION:
        tried += 1
        shop.rules.work += 4
        propose(shop, plan, space)
        threshold = temperature * space.thresholds[at(uniform(shop) * len(space.thresholds))]
        chosen, delta = best_move(shop, plan, threshold)
        if chosen == NONE or (abs(delta) <= noise and uniform(shop) > NEUTRAL_SHARE):
            continue
        uphill += delta > noise
        first, second = move_at(plan, chosen)
        apply_move(shop, plan, first, second)
        if delta < 0 and len(shop.jobs) <= FEW_JOBS:
            _keep_if_best(shop, plan, elite, best)
    _keep_if_best(shop, plan, elite, best)
    return tried, uphill


@inner
def _keep_if_best(shop: Shop, plan: Plan, elite: Snapshot, best: Incumbent) -> None:
    if difference(plan.keys[CURRENT], elite.key, shop.rules.guided != 0, True) < 0:
        save(plan, elite)
        update_incumbent(shop, plan, best)
