"""Delta evaluation under earliness costs, with optimal inserted idle time, by timing only a window.

    prefix ──┤ window ├── suffix

The least cost of the prefix is a convex function of when it must end, and that of the suffix of when
it may begin (Ibaraki and others 2005). Each slot keeps the slopes of both functions on either side of
its present end. With these tangents in their place, timing the window gives a lower bound on the delta.
The window grows until the bound turns the move down, or until it is the whole machine and so exact.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from schedlab.kernels import layout
from schedlab.kernels.breakpoints import add_breakpoint, cap_breakpoints, pop_breakpoint
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.layout import records
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at, setup_time
from schedlab_plugins.solver.search.delta import general
from schedlab_plugins.solver.search.plan import Plan, Segment, after, pool, sequence_after_exchange

TIMING_SLOPES = records(
    "earliest prefix_advance_cost prefix_delay_gain suffix_delay_cost suffix_advance_gain total"
)
"""Per unit of time by which a slot's job ends sooner, the jobs up to it cost `prefix_advance_cost` more, and
those after it `suffix_advance_gain` less. The other two fields say the same of a later end.

`earliest` is its end if nothing waits, and `total` is the prefix's whole cost.
"""
GROWTH, NEAR = 4, 2


@inner
def delta(shop: Shop, plan: Plan, first: Segment, second: Segment, limit: float) -> float:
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
    return not change < limit + plan.state.tolerance


@inlined
def _span(plan: Plan, part: Segment) -> float:
    span = 0.0
    for k in range(part.start, after(part) if part.machine < pool(plan) else 0):
        span += plan.slots[at(part.machine), at(k)].time + plan.slots[at(part.machine), at(k)].setup
    return span


@inner
def _estimate(shop: Shop, plan: Any, own: Segment, other: Segment, play: float) -> float:
    """The change where one segment takes another's place.

    Machine time there costs what the slopes say, and each job gets its best end within `play` of the place.
    """
    machine, stop = own.machine, after(own)
    if machine == pool(plan):
        return 0.0
    row, slopes = plan.slots[at(machine)], plan.slopes[at(machine)]
    before, is_last = row[at(own.start - 1)], stop > plan.lengths[at(machine)]
    latest = np.inf if is_last else row[at(stop)].end - row[at(stop)].time + play
    change, length, previous = slopes[at(own.start - 1)].total - slopes[at(stop - 1)].total, 0.0, before.job
    for k in range(other.start, after(other)):
        j = plan.slots[at(other.machine), at(k)].job
        job, option, setup = (
            shop.jobs[at(j)],
            shop.options[at(j), at(machine)],
            setup_time(shop, machine, previous, j),
        )
        length, previous = length + setup + option.time, j
        soonest = max(before.end - play, slopes[at(own.start - 1)].earliest) + length
        wanted = min(job.due, latest) if job.early_rate > job.end_rate else 0.0
        end = max(wanted, soonest, option.release + setup + option.time)
        change += _cost_of_end(plan, job, end) + option.fixed_cost + plan.state.setup_rate * setup
    if not is_last:
        extra = setup_time(shop, machine, previous, row[at(stop)].job) - row[at(stop)].setup
        change, length = change + plan.state.setup_rate * extra, length + extra
    length -= _span(plan, own)
    left, right = slopes[at(own.start - 1)], slopes[at(stop - 1)]
    left_rate, right_rate = (
        max(left.prefix_delay_gain, left.suffix_advance_gain),
        max(right.prefix_delay_gain, right.suffix_advance_gain),
    )
    return change + length * (min(left_rate, right_rate) if length > 0 else max(left_rate, right_rate))


@inlined
def _cost_of_end(plan: Plan, job: Any, end: float) -> float:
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
    count = sequence_after_exchange(plan, own, other, start, stop, plan.buffers[0])
    shop.rules.work += 2 * count + 4
    slopes = plan.slopes[machine]
    return _window_cost(shop, plan, machine, start, stop, count) - (
        slopes[stop - 1].total - slopes[start - 1].total
    )


@inlined
def _window_cost(shop: Shop, plan: Any, machine: int, start: int, stop: int, count: int) -> float:
    """The least cost of the jobs in the plan's first buffer, plus the change to the prefix and the suffix.

    With x as an end less the `work` before it, and from `lowest` on, the cost so far is
    `cost` + Σ slope_change × max(0, point − x).
    """
    before, slope_at, heap = plan.slots[machine, start - 1], plan.slopes[machine, start - 1], shop.breakpoints
    cost, work, lowest, breakpoints, previous = 0.0, 0.0, slope_at.earliest, 0, before.job
    if slope_at.prefix_advance_cost > slope_at.prefix_delay_gain:
        breakpoints = add_breakpoint(
            heap, breakpoints, before.end, slope_at.prefix_advance_cost - slope_at.prefix_delay_gain
        )
    if slope_at.prefix_delay_gain > 0:  # the prefix can gain no more than it costs
        cost, breakpoints = (
            -before.end_cost,
            add_breakpoint(
                heap,
                breakpoints,
                before.end + before.end_cost / slope_at.prefix_delay_gain,
                slope_at.prefix_delay_gain,
            ),
        )
    for k in range(count):
        j = plan.buffers[0, at(k)]
        job, option = shop.jobs[at(j)], shop.options[at(j), at(machine)]
        if option.time == np.inf:
            return np.inf
        setup, previous = setup_time(shop, machine, previous, j), j
        lowest = max(lowest, option.release - work)
        work += setup + option.time
        cost += option.fixed_cost + plan.state.setup_rate * setup + job.end_rate * work
        slope = job.end_rate
        if job.due < layout.LATEST:
            breakpoints = add_breakpoint(heap, breakpoints, job.due - work, job.tardy_rate + job.early_rate)
            cost, slope = cost - job.tardy_rate * (job.due - work), slope + job.tardy_rate
        cost, breakpoints = _minimise(heap, breakpoints, cost, slope, lowest)
        if job.deadline < layout.LATEST:
            if lowest + work > job.deadline:
                cost += plan.state.overrun_rate * (lowest + work - job.deadline)
            breakpoints, more = cap_breakpoints(
                heap, breakpoints, max(job.deadline * (1 - 1e-12) - 1e-7 - work, lowest)
            )
            cost += more
    slope_at, x = plan.slopes[machine, stop - 1], plan.slots[machine, stop - 1].end - work
    breakpoints = add_breakpoint(
        heap, breakpoints, x, slope_at.suffix_delay_cost - slope_at.suffix_advance_gain
    )
    return _minimise(
        heap, breakpoints, cost - slope_at.suffix_delay_cost * x, slope_at.suffix_delay_cost, lowest
    )[0]


@inlined
def _minimise(
    heap: np.ndarray, breakpoints: int, cost: float, slope: float, lowest: float
) -> tuple[float, int]:
    """Adds slope × x to the function, and makes it flat above its least value."""
    while breakpoints > 0:
        top = heap[0]
        if top.point <= lowest:
            break
        if top.slope_change > slope:
            top.slope_change -= slope
            return cost + slope * top.point, breakpoints
        cost, slope = cost + top.slope_change * top.point, slope - top.slope_change
        breakpoints = pop_breakpoint(heap, breakpoints)
    return cost + slope * lowest, 0


@inner
def refresh(shop: Shop, plan: Any, machine: int, start: int) -> None:
    general.refresh(shop, plan, machine, start)
    row, slopes, count = plan.slots[machine], plan.slopes[machine], plan.lengths[machine]
    slopes[0].earliest = row[0].end
    for k in range(1, count + 1):
        slot, before, slope_at = row[k], row[k - 1], slopes[k]
        job, option = shop.jobs[slot.job], shop.options[slot.job, machine]
        slot.setup = setup_time(shop, machine, before.job, slot.job)
        slot.time, begin = option.time, slot.end - option.time - slot.setup
        slot.idle, slot.slack = begin - before.end, begin - option.release
        cost = _cost_of_end(plan, job, slot.end)
        slot.end_cost = before.end_cost + cost
        slope_at.total = slopes[k - 1].total + cost + option.fixed_cost + plan.state.setup_rate * slot.setup
        slope_at.earliest = shop.steps[k - 1].earliest
        sooner, later = _slopes(plan, job, slot.end)
        touches = slot.idle < _tolerance(slot.end)
        slope_at.prefix_advance_cost = max(
            0.0, (slopes[k - 1].prefix_advance_cost if touches else 0.0) - sooner
        )
        slope_at.prefix_delay_gain = max(0.0, (slopes[k - 1].prefix_delay_gain if touches else 0.0) - later)
    slopes[count].suffix_delay_cost = slopes[count].suffix_advance_gain = 0.0
    for k in range(count, 0, -1):
        slot, slope_at = row[k], slopes[k]
        sooner, later = _slopes(plan, shop.jobs[slot.job], slot.end)
        touches, can_advance = slot.idle < _tolerance(slot.end), slot.slack > _tolerance(slot.end)
        slopes[k - 1].suffix_delay_cost = max(0.0, slope_at.suffix_delay_cost + later) if touches else 0.0
        slopes[k - 1].suffix_advance_gain = (
            max(0.0, slope_at.suffix_advance_gain + sooner) if touches and can_advance else 0.0
        )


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
    slopes: np.ndarray

    delta: ClassVar[Any] = staticmethod(delta)
    refresh: ClassVar[Any] = staticmethod(refresh)
    update_key: ClassVar[Any] = staticmethod(general.update_key)
