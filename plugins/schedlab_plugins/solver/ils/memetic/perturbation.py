"""Three ways out of a local optimum: random moves, one long move, and ruin and recreate."""

import numpy as np

from schedlab.kernels.jit import inlined, merged
from schedlab.kernels.shop import Shop
from schedlab_plugins.solver.ils.memetic.descent import apply_best_move
from schedlab_plugins.solver.ils.memetic.neighbourhood import list_transfers
from schedlab_plugins.solver.ils.memetic.workspace import Workspace, enqueue, make_tabu
from schedlab_plugins.solver.search.moves import add_move, apply_move, best_move, move_at
from schedlab_plugins.solver.search.plan import (
    NONE,
    Plan,
    pool,
    position_at,
    segment,
)
from schedlab_plugins.solver.search.random_numbers import between, shuffle, uniform

LONG_MOVE_JOBS, LONG_MOVE_TRIES = 4, 30
"""How many jobs compete for a long move, and how many places each tries."""
REJECTED_TRIED = 30
"""How many of the rejected jobs are offered a place in each recreation."""


@merged
def perturb(shop: Shop, plan: Plan, space: Workspace) -> None:
    draw = uniform(shop)
    if draw > 1 - space.state.long_move_share:
        _long_move(shop, plan, space)
    elif draw < space.state.ruin_share:
        _recreate(shop, plan, space, _ruin(shop, plan, space))
    else:
        _random_moves(shop, plan, space)


@inlined
def _any_machine(shop: Shop, plan: Plan, space: Workspace, job: int) -> int:
    """A machine drawn with a lean towards those that suit the job."""
    return space.machine_order[job, int(uniform(shop) ** 2 * pool(plan))]


@merged
def _random_moves(shop: Shop, plan: Plan, space: Workspace) -> None:
    """A few random exchanges, of blocks if there are setups, each starting where the last one ended."""
    job = between(shop, 0, len(shop.jobs) - 1)
    longest = 8 if shop.rules.setups else 1
    wanted = between(shop, 1, space.state.random_moves)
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
            add_move(plan, segment(machine, position, size), segment(other, target, other_size))
            wanted -= apply_best_move(shop, plan, space, np.inf)
            if wanted == 0:
                break
        if plan.lengths[other] > 0:
            near = min(max(1, target + between(shop, -reach, reach)), plan.lengths[other])
            job = plan.slots[other, near].job


@merged
def _long_move(shop: Shop, plan: Plan, space: Workspace) -> None:
    """The cheapest of some long swaps and shifts of jobs that cost something, on the only machine.

    a J b c d K e   →   a K b c d J e

    It often pays only once the jobs in between have made way. So J and K are tabu until they have.
    """
    row, length = plan.slots[0], plan.lengths[0]
    shortest, wanted = between(shop, 3, 3 + length // 4), LONG_MOVE_JOBS
    for _ in range(10 * LONG_MOVE_JOBS):
        position = between(shop, 1, length)
        if wanted == 0 or row[position].end_cost <= row[position - 1].end_cost:
            continue
        wanted -= 1
        for _ in range(LONG_MOVE_TRIES):
            other = between(shop, 1, length)
            low, high = min(position, other), max(position, other)
            if high - low >= shortest:
                add_move(plan, segment(0, low, 1), segment(0, high, 1))
                add_move(plan, segment(0, low, int(low == position)), segment(0, high, int(high == position)))
    chosen = best_move(shop, plan, np.inf)[0]
    if chosen != NONE:
        first, second = move_at(plan, chosen)
        if first.size:
            make_tabu(plan, space, 0, row[first.start].job)
        if second.size:
            make_tabu(plan, space, 1, row[second.start].job)
        for position in range(first.start, second.start + 1):
            enqueue(plan, space, row[position].job)
        apply_move(shop, plan, first, second)


@merged
def _ruin(shop: Shop, plan: Plan, space: Workspace) -> float:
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
            add_move(
                plan, segment(machine, first, size), segment(pool(plan), plan.lengths[pool(plan)] + 1, 0)
            )
            wanted -= size * apply_best_move(shop, plan, space, np.inf)
        machine = _any_machine(shop, plan, space, job)
        spread = between(shop, 0, space.state.reach if pool(plan) == 1 else space.state.other_reach)
    return time


@merged
def _recreate(shop: Shop, plan: Plan, space: Workspace, time: float) -> None:
    """Inserts the pool's jobs in random order, each where it costs least; optional ones only at a gain."""
    waiting = plan.lengths[pool(plan)]
    for k in range(waiting):
        space.removed[k] = plan.slots[pool(plan), k + 1].job
    # The jobs just taken out come last. Of the ones rejected earlier, only some get a try.
    shuffle(shop, space.removed, 0, max(0, waiting - space.state.removals))
    first = max(0, waiting - space.state.removals - REJECTED_TRIED)
    shuffle(shop, space.removed, first, waiting)
    for k in range(first, waiting):
        list_transfers(shop, plan, space, space.removed[k], time, False)
        apply_best_move(shop, plan, space, 0.0 if shop.rules.optional else np.inf)
