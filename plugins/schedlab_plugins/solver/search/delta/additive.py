"""Delta evaluation when the cost is a sum over jobs. Most moves are turned down in constant time.

A move cuts a machine's jobs into pieces and joins them anew. A piece whose first job ends `shift`
later than before costs at least `shift * slope` more, because each job's cost is convex in its end;
the slots' sums give that slope at once. Only a move that passes this test is timed job by job.

Breaks make the costs jump, so under a calendar the same figure is an estimate and not a bound.
"""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.search.delta.additive_slots import last_end_cost, refresh, time_job, update_key
from schedlab_plugins.solver.search.plan import Plan, Segment, after, between_positions, changeover, pool


class Splice(NamedTuple):
    """A machine's new sequence so far: the change in cost, its end in both times, and its last `row`."""

    change: float
    end: float
    clock: float
    row: int


@inlined
def delta(shop: Shop, plan: Plan, first: Segment, second: Segment, limit: float) -> float:
    if not _change(shop, plan, first, second, False) < limit + plan.state.tolerance:
        return np.inf
    return _exact_change(shop, plan, first, second)


@inner
def _exact_change(shop: Shop, plan: Plan, first: Segment, second: Segment) -> float:
    return _change(shop, plan, first, second, True)


@inlined
def _change(shop: Shop, plan: Plan, first: Segment, second: Segment, exact: bool) -> float:
    machine = first.machine
    if second.machine != machine:
        change = _exchange_delta(shop, plan, first, second, exact)
        return change + _exchange_delta(shop, plan, second, first, exact) if change < np.inf else np.inf
    splice = _append(shop, plan, machine, _start_at(plan, first), second, exact)
    splice = _append(
        shop, plan, machine, splice, between_positions(machine, after(first), second.start), exact
    )
    splice = _append(shop, plan, machine, splice, first, exact)
    return _finish(shop, plan, machine, splice, after(second), exact)


@inlined
def _exchange_delta(shop: Shop, plan: Plan, given: Segment, taken: Segment, exact: bool) -> float:
    """The change on a machine that gives one segment away for another machine's."""
    machine, row = given.machine, plan.slots[at(taken.machine)]
    if machine == pool(plan):
        change = row[at(taken.start - 1)].end_cost - row[at(after(taken) - 1)].end_cost
        for k in range(taken.start, after(taken)):
            change -= (
                row[at(k)].fixed_cost + (plan.state.setup_rate + plan.state.setup_penalty) * row[at(k)].setup
            )
        return change
    splice = _start_at(plan, given)
    if plan.state.identical and taken.machine < pool(plan):
        splice = _append(shop, plan, machine, splice, taken, exact)
    else:
        for k in range(taken.start, after(taken)):
            splice = _append_job(
                shop, plan, machine, splice, row, k, shop.options[at(row[at(k)].job), at(machine)]
            )
    return _finish(shop, plan, machine, splice, after(given), exact)


@inlined
def _start_at(plan: Plan, part: Segment) -> Splice:
    before = plan.slots[at(part.machine), at(part.start - 1)]
    return Splice(0.0, before.end, before.clock, before.row)


@inlined
def _finish(shop: Shop, plan: Any, machine: int, splice: Splice, start: int, exact: bool) -> float:
    """The change after the machine's last piece, whose slack tells at once if it stays feasible."""
    row, stop = plan.slots[at(machine)], plan.lengths[at(machine)] + 1
    if plan.plain and not exact and shop.rules.deadlines and start < stop:
        slot = row[at(start)]
        end = (
            max(splice.end, slot.release)
            + changeover(shop, machine, splice.row, slot)
            + slot.own_setup
            + slot.time
        )
        if end - slot.end > slot.slack >= 0 and shop.rules.optional:
            return np.inf
    splice = _append(shop, plan, machine, splice, between_positions(machine, start, stop), exact)
    if plan.state.end_rate == 0:
        return splice.change
    return splice.change + last_end_cost(plan, splice.clock) - last_end_cost(plan, row[at(stop - 1)].clock)


@inlined
def _append_job(
    shop: Shop, plan: Plan, machine: int, splice: Splice, row: np.ndarray, position: int, option: Any
) -> Splice:
    """`option` has the job's time, release and fixed cost on this machine. Its own slot may serve as that."""
    slot = row[at(position)]
    setup = changeover(shop, machine, splice.row, slot) + slot.own_setup
    end, clock, cost = time_job(
        shop, plan, machine, slot.job, max(splice.end, option.release) + setup, option.time
    )
    change = cost - (slot.end_cost - row[at(position - 1)].end_cost) + (option.fixed_cost - slot.fixed_cost)
    change += (plan.state.setup_rate + plan.state.setup_penalty) * (setup - slot.setup)
    return Splice(splice.change + change, end, clock, slot.row)


@inlined
def _append(shop: Shop, plan: Any, machine: int, splice: Splice, piece: Segment, exact: bool) -> Splice:
    """Appends a piece of this machine, or of one that is just like it."""
    if piece.size <= 0:
        return splice
    row = plan.slots[at(piece.machine)]
    splice = _append_job(shop, plan, machine, splice, row, piece.start, row[at(piece.start)])
    if piece.size == 1:
        return splice
    if exact:
        return _time_rest(shop, plan, machine, splice, piece)
    first, last = row[at(piece.start)], row[at(after(piece) - 1)]
    shift = splice.end - first.end
    shift = min(shift, max(shift - (last.idle - first.idle), 0.0))  # waiting absorbs a delay
    slope, greatest_gain = last.slope - first.slope, first.end_cost - last.end_cost
    if not plan.plain:
        slope *= (plan.state.delay_stretch if shift > 0 else plan.state.gain_stretch) / first.growth
        shift_of_last = shift * last.growth / first.growth
    else:
        shift_of_last = shift
    # A job that is no longer tardy may save more than its slope.
    change = greatest_gain if plan.state.has_tardy_costs and shift < 0 else max(shift * slope, greatest_gain)
    return Splice(splice.change + change, last.end + shift_of_last, last.clock + shift_of_last, last.row)


@inner
def _time_rest(shop: Shop, plan: Any, machine: int, splice: Splice, piece: Segment) -> Splice:
    """Times a piece after its first job, until a job ends just when it did before."""
    row, k, stop = plan.slots[at(piece.machine)], piece.start, after(piece) - 1
    change, end, clock, _ = splice
    while k < stop and end != row[at(k)].end:
        k += 1
        slot = row[at(k)]
        end, clock, cost = time_job(
            shop, plan, machine, slot.job, max(end, slot.release) + slot.setup, slot.time
        )
        change += cost
    shop.rules.work += (k - piece.start) // (4 if plan.plain else 1)
    change -= row[at(k)].end_cost - row[at(piece.start)].end_cost
    last = row[at(stop)]
    return (
        Splice(change, end, clock, last.row) if k == stop else Splice(change, last.end, last.clock, last.row)
    )


@dataclass(frozen=True)
class AdditivePlan(Plan):
    """For a job that ends a setup and its processing time after it can begin, and costs more the later."""

    delta: ClassVar[Any] = staticmethod(delta)
    refresh: ClassVar[Any] = staticmethod(refresh)
    update_key: ClassVar[Any] = staticmethod(update_key)
    plain: ClassVar[bool] = True


@dataclass(frozen=True)
class PlantPlan(AdditivePlan):
    """Also for breaks, fixed jobs, deterioration, earliness without idle time, and the largest tardiness."""

    plain: ClassVar[bool] = False
