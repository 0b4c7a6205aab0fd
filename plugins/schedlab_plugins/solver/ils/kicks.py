"""Two ways out of a local optimum: random moves, and taking jobs out to put them back."""

import numpy as np

from schedlab.kernels.jit import inlined, merged
from schedlab.kernels.shop import Shop
from schedlab_plugins.solver.ils.descent import list_insertions, make_and_enqueue
from schedlab_plugins.solver.ils.walk import Walk
from schedlab_plugins.solver.search.chance import between, shuffle, uniform
from schedlab_plugins.solver.search.moves import NONE, choose, offer
from schedlab_plugins.solver.search.plan import Plan, pool, position_at


@merged
def kick(shop: Shop, plan: Plan, walk: Walk) -> None:
    if uniform(shop) < walk.state.rebuild_share:
        _put_back(shop, plan, walk, _take_out(shop, plan, walk))
    else:
        _jolt(shop, plan, walk)


@merged
def _force(shop: Shop, plan: Plan, walk: Walk, limit: float) -> bool:
    """Makes the cheapest listed move under a limit, and says whether there was one."""
    chosen = choose(shop, plan, limit, False)
    if chosen != NONE:
        make_and_enqueue(shop, plan, walk, plan.moves[chosen])
    return chosen != NONE


@inlined
def _any_machine(shop: Shop, plan: Plan, walk: Walk, job: int) -> int:
    """A machine drawn with a lean towards those that suit the job."""
    return walk.favourites[job, int(uniform(shop) ** 2 * pool(plan))]


@merged
def _jolt(shop: Shop, plan: Plan, walk: Walk) -> None:
    """A few random exchanges, of blocks if there are setups, each starting where the last one ended."""
    job = between(shop, 0, len(shop.jobs) - 1)
    longest = 8 if shop.rules.setups else 1
    wanted = between(shop, 1, walk.state.kicks)
    for _ in range(4 * wanted):
        machine, position = plan.places[job].machine, plan.places[job].position
        other = _any_machine(shop, plan, walk, job)
        reach = walk.state.reach if other == machine else walk.state.other_reach
        centre = position_at(plan, other, plan.slots[machine, position].end)
        if machine == pool(plan):
            centre = between(shop, 1, plan.lengths[other] + 1)
        target = between(shop, max(1, centre - reach), min(plan.lengths[other] + 1, centre + reach))
        if other == machine and target < position:
            position, target = target, position
        room = target - position if other == machine else plan.lengths[machine] + 1 - position
        if room > 0:
            size = between(shop, 1, 1 if machine == pool(plan) else min(longest, room))
            other_size = between(shop, 0, longest)
            offer(
                plan,
                machine,
                position,
                size,
                other,
                target,
                min(other_size, plan.lengths[other] + 1 - target),
            )
            wanted -= _force(shop, plan, walk, np.inf)
            if wanted == 0:
                break
        if plan.lengths[other] > 0:
            near = min(max(1, target + between(shop, -reach, reach)), plan.lengths[other])
            job = plan.slots[other, near].job


@merged
def _take_out(shop: Shop, plan: Plan, walk: Walk) -> float:
    """Moves a few strings of jobs that run at about the same time into the pool, and gives that time."""
    job = between(shop, 0, len(shop.jobs) - 1)
    machine = plan.places[job].machine
    time = plan.slots[machine, plan.places[job].position].end
    if machine == pool(plan):
        machine = _any_machine(shop, plan, walk, job)
        last = min(plan.slots[machine, plan.lengths[machine]].end, shop.jobs[job].deadline)
        time = shop.jobs[job].release + uniform(shop) * (last - shop.jobs[job].release)
    wanted, spread = between(shop, 2, walk.state.removals), 0
    for _ in range(wanted):
        length = plan.lengths[machine]
        if length > 0 and wanted > 0:
            size = between(shop, 1, min(wanted, length))
            centre = position_at(plan, machine, time)
            first = between(shop, max(1, centre - spread - size), min(centre + spread, length + 1))
            first = min(first, length + 1 - size)
            job = plan.slots[machine, first].job
            offer(plan, machine, first, size, pool(plan), plan.lengths[pool(plan)] + 1, 0)
            wanted -= size * _force(shop, plan, walk, np.inf)
        machine = _any_machine(shop, plan, walk, job)
        spread = between(shop, 0, walk.state.reach if pool(plan) == 1 else walk.state.other_reach)
    return time


@merged
def _put_back(shop: Shop, plan: Plan, walk: Walk, time: float) -> None:
    """Inserts the pool's jobs in random order, each where it costs least; optional ones only at a gain."""
    waiting = plan.lengths[pool(plan)]
    for k in range(waiting):
        walk.loose[k] = plan.slots[pool(plan), k + 1].job
    # The jobs just taken out come last. Of the ones rejected earlier, only some get a try.
    shuffle(shop, walk.loose, 0, max(0, waiting - walk.state.removals))
    first = max(0, waiting - walk.state.removals - walk.state.pool_tries)
    shuffle(shop, walk.loose, first, waiting)
    for k in range(first, waiting):
        list_insertions(shop, plan, walk, walk.loose[k], time, False)
        _force(shop, plan, walk, 0.0 if shop.rules.optional else np.inf)
