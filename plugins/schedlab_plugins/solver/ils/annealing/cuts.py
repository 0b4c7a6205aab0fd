"""Where a random move cuts the sequences.

With setups, it looks along a few positions for the cuts that add the least setup time. That keeps a run
of one family together, and takes a job to where it fits.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.search.plan import Plan, Segment, after, between_positions, changeover, segment
from schedlab_plugins.solver.search.random_numbers import uniform, up_to

SINGLE_JOB = 0.4
"""The share of segments that are one job, whatever the setups."""


@dataclass(frozen=True)
class Neighbourhood(Bundle):
    """What random moves are drawn from. `mix` holds each kind of move in proportion."""

    state: Any
    mix: np.ndarray
    candidates: np.ndarray
    machine_order: np.ndarray
    thresholds: np.ndarray


@inlined
def _link(shop: Shop, plan: Plan, machine: int, before: Any, position: int) -> float:
    """The changeover from a slot's job to the one at a position, which may be past the last."""
    if position > plan.lengths[at(machine)]:
        return 0.0
    return changeover(shop, machine, before.row, plan.slots[at(machine), at(position)])


@inlined
def _tie_breaker(shop: Shop) -> float:
    """Per position, too little to matter, but enough to settle ties either way."""
    return (uniform(shop) - 0.5) * 1e-9


@inlined
def part_from(shop: Shop, plan: Plan, space: Neighbourhood, machine: int, start: int) -> Segment:
    """Often one job; otherwise a few, up to where taking them out saves the most setup time."""
    if space.state.longest == 1 or uniform(shop) < SINGLE_JOB:
        return segment(machine, start, 1)
    row = plan.slots[at(machine)]
    stop = min(start + 1 + up_to(shop, space.state.longest - 1), plan.lengths[at(machine)] + 1)
    chosen, least = stop, np.inf
    for cut in range(max(start + 1, stop - space.state.scan), stop + 1 if space.state.scan else 0):
        rise = _link(shop, plan, machine, row[at(start - 1)], cut) - _link(
            shop, plan, machine, row[at(cut - 1)], cut
        )
        chosen, least = (cut, rise) if rise <= least else (chosen, least)
    return between_positions(machine, start, chosen)


@inner
def best_gap(shop: Shop, plan: Plan, part: Segment, machine: int, low: int, high: int) -> Segment:
    """The gap, from position `low` to `high`, in which a segment adds the least setup time."""
    source, row = plan.slots[at(part.machine)], plan.slots[at(machine)]
    first, last = source[at(part.start)], source[at(after(part) - 1)]
    low, high = max(low, 1), min(high, plan.lengths[at(machine)] + 1)
    chosen, least, bias = low, np.inf, _tie_breaker(shop)
    for cut in range(low, high + 1 if high > low else 0):
        before = row[at(cut - 1)]
        rise = changeover(shop, machine, before.row, first) + _link(shop, plan, machine, last, cut)
        rise += bias * cut - _link(shop, plan, machine, before, cut)
        chosen, least = (cut, rise) if rise < least else (chosen, least)
    shop.rules.work += high - low
    return segment(machine, chosen, 0)


@inner
def best_partner(
    shop: Shop, plan: Plan, space: Neighbourhood, part: Segment, machine: int, low: int, high: int
) -> Segment:
    """A segment that starts from position `low` to `high`, and that fits well in the place of another."""
    source, row = plan.slots[at(part.machine)], plan.slots[at(machine)]
    before, first, last = source[at(part.start - 1)], source[at(part.start)], source[at(after(part) - 1)]
    high = min(high, plan.lengths[at(machine)])
    start, least, bias = min(low, high), np.inf, _tie_breaker(shop)
    for cut in range(low, high + 1 if high > low else 0):
        previous, slot = row[at(cut - 1)], row[at(cut)]
        rise = changeover(shop, machine, previous.row, first) + changeover(
            shop, part.machine, before.row, slot
        )
        rise += bias * cut - changeover(shop, machine, previous.row, slot)
        start, least = (cut, rise) if rise < least else (start, least)
    shop.rules.work += max(high - low, 0)
    if space.state.longest == 1 or uniform(shop) < SINGLE_JOB:
        return segment(machine, start, 1)
    top = min(start + 1 + up_to(shop, space.state.longest - 1), plan.lengths[at(machine)] + 1)
    stop, least = top, np.inf
    for cut in range(max(start + 1, top - space.state.scan), top + 1 if space.state.scan else 0):
        previous = row[at(cut - 1)]
        rise = _link(shop, plan, machine, last, cut) + _link(shop, plan, part.machine, previous, after(part))
        rise -= _link(shop, plan, machine, previous, cut)
        stop, least = (cut, rise) if rise <= least else (stop, least)
    return between_positions(machine, start, stop)
