"""The other way to spend an epoch: random moves, accepted by Metropolis' rule."""

from schedlab.kernels.grading import difference, rounding
from schedlab.kernels.jit import entry, inner
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.ils.proposals import propose
from schedlab_plugins.solver.ils.workspace import ELITE, Workspace, save
from schedlab_plugins.solver.search.best import Best
from schedlab_plugins.solver.search.chance import uniform
from schedlab_plugins.solver.search.driver import WORK_PER_ITERATION
from schedlab_plugins.solver.search.local import note
from schedlab_plugins.solver.search.moves import cheapest, listed, make
from schedlab_plugins.solver.search.plan import CURRENT, NONE, Plan

FEW_JOBS = 100
"""With more, a new best is copied only at the end of a batch, since a copy costs as much as many moves."""


@entry
def anneal(
    shop: Shop, plan: Plan, space: Workspace, best: Best, temperature: float, moves: int
) -> tuple[int, int]:
    """Tries up to `moves` moves. Says how many it tried, and how many of those it made cost something."""
    shop.rules.work = tried = uphill = 0
    noise = plan.state.noise + rounding(plan.state.cost) if plan.has_cost else 0.0
    while tried < moves and shop.rules.work < WORK_PER_ITERATION:
        tried += 1
        shop.rules.work += 4
        propose(shop, plan, space)
        chosen, price = cheapest(
            shop, plan, temperature * space.allowances[at(uniform(shop) * len(space.allowances))]
        )
        if chosen == NONE or (abs(price) <= noise and uniform(shop) > space.state.level_share):
            continue
        uphill += price > noise
        first, second = listed(plan, chosen)
        make(shop, plan, first, second)
        if price < 0 and len(shop.jobs) <= FEW_JOBS:
            _remember(shop, plan, space, best)
    _remember(shop, plan, space, best)
    space.state.work += shop.rules.work
    return tried, uphill


@inner
def _remember(shop: Shop, plan: Plan, space: Workspace, best: Best) -> None:
    if difference(plan.keys[CURRENT], space.keys[ELITE], shop.rules.guided != 0, True) < 0:
        save(plan, space, ELITE)
        note(shop, plan, best)
