"""The random moves of an annealing epoch. Each lists one move, or none if the draw doesn't fit."""

from typing import Any, NamedTuple

import numpy as np

from schedlab.kernels import layout
from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import inlined
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.ils.annealing.cuts import Neighbourhood, best_gap, best_partner, part_from
from schedlab_plugins.solver.ils.candidates import candidate_lists, machine_order
from schedlab_plugins.solver.search.moves import add_move
from schedlab_plugins.solver.search.plan import (
    Plan,
    Segment,
    after,
    between_positions,
    pool,
    position_at,
    segment,
)
from schedlab_plugins.solver.search.random_numbers import between, exponential_table, uniform, up_to

CANDIDATES = 12
"""The length of each job's candidate list."""


class MoveMix(NamedTuple):
    """How often each kind of move is tried."""

    shift: int
    swap: int
    transfer: int = 0
    exchange: int = 0
    cross: int = 0
    relocate_to_candidate: int = 0
    swap_with_candidate: int = 0


SHIFT, SWAP, TRANSFER, EXCHANGE, CROSS, RELOCATE_TO_CANDIDATE, SWAP_WITH_CANDIDATE = range(
    len(MoveMix._fields)
)


def new_neighbourhood(engine: Engine, parameters: Any) -> Neighbourhood:
    state, mix = np.zeros(1, layout.records("", "reach spread longest scan"))[0], parameters.mix
    for name in state.dtype.names:
        state[name] = getattr(parameters, name)
    candidates = candidate_lists(
        engine, CANDIDATES * bool(mix.relocate_to_candidate + mix.swap_with_candidate)
    )
    kinds = np.repeat(np.arange(len(mix)), mix)
    return Neighbourhood(state, kinds, candidates, machine_order(engine), exponential_table())


@inlined
def propose(shop: Shop, plan: Plan, space: Neighbourhood) -> None:
    job = between(shop, 0, len(shop.jobs) - 1)
    machine, position = plan.places[at(job)].machine, plan.places[at(job)].position
    kind = space.mix[at(between(shop, 0, len(space.mix) - 1))]
    if shop.jobs[at(job)].fixed_start != layout.NOT_FIXED:
        return
    part = part_from(shop, plan, space, machine, position)
    if kind == SHIFT:
        _shift(shop, plan, space, part)
    elif kind == SWAP:
        _swap(shop, plan, space, part)
    elif kind >= RELOCATE_TO_CANDIDATE:
        _with_candidate(shop, plan, space, part, kind)
    else:
        other = _other_machine(shop, plan, space, job)
        if other == machine:
            return
        if kind == TRANSFER:
            _transfer(shop, plan, space, part, other)
        elif kind == EXCHANGE:
            _exchange(shop, plan, space, part, other)
        else:
            _cross_exchange(shop, plan, machine, position, other)


@inlined
def _shift(shop: Shop, plan: Plan, space: Neighbourhood, part: Segment) -> None:
    """J K a b c   →   a b c J K"""
    machine, distance = part.machine, _distance(shop, plan, space, part.machine)
    if distance > 0:
        low = after(part) + distance
        if low <= plan.lengths[at(machine)] + 1:
            add_move(plan, part, best_gap(shop, plan, part, machine, low, low + space.state.scan))
    elif part.start + distance >= 1:
        high = part.start + distance
        add_move(plan, best_gap(shop, plan, part, machine, high - space.state.scan, high), part)


@inlined
def _swap(shop: Shop, plan: Plan, space: Neighbourhood, part: Segment) -> None:
    """J a b K   →   K a b J"""
    machine = part.machine
    low = after(part) + abs(_distance(shop, plan, space, machine)) - 1
    if low <= plan.lengths[at(machine)]:
        add_move(plan, part, best_partner(shop, plan, space, part, machine, low, low + space.state.scan))


@inlined
def _transfer(shop: Shop, plan: Plan, space: Neighbourhood, part: Segment, other: int) -> None:
    """a J b   →   a b
    x y     →   x J y
    """
    low = _about_as_early(shop, plan, space, part, other)
    add_move(plan, part, best_gap(shop, plan, part, other, low, low + space.state.scan))


@inlined
def _exchange(shop: Shop, plan: Plan, space: Neighbourhood, part: Segment, other: int) -> None:
    """a J b   →   a K b
    x K y   →   x J y
    """
    low = _about_as_early(shop, plan, space, part, other)
    if plan.lengths[at(other)] > 0:
        add_move(plan, part, best_partner(shop, plan, space, part, other, low, low + space.state.scan))


@inlined
def _cross_exchange(shop: Shop, plan: Plan, machine: int, position: int, other: int) -> None:
    """Two machines exchange what they do between two times, or from one time on, so that starts hardly move.

    a | J b c | d   →   a | y z | d
    x | y z   | w   →   x | J b c | w
    """
    row, length = plan.slots[at(machine)], plan.lengths[at(machine)]
    stop = position + up_to(shop, 2 * length)
    start = _nearest_cut(plan, other, row[at(position - 1)].clock)
    other_stop = (
        plan.lengths[at(other)] + 1 if stop > length else _nearest_cut(plan, other, row[at(stop - 1)].clock)
    )
    add_move(
        plan,
        between_positions(machine, position, min(stop, length + 1)),
        between_positions(other, start, max(start, other_stop)),
    )


@inlined
def _with_candidate(shop: Shop, plan: Plan, space: Neighbourhood, part: Segment, kind: int) -> None:
    """With R, one of J's candidates, on whichever machine it runs.

    relocate   a J b,  x R y   →   a b,    x R J y
    swap       a J b,  x R y   →   a R b,  x J y     or     a y b,  x R J
    """
    candidates = space.candidates[at(plan.slots[at(part.machine), at(part.start)].job)]
    place = plan.places[at(candidates[at(uniform(shop) * len(candidates))])]
    machine, start = place.machine, place.position + between(shop, 0, 1)
    if kind == RELOCATE_TO_CANDIDATE:
        other = segment(machine, start, 0)
    elif start <= plan.lengths[at(machine)]:
        other = part_from(shop, plan, space, machine, start)
    else:
        return
    if machine != part.machine or after(part) <= other.start:
        add_move(plan, part, other)
    elif after(other) <= part.start:
        add_move(plan, other, part)


@inlined
def _distance(shop: Shop, plan: Plan, space: Neighbourhood, machine: int) -> int:
    distance = up_to(shop, min(plan.lengths[at(machine)], space.state.reach))
    return distance if uniform(shop) < 0.5 else -distance


@inlined
def _other_machine(shop: Shop, plan: Plan, space: Neighbourhood, job: int) -> int:
    """Drawn with a bias towards the machines that suit the job."""
    share = uniform(shop)
    share *= 1.0 if plan.state.identical else share if pool(plan) <= 24 else share * share * share
    return space.machine_order[at(job), at(share * pool(plan))]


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
def _about_as_early(shop: Shop, plan: Plan, space: Neighbourhood, part: Segment, other: int) -> int:
    """Where to start looking on another machine."""
    position = _nearest_cut(plan, other, plan.slots[at(part.machine), at(part.start - 1)].clock)
    offset = up_to(shop, space.state.spread) - 1
    position += (offset if uniform(shop) < 0.5 else -offset) - space.state.scan // 2
    return max(1, min(position, plan.lengths[at(other)] + 1 - space.state.scan))
