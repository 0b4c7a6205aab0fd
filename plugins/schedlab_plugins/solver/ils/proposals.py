"""The random moves of an annealing epoch. Each lists one move, or none if the draw doesn't fit."""

from schedlab.kernels import layout
from schedlab.kernels.jit import inlined
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.ils.cuts import best_gap, best_partner, part_from
from schedlab_plugins.solver.ils.workspace import Workspace
from schedlab_plugins.solver.search.chance import between, uniform, up_to
from schedlab_plugins.solver.search.moves import offer
from schedlab_plugins.solver.search.plan import (
    Plan,
    Segment,
    after,
    between_positions,
    pool,
    position_at,
    segment,
)

SHIFT, SWAP, TRANSFER, EXCHANGE, CROSSING, REJECTION, JOIN, TRADE, OUST = range(9)


@inlined
def propose(shop: Shop, plan: Plan, space: Workspace) -> None:
    job = between(shop, 0, len(shop.jobs) - 1)
    machine, position = plan.places[at(job)].machine, plan.places[at(job)].position
    kind = space.mix[at(between(shop, 0, len(space.mix) - 1))]
    if machine == pool(plan):
        _acceptance(shop, plan, space, job)
    elif shop.jobs[at(job)].fixed_start == layout.NOT_FIXED:
        part = part_from(shop, plan, space, machine, position)
        if kind == SHIFT:
            _shift(shop, plan, space, part)
        elif kind == SWAP:
            _swap(shop, plan, space, part)
        elif kind >= JOIN:
            _with_relative(shop, plan, space, part, kind)
        elif kind == REJECTION:
            offer(plan, segment(machine, position, 1), segment(pool(plan), plan.lengths[pool(plan)] + 1, 0))
        else:
            other = _other_machine(shop, plan, space, job)
            if other == machine:
                return
            if kind == TRANSFER:
                _transfer(shop, plan, space, part, other)
            elif kind == EXCHANGE:
                _exchange(shop, plan, space, part, other)
            else:
                _crossing(shop, plan, machine, position, other)


@inlined
def _shift(shop: Shop, plan: Plan, space: Workspace, part: Segment) -> None:
    """J K a b c   →   a b c J K"""
    machine, distance = part.machine, _distance(shop, plan, space, part.machine)
    if distance > 0:
        low = after(part) + distance
        if low <= plan.lengths[at(machine)] + 1:
            offer(plan, part, best_gap(shop, plan, part, machine, low, low + space.state.scan))
    elif part.start + distance >= 1:
        high = part.start + distance
        offer(plan, best_gap(shop, plan, part, machine, high - space.state.scan, high), part)


@inlined
def _swap(shop: Shop, plan: Plan, space: Workspace, part: Segment) -> None:
    """J a b K   →   K a b J"""
    machine = part.machine
    low = after(part) + abs(_distance(shop, plan, space, machine)) - 1
    if low <= plan.lengths[at(machine)]:
        offer(plan, part, best_partner(shop, plan, space, part, machine, low, low + space.state.scan))


@inlined
def _transfer(shop: Shop, plan: Plan, space: Workspace, part: Segment, other: int) -> None:
    """a J b   →   a b
    x y     →   x J y
    """
    low = _about_as_early(shop, plan, space, part, other)
    offer(plan, part, best_gap(shop, plan, part, other, low, low + space.state.scan))


@inlined
def _exchange(shop: Shop, plan: Plan, space: Workspace, part: Segment, other: int) -> None:
    """a J b   →   a K b
    x K y   →   x J y
    """
    low = _about_as_early(shop, plan, space, part, other)
    if plan.lengths[at(other)] > 0:
        offer(plan, part, best_partner(shop, plan, space, part, other, low, low + space.state.scan))


@inlined
def _crossing(shop: Shop, plan: Plan, machine: int, position: int, other: int) -> None:
    """Two machines trade what they do between two times, or from one time on, so that starts hardly move.

    a | J b c | d   →   a | y z | d
    x | y z   | w   →   x | J b c | w
    """
    row, length = plan.slots[at(machine)], plan.lengths[at(machine)]
    stop = position + up_to(shop, 2 * length)
    start = _nearest_cut(plan, other, row[at(position - 1)].clock)
    other_stop = (
        plan.lengths[at(other)] + 1 if stop > length else _nearest_cut(plan, other, row[at(stop - 1)].clock)
    )
    offer(
        plan,
        between_positions(machine, position, min(stop, length + 1)),
        between_positions(other, start, max(start, other_stop)),
    )


@inlined
def _with_relative(shop: Shop, plan: Plan, space: Workspace, part: Segment, kind: int) -> None:
    """With R, one of J's relatives, on whichever machine it runs.

    join    a J b,  x R y   →   a b,    x R J y
    trade   a J b,  x R y   →   a R b,  x J y
    oust    a J b,  x R y   →   a y b,  x R J
    """
    relatives = space.relatives[at(plan.slots[at(part.machine), at(part.start)].job)]
    place = plan.places[at(relatives[at(uniform(shop) * len(relatives))])]
    machine, start = place.machine, place.position
    if machine == pool(plan):
        return
    if kind == JOIN:
        other = segment(machine, start + between(shop, 0, 1), 0)
    elif kind == TRADE:
        other = part_from(shop, plan, space, machine, start)
    elif start < plan.lengths[at(machine)]:
        other = part_from(shop, plan, space, machine, start + 1)
    else:
        return
    if machine != part.machine or after(part) <= other.start:
        offer(plan, part, other)
    elif after(other) <= part.start:
        offer(plan, other, part)


@inlined
def _acceptance(shop: Shop, plan: Plan, space: Workspace, job: int) -> None:
    """a b   →   a J b     or     a K b   →   a J b"""
    other, data = _other_machine(shop, plan, space, job), shop.jobs[at(job)]
    last = min(plan.slots[at(other), at(plan.lengths[at(other)])].clock, data.deadline)
    low = position_at(plan, other, data.release + uniform(shop) * (last - data.release))
    part = segment(pool(plan), plan.places[at(job)].position, 1)
    offer(plan, segment(other, low, between(shop, 0, 1) if low <= plan.lengths[at(other)] else 0), part)


@inlined
def _distance(shop: Shop, plan: Plan, space: Workspace, machine: int) -> int:
    distance = up_to(shop, min(plan.lengths[at(machine)], space.state.reach))
    return distance if uniform(shop) < 0.5 else -distance


@inlined
def _other_machine(shop: Shop, plan: Plan, space: Workspace, job: int) -> int:
    """Drawn with a lean towards the machines that suit the job."""
    share = uniform(shop)
    share *= 1.0 if plan.state.alike else share if pool(plan) <= 24 else share * share * share
    return space.favourites[at(job), at(share * pool(plan))]


@inlined
def _nearest_cut(plan: Plan, machine: int, time: float) -> int:
    """The position whose job begins nearest to a time."""
    row, position = plan.slots[at(machine)], position_at(plan, machine, time)
    is_last = position > plan.lengths[at(machine)]
    return (
        position
        if is_last or time - row[at(position - 1)].clock < row[at(position)].clock - time
        else position + 1
    )


@inlined
def _about_as_early(shop: Shop, plan: Plan, space: Workspace, part: Segment, other: int) -> int:
    """Where to start looking on another machine."""
    position = _nearest_cut(plan, other, plan.slots[at(part.machine), at(part.start - 1)].clock)
    offset = up_to(shop, space.state.spread) - 1
    position += (offset if uniform(shop) < 0.5 else -offset) - space.state.scan // 2
    return max(1, min(position, plan.lengths[at(other)] + 1 - space.state.scan))
