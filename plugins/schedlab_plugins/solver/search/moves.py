"""Lists the moves of a local search, evaluates them and makes the best.

Every move exchanges two segments: runs of successive jobs. Either may be empty, or in the pool of the
jobs that are on no machine.

    a B B c D e   →   a D c B B e      on one machine, where the first segment comes first
    a B B c       →   a D c            between two machines
    x D y         →   x B B y
"""

import numpy as np

from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.layout import NOT_FIXED
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.search.plan import (
    MAX_MOVES,
    NONE,
    Plan,
    Segment,
    after,
    pool,
    rewrite,
    segment,
    sequence_after_exchange,
)


@inlined
def add_move(plan: Plan, first: Segment, second: Segment) -> None:
    """Lists a move."""
    move = plan.moves[at(plan.state.listed)]
    move.machine, move.start, move.size = first
    move.other, move.other_start, move.other_size = second
    plan.state.listed = min(plan.state.listed + 1, MAX_MOVES - 1)


@inlined
def move_at(plan: Plan, index: int) -> tuple[Segment, Segment]:
    move = plan.moves[at(index)]
    return segment(move.machine, move.start, move.size), segment(
        move.other, move.other_start, move.other_size
    )


@inner
def best_move(shop: Shop, plan: Plan, limit: float) -> tuple[int, float]:
    """The best listed move with a delta under `limit`, or NONE, and its delta. Empties the list."""
    chosen, count = NONE, plan.state.listed
    plan.state.listed, has_fixed = 0, shop.rules.fixed
    shop.rules.work += 2 * count
    for index in range(count):
        first, second = move_at(plan, index)
        if has_fixed and (
            _rejects_fixed(shop, plan, first, second) or _rejects_fixed(shop, plan, second, first)
        ):
            continue
        delta = plan.delta(shop, plan, first, second, limit)
        if delta < limit:
            chosen, limit = index, delta
    return chosen, limit


@inner
def _rejects_fixed(shop: Shop, plan: Plan, part: Segment, target: Segment) -> bool:
    for position in range(part.start, after(part) if target.machine == pool(plan) else 0):
        if shop.jobs[plan.slots[part.machine, position].job].fixed_start != NOT_FIXED:
            return True
    return False


@inner
def apply_move(shop: Shop, plan: Plan, first: Segment, second: Segment) -> None:
    ours, theirs = plan.buffers[0], plan.buffers[1]
    count = sequence_after_exchange(plan, first, second, first.start, plan.lengths[first.machine] + 1, ours)
    if second.machine != first.machine:
        stop = plan.lengths[second.machine] + 1
        other_count = sequence_after_exchange(plan, second, first, second.start, stop, theirs)
        rewrite(shop, plan, second.machine, second.start, theirs, other_count)
    rewrite(shop, plan, first.machine, first.start, ours, count)
    plan.update_key(shop, plan)


@inlined
def is_ineligible(shop: Shop, plan: Plan, machine: int, part: Segment) -> bool:
    """Whether a machine can't run one of a segment's jobs."""
    barred = False
    for position in range(part.start, after(part) if machine < pool(plan) else 0):
        barred |= shop.options[plan.slots[part.machine, position].job, machine].time == np.inf
    return barred
