"""A descent with don't-look bits: a job's moves are tried again only when its neighbours change."""

from schedlab.kernels.jit import inner, merged
from schedlab.kernels.keys import rounding
from schedlab.kernels.shop import Shop
from schedlab_plugins.solver.ils.memetic.neighbourhood import (
    list_block_exchanges,
    list_rejections,
    list_shifts_and_swaps,
    list_transfers,
)
from schedlab_plugins.solver.ils.memetic.workspace import Workspace, enqueue
from schedlab_plugins.solver.search.moves import apply_move, best_move, move_at
from schedlab_plugins.solver.search.plan import NONE, Plan, after, pool
from schedlab_plugins.solver.search.random_numbers import uniform


@merged
def improve_job(shop: Shop, plan: Plan, space: Workspace, job: int) -> None:
    """Makes the job's best move, if one of them gains."""
    machine, position = plan.places[job].machine, plan.places[job].position
    if machine == pool(plan):
        list_transfers(shop, plan, space, job, uniform(shop) * plan.slots[0, plan.lengths[0]].clock, True)
    else:
        list_shifts_and_swaps(shop, plan, space, machine, position)
        if space.successors.shape[1] > 0:
            for cut in range(1 if position == 1 else position + 1, position + 2):
                list_block_exchanges(shop, plan, space, machine, cut)
        if pool(plan) > 1:
            list_transfers(shop, plan, space, job, plan.slots[machine, position].clock, True)
        if shop.rules.optional:
            list_rejections(shop, plan, space, machine, position)
    least_gain = rounding(plan.state.cost) + plan.state.noise if plan.has_cost else 0.0
    apply_best_move(shop, plan, space, -least_gain)


@inner
def apply_best_move(shop: Shop, plan: Plan, space: Workspace, limit: float) -> bool:
    """Makes the best listed move under a limit, if there is one, and queues the jobs at its cuts."""
    chosen = best_move(shop, plan, limit)[0]
    if chosen == NONE:
        return False
    first, second = move_at(plan, chosen)
    for part in (first, second):
        for k in (part.start - 1, part.start, after(part) - 1, after(part)):
            inside = part.start <= k < after(part)
            if 1 <= k <= plan.lengths[part.machine] and (inside or part.machine < pool(plan)):
                enqueue(plan, space, plan.slots[part.machine, k].job)
    apply_move(shop, plan, first, second)
    return True
