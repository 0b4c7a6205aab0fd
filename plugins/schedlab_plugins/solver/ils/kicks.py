"""Three ways out of a local optimum: random moves, a long leap, and taking jobs out to put them back."""

import numpy as np

from schedlab.kernels.jit import inlined, merged
from schedlab.kernels.shop import Shop
from schedlab_plugins.solver.ils.descent import make_cheapest
from schedlab_plugins.solver.ils.neighbourhood import list_transfers
from schedlab_plugins.solver.ils.workspace import Workspace, enqueue, hold
from schedlab_plugins.solver.search.chance import between, shuffle, uniform
from schedlab_plugins.solver.search.moves import cheapest, listed, make, offer
from schedlab_plugins.solver.search.plan import (
    NONE,
    Plan,
    pool,
    position_at,
    segment,
)

LEAPERS, LEAP_TRIES = 4, 30
"""How many jobs compete for a leap, and how many places each tries."""


@merged
def kick(shop: Shop, plan: Plan, space: Workspace) -> None:
    draw = uniform(shop)
    if draw > 1 - space.state.leap_share:
        _leap(shop, plan, space)
    elif draw < space.state.rebuild_share:
        _put_back(shop, plan, space, _take_out(shop, plan, space))
    else:
        _jolt(shop, plan, space)


@inlined
def _any_machine(shop: Shop, plan: Plan, space: Workspace, job: int) -> int:
    """A machine drawn with a lean towards those that suit the job."""
    return space.favourites[job, int(uniform(shop) ** 2 * pool(plan))]


@merged
def _jolt(shop: Shop, plan: Plan, space: Workspace) -> None:
    """A few random exchanges, of blocks if there are setups, each starting where the last one ended."""
    job = between(shop, 0, len(shop.jobs) - 1)
    longest = 8 if shop.rules.setups else 1
    wanted = between(shop, 1, space.state.kicks)
    for _ in range(4 * wanted):
        machine, position = plan.places[job].machine, plan.places[job].position
        other = _any_machine(shop, plan, space, job)
        reach = space.state.reach if other == machine else space.state.other_reach
        centre = position_at(plan, other, plan.slots[machine, position].clock)
        if machine == pool(plan):
            centre = between(shop, 1, plan.lengths[other] + 1)
        target = between(shop, max(1, centre - reach), min(plan.lengths[other] + 1, centre + reach))
        if other == machine and target < position:
            position, target = target, position
        room = target - position if other == machine else plan.lengths[machine] + 1 - position
        if room > 0:
            size = between(shop, 1, 1 if machine == pool(plan) else min(longest, room))
            other_size = min(between(shop, 0, longest), plan.lengths[other] + 1 - target)
            offer(plan, segment(machine, position, size), segment(other, target, other_size))
            wanted -= make_cheapest(shop, plan, space, np.inf)
            if wanted == 0:
                break
        if plan.lengths[other] > 0:
            near = min(max(1, target + between(shop, -reach, reach)), plan.lengths[other])
            job = plan.slots[other, near].job


@merged
def _leap(shop: Shop, plan: Plan, space: Workspace) -> None:
    """The cheapest of some long swaps and shifts of jobs that cost something, on the only machine.

    a J b c d K e   →   a K b c d J e

    It often pays only once the jobs in between have made way. So J and K are held until they have.
    """
    row, length = plan.slots[0], plan.lengths[0]
    shortest, wanted = between(shop, 3, 3 + length // 4), LEAPERS
    for _ in range(10 * LEAPERS):
        position = between(shop, 1, length)
        if wanted == 0 or row[position].timed <= row[position - 1].timed:
            continue
        wanted -= 1
        for _ in range(LEAP_TRIES):
            other = between(shop, 1, length)
            low, high = min(position, other), max(position, other)
            if high - low >= shortest:
                offer(plan, segment(0, low, 1), segment(0, high, 1))
                offer(plan, segment(0, low, int(low == position)), segment(0, high, int(high == position)))
    chosen = cheapest(shop, plan, np.inf)[0]
    if chosen != NONE:
        first, second = listed(plan, chosen)
        if first.size:
            hold(plan, space, 0, row[first.start].job)
        if second.size:
            hold(plan, space, 1, row[second.start].job)
        for position in range(first.start, second.start + 1):
            enqueue(plan, space, row[position].job)
        make(shop, plan, first, second)


@merged
def _take_out(shop: Shop, plan: Plan, space: Workspace) -> float:
    """Moves a few strings of jobs that run at about the same time into the pool, and gives that time."""
    job = between(shop, 0, len(shop.jobs) - 1)
    machine = plan.places[job].machine
    time = plan.slots[machine, plan.places[job].position].clock
    if machine == pool(plan):
        machine = _any_machine(shop, plan, space, job)
        last = min(plan.slots[machine, plan.lengths[machine]].clock, shop.jobs[job].deadline)
        time = shop.jobs[job].release + uniform(shop) * (last - shop.jobs[job].release)
    wanted, spread = between(shop, 2, space.state.removals), 0
    for _ in range(wanted):
        length = plan.lengths[machine]
        if length > 0 and wanted > 0:
            size = between(shop, 1, min(wanted, length))
            centre = position_at(plan, machine, time)
            first = between(shop, max(1, centre - spread - size), min(centre + spread, length + 1))
            first = min(first, length + 1 - size)
            job = plan.slots[machine, first].job
            offer(plan, segment(machine, first, size), segment(pool(plan), plan.lengths[pool(plan)] + 1, 0))
            wanted -= size * make_cheapest(shop, plan, space, np.inf)
        machine = _any_machine(shop, plan, space, job)
        spread = between(shop, 0, space.state.reach if pool(plan) == 1 else space.state.other_reach)
    return time


@merged
def _put_back(shop: Shop, plan: Plan, space: Workspace, time: float) -> None:
    """Inserts the pool's jobs in random order, each where it costs least; optional ones only at a gain."""
    waiting = plan.lengths[pool(plan)]
    for k in range(waiting):
        space.loose[k] = plan.slots[pool(plan), k + 1].job
    # The jobs just taken out come last. Of the ones rejected earlier, only some get a try.
    shuffle(shop, space.loose, 0, max(0, waiting - space.state.removals))
    first = max(0, waiting - space.state.removals - space.state.pool_tries)
    shuffle(shop, space.loose, first, waiting)
    for k in range(first, waiting):
        list_transfers(shop, plan, space, space.loose[k], time, False)
        make_cheapest(shop, plan, space, 0.0 if shop.rules.optional else np.inf)
