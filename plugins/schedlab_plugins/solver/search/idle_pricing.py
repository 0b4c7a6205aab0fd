"""Prices a move under earliness costs, with the best inserted idle time, by timing only a window.

    prefix ──┤ window ├── suffix

The least cost of the prefix is a convex function of when it must end, and that of the suffix of when
it may begin (Ibaraki and others 2005). Each slot keeps the slopes of both functions on either side of
its present end. With these lines in their place, timing the window gives a lower bound on the price.
The window grows until the bound turns the move down, or until it is the whole machine and so exact.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from schedlab.kernels import layout
from schedlab.kernels.corners import add_corner, cap_corners, drop_top
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.layout import records
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at, setup_time
from schedlab_plugins.solver.search import general_pricing
from schedlab_plugins.solver.search.plan import Plan, Segment, after, draft_exchange, pool

FORCE = records("earliest resistance relief push pull total")
"""Per unit of time by which a slot's job ends sooner, the prefix costs `resistance` more and the suffix
`pull` less. If it ends later, the prefix costs `relief` less and the suffix `push` more.

`earliest` is its end if nothing waits, and `total` is the prefix's whole cost.
"""
GROWTH, NEAR = 4, 2


@inner
def price(shop: Shop, plan: Plan, first: Segment, second: Segment, limit: float) -> float:
    if _is_hopeless(shop, plan, first, second, limit):
        return np.inf
    margin, longest = 1, max(plan.lengths[first.machine], plan.lengths[second.machine])
    while True:
        change = _bound(shop, plan, first, second, margin)
        if second.machine != first.machine:
            change += _bound(shop, plan, second, first, margin)
        if not change < limit or margin >= longest:
            return change
        margin = margin * GROWTH if margin * GROWTH**2 < longest else longest


@inlined
def _is_hopeless(shop: Shop, plan: Plan, first: Segment, second: Segment, limit: float) -> bool:
    """An estimate in constant time, for segments that are far apart."""
    if first.machine == second.machine and second.start - after(first) < NEAR:
        return False
    play = _span(plan, first) + _span(plan, second)
    change = _estimate(shop, plan, first, second, play) + _estimate(shop, plan, second, first, play)
    return not change < limit + plan.state.doubt


@inlined
def _span(plan: Plan, part: Segment) -> float:
    span = 0.0
    for k in range(part.start, after(part) if part.machine < pool(plan) else 0):
        span += plan.slots[at(part.machine), at(k)].time + plan.slots[at(part.machine), at(k)].setup
    return span


@inner
def _estimate(shop: Shop, plan: Any, own: Segment, other: Segment, play: float) -> float:
    """The change where one segment takes another's place.

    Machine time there costs what the forces say, and each job gets its best end within `play` of the place.
    """
    machine, stop = own.machine, after(own)
    if machine == pool(plan):
        return 0.0
    row, forces = plan.slots[at(machine)], plan.forces[at(machine)]
    before, is_last = row[at(own.start - 1)], stop > plan.lengths[at(machine)]
    latest = np.inf if is_last else row[at(stop)].end - row[at(stop)].time + play
    change, length, previous = forces[at(own.start - 1)].total - forces[at(stop - 1)].total, 0.0, before.job
    for k in range(other.start, after(other)):
        j = plan.slots[at(other.machine), at(k)].job
        job, option, setup = (
            shop.jobs[at(j)],
            shop.options[at(j), at(machine)],
            setup_time(shop, machine, previous, j),
        )
        length, previous = length + setup + option.time, j
        soonest = max(before.end - play, forces[at(own.start - 1)].earliest) + length
        wanted = min(job.due, latest) if job.early_rate > job.end_rate else 0.0
        end = max(wanted, soonest, option.release + setup + option.time)
        change += _timed_cost(plan, job, end) + option.price + plan.state.setup_rate * setup
    if not is_last:
        extra = setup_time(shop, machine, previous, row[at(stop)].job) - row[at(stop)].setup
        change, length = change + plan.state.setup_rate * extra, length + extra
    length -= _span(plan, own)
    left, right = forces[at(own.start - 1)], forces[at(stop - 1)]
    left_price, right_price = max(left.relief, left.pull), max(right.relief, right.pull)
    return change + length * (min(left_price, right_price) if length > 0 else max(left_price, right_price))


@inlined
def _timed_cost(plan: Plan, job: Any, end: float) -> float:
    cost = job.end_rate * end + job.tardy_rate * max(end - job.due, 0.0)
    cost += job.early_rate * (job.due - end) if job.early_rate and end < job.due else 0.0
    return cost + (plan.state.overrun_rate * (end - job.deadline) if end > job.deadline else 0.0)


@inner
def _bound(shop: Shop, plan: Any, own: Segment, other: Segment, margin: int) -> float:
    """On the change on one machine, from a window with `margin` jobs on each side of what changes."""
    machine = own.machine
    if machine == pool(plan):
        return 0.0
    start = max(1, own.start - margin)
    stop = min(plan.lengths[machine] + 1, after(other if other.machine == machine else own) + margin)
    count = draft_exchange(plan, own, other, start, stop, plan.drafts[0])
    shop.rules.work += 2 * count + 4
    forces = plan.forces[machine]
    return _window_cost(shop, plan, machine, start, stop, count) - (
        forces[stop - 1].total - forces[start - 1].total
    )


@inlined
def _window_cost(shop: Shop, plan: Any, machine: int, start: int, stop: int, count: int) -> float:
    """The least cost of the drafted jobs, plus the change to the prefix and the suffix.

    With x as an end less the `work` before it, the cost so far is `cost` + Σ bend × max(0, corner − x),
    for x from `lowest` on.
    """
    before, force, heap = plan.slots[machine, start - 1], plan.forces[machine, start - 1], shop.corners
    cost, work, lowest, corners, previous = 0.0, 0.0, force.earliest, 0, before.job
    if force.resistance > force.relief:
        corners = add_corner(heap, corners, before.end, force.resistance - force.relief)
    if force.relief > 0:  # the prefix can gain no more than it costs
        cost, corners = (
            -before.timed,
            add_corner(heap, corners, before.end + before.timed / force.relief, force.relief),
        )
    for k in range(count):
        j = plan.drafts[0, at(k)]
        job, option = shop.jobs[at(j)], shop.options[at(j), at(machine)]
        if option.time == np.inf:
            return np.inf
        setup, previous = setup_time(shop, machine, previous, j), j
        lowest = max(lowest, option.release - work)
        work += setup + option.time
        cost += option.price + plan.state.setup_rate * setup + job.end_rate * work
        slope = job.end_rate
        if job.due < layout.LATEST:
            corners = add_corner(heap, corners, job.due - work, job.tardy_rate + job.early_rate)
            cost, slope = cost - job.tardy_rate * (job.due - work), slope + job.tardy_rate
        cost, corners = _minimise(heap, corners, cost, slope, lowest)
        if job.deadline < layout.LATEST:
            if lowest + work > job.deadline:
                cost += plan.state.overrun_rate * (lowest + work - job.deadline)
            corners, more = cap_corners(heap, corners, max(job.deadline * (1 - 1e-12) - 1e-7 - work, lowest))
            cost += more
    force, x = plan.forces[machine, stop - 1], plan.slots[machine, stop - 1].end - work
    corners = add_corner(heap, corners, x, force.push - force.pull)
    return _minimise(heap, corners, cost - force.push * x, force.push, lowest)[0]


@inlined
def _minimise(heap: np.ndarray, corners: int, cost: float, slope: float, lowest: float) -> tuple[float, int]:
    """Adds slope × x to the function, and makes it flat above its least value."""
    while corners > 0:
        top = heap[0]
        if top.corner <= lowest:
            break
        if top.bend > slope:
            top.bend -= slope
            return cost + slope * top.corner, corners
        cost, slope = cost + top.bend * top.corner, slope - top.bend
        corners = drop_top(heap, corners)
    return cost + slope * lowest, 0


@inner
def refresh(shop: Shop, plan: Any, machine: int, start: int) -> None:
    general_pricing.refresh(shop, plan, machine, start)
    row, forces, count = plan.slots[machine], plan.forces[machine], plan.lengths[machine]
    forces[0].earliest = row[0].end
    for k in range(1, count + 1):
        slot, before, force = row[k], row[k - 1], forces[k]
        job, option = shop.jobs[slot.job], shop.options[slot.job, machine]
        slot.setup = setup_time(shop, machine, before.job, slot.job)
        slot.time, begin = option.time, slot.end - option.time - slot.setup
        slot.idle, slot.slack = begin - before.end, begin - option.release
        timed = _timed_cost(plan, job, slot.end)
        slot.timed = before.timed + timed
        force.total = forces[k - 1].total + timed + option.price + plan.state.setup_rate * slot.setup
        force.earliest = shop.steps[k - 1].earliest
        sooner, later = _slopes(plan, job, slot.end)
        touches = slot.idle < _tolerance(slot.end)
        force.resistance = max(0.0, (forces[k - 1].resistance if touches else 0.0) - sooner)
        force.relief = max(0.0, (forces[k - 1].relief if touches else 0.0) - later)
    forces[count].push = forces[count].pull = 0.0
    for k in range(count, 0, -1):
        slot, force = row[k], forces[k]
        sooner, later = _slopes(plan, shop.jobs[slot.job], slot.end)
        touches, can_advance = slot.idle < _tolerance(slot.end), slot.slack > _tolerance(slot.end)
        forces[k - 1].push = max(0.0, force.push + later) if touches else 0.0
        forces[k - 1].pull = max(0.0, force.pull + sooner) if touches and can_advance else 0.0


@inlined
def _slopes(plan: Plan, job: Any, end: float) -> tuple[float, float]:
    """Of a job's cost, just before and just after its end."""
    near = _tolerance(end)
    sooner = job.end_rate + (job.tardy_rate if end > job.due + near else -job.early_rate)
    later = job.end_rate + (job.tardy_rate if end > job.due - near else -job.early_rate)
    overrun = plan.state.overrun_rate
    return sooner + (overrun if end > job.deadline else 0.0), later + (
        overrun if end > job.deadline - 3 * near else 0.0
    )


@inlined
def _tolerance(time: float) -> float:
    return 1e-7 + 1e-11 * time


@dataclass(frozen=True)
class IdlePlan(Plan):
    forces: np.ndarray

    price: ClassVar[Any] = staticmethod(price)
    refresh: ClassVar[Any] = staticmethod(refresh)
    regrade: ClassVar[Any] = staticmethod(general_pricing.regrade)
