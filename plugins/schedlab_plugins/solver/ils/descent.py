"""Improves a plan one job at a time. A job is looked at again only when its neighbours change."""

from typing import Any

import numpy as np

from schedlab.kernels import shop as at
from schedlab.kernels.grading import rounding
from schedlab.kernels.jit import inlined, inner, merged
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import setup_time
from schedlab_plugins.solver.ils.walk import Walk, enqueue
from schedlab_plugins.solver.search.chance import between, uniform
from schedlab_plugins.solver.search.moves import NONE, choose, make, offer
from schedlab_plugins.solver.search.plan import CURRENT, Plan, pool, position_at


@merged
def improve_job(shop: Shop, plan: Plan, walk: Walk, job: int) -> None:
    """Makes the job's best move, if one of them gains."""
    machine, position = plan.places[job].machine, plan.places[job].position
    if machine == pool(plan):
        list_insertions(shop, plan, walk, job, uniform(shop) * plan.slots[0, plan.lengths[0]].end, True)
    else:
        _list_shifts_and_swaps(shop, plan, walk, machine, position)
        if shop.rules.setups and plan.state.bounded:
            _list_block_moves(shop, plan, walk, machine, position + 1)
            if position == 1:
                _list_block_moves(shop, plan, walk, machine, 1)
        if pool(plan) > 1:
            list_insertions(shop, plan, walk, job, plan.slots[machine, position].end, True)
        if shop.rules.optional:
            _list_rejections(shop, plan, walk, machine, position)
    least_gain = rounding(plan.keys[CURRENT, at.FIRST_LEVEL]) if plan.state.bounded else 0.0
    chosen = choose(shop, plan, -least_gain, False)
    if chosen != NONE:
        make_and_enqueue(shop, plan, walk, plan.moves[chosen])


@inner
def make_and_enqueue(shop: Shop, plan: Plan, walk: Walk, move: Any) -> None:
    """Makes a move, and queues the jobs on both sides of each of its cuts."""
    for side in range(2):
        machine = move.other if side else move.machine
        position = move.other_position if side else move.position
        size = move.other_size if side else move.size
        for k in (position - 1, position, position + size - 1, position + size):
            if 1 <= k <= plan.lengths[machine] and (machine < pool(plan) or position <= k < position + size):
                enqueue(plan, walk, plan.slots[machine, k].job)
    make(shop, plan, move)


@inlined
def _list_shifts_and_swaps(shop: Shop, plan: Plan, walk: Walk, machine: int, position: int) -> None:
    """With every position within reach, and beyond it with ever fewer."""
    for direction in (-1, 1):
        distance = 1
        while 1 <= position + direction * distance <= plan.lengths[machine]:
            other = position + direction * distance
            if direction < 0:
                offer(plan, machine, other, 0, machine, position, 1)
            else:
                offer(plan, machine, position, 1, machine, other + 1, 0)
            if distance > 1:
                offer(plan, machine, min(position, other), 1, machine, max(position, other), 1)
            near = distance < walk.state.reach
            distance += 1 if near else between(shop, 1, 1 + 8 * distance // walk.state.reach)


@inlined
def _list_block_moves(shop: Shop, plan: Plan, walk: Walk, machine: int, cut: int) -> None:
    """Exchanges of two neighbouring blocks of any length, one of whose three cuts is before `cut`.

    Each new link is taken from the shortest setups, and given up once the setups have risen by more
    than the margin. Any exchange within the margin passes that test from one of its three cuts.
    """
    row, stop, margin = plan.slots[machine], plan.lengths[machine] + 1, walk.state.setup_margin
    for first_choice in range(-1, walk.successors.shape[1]):
        second, rise = _link(shop, plan, walk, machine, cut, first_choice)
        if rise > margin / 2:
            break
        if second == NONE or second == cut:  # noqa: SIM109 (slower to compile)
            continue
        for second_choice in range(-1, walk.successors.shape[1]):
            third, more = _link(shop, plan, walk, machine, second, second_choice)
            if rise + more > margin * 0.75:
                break
            if third == NONE or (cut < second) + (second < third) + (third < cut) != 2:
                continue
            closing = setup_time(shop, row[third - 1].job, row[cut].job) if cut < stop else 0.0
            if rise + more + closing - (row[third].setup if third < stop else 0.0) <= margin:
                low, high = min(cut, second, third), max(cut, second, third)
                offer(plan, machine, low, cut + second + third - 2 * low - high, machine, high, 0)


@inlined
def _link(shop: Shop, plan: Plan, walk: Walk, machine: int, cut: int, choice: int) -> tuple[int, float]:
    """Where a new successor of the job before `cut` is (choice -1: none), and the rise in setup time."""
    row, stop = plan.slots[machine], plan.lengths[machine] + 1
    old = row[cut].setup if cut < stop else 0.0
    if choice < 0:
        return stop, -old
    job = row[cut - 1].job
    successor = walk.successors[job + 1, choice]
    place = plan.places[successor]
    return place.position if place.machine == machine else NONE, setup_time(shop, job, successor) - old


@inner
def list_insertions(shop: Shop, plan: Plan, walk: Walk, job: int, time: float, swaps: bool) -> None:
    """Moves of a job onto other machines, around `time`: to the few that suit it best, and some more."""
    source, position, machines = plan.places[job].machine, plan.places[job].position, pool(plan)
    reach = walk.state.other_reach if machines > 1 else 2 * walk.state.reach
    pairs = swaps and shop.rules.setups and source < machines and position < plan.lengths[source]
    for rank in range(min(machines, walk.state.machines)):
        if machines > walk.state.machines and rank >= walk.state.machines // 2:
            rank += int(uniform(shop) ** 3 * (machines - rank))
        machine = walk.favourites[job, rank]
        if machine == source or shop.options[job, machine].time == np.inf:
            continue
        low, high = 1, plan.lengths[machine] + 1
        if shop.rules.optional:
            high = position_at(plan, machine, shop.jobs[job].deadline - shop.options[job, machine].time)
            low = max(1, min(high, position_at(plan, machine, shop.jobs[job].release)) - 1)
        if high - low > 2 * reach:
            low = min(max(low, position_at(plan, machine, time) - reach), high - 2 * reach)
            high = low + 2 * reach
        for k in range(low, high + 1):
            offer(plan, machine, k, 0, source, position, 1)
            if swaps and k <= plan.lengths[machine]:
                offer(plan, machine, k, 1, source, position, 1)
            if pairs:
                offer(plan, machine, k, 0, source, position, 2)


@inlined
def _list_rejections(shop: Shop, plan: Plan, walk: Walk, machine: int, position: int) -> None:
    """Rejecting a job, alone or for a rejected one; and accepting one next to it."""
    rejected = plan.lengths[pool(plan)]
    offer(plan, machine, position, 1, pool(plan), rejected + 1, 0)
    tries = min(rejected, walk.state.reach)
    first = between(shop, 1, rejected - tries + 1)
    for k in range(first, first + tries):
        offer(plan, machine, position, 1, pool(plan), k, 1)
        offer(plan, machine, position, 0, pool(plan), k, 1)
