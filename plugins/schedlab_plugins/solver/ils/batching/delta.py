"""What exchanging two segments would cost: first estimated in constant time, and then job by job.

A move cuts the sequences into pieces, and joins them anew. If a piece's first job ends later by some shift,
the piece costs about the shift times its slope more, and the slots' sums give that slope at once.
"""

from typing import Any, NamedTuple

import numpy as np

from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.ils.batching.sequences import Sequences, cost_of_end, end_of_job
from schedlab_plugins.solver.search.plan import Segment, after, between_positions


class Partial(NamedTuple):
    """A machine's new sequence so far: the change in cost, its end, and its last job's row of changeovers."""

    change: float
    end: float
    row: Any


@inlined
def delta(shop: Shop, sequences: Sequences, first: Segment, second: Segment, limit: float) -> float:
    """The change in cost, or any value that is no less than `limit`."""
    if first.machine == second.machine:
        if _reordered(shop, sequences, first, second, False, limit) >= limit:
            return np.inf
        return _exactly(shop, sequences, first, second, limit)
    others = _replaced(shop, sequences, second, first, False, limit)
    if others + _replaced(shop, sequences, first, second, False, limit) >= limit:
        return np.inf
    own = _exactly(shop, sequences, first, second, limit - others)
    return own + _exactly(shop, sequences, second, first, limit - own) if own + others < limit else np.inf


@inner
def _exactly(shop: Shop, sequences: Sequences, own: Segment, other: Segment, limit: float) -> float:
    """The change on the machine of `own`."""
    if own.machine == other.machine:
        return _reordered(shop, sequences, own, other, True, limit)
    return _replaced(shop, sequences, own, other, True, limit)


@inlined
def _reordered(
    shop: Shop, sequences: Sequences, first: Segment, second: Segment, exact: bool, limit: float
) -> float:
    machine, partial = first.machine, _up_to(sequences, first)
    for piece in (second, between_positions(machine, after(first), second.start), first):
        partial = _with_piece(shop, sequences, partial, piece, exact, np.inf)
    return _with_piece(shop, sequences, partial, _tail(sequences, second), exact, limit).change


@inlined
def _replaced(
    shop: Shop, sequences: Sequences, own: Segment, other: Segment, exact: bool, limit: float
) -> float:
    """The change on a machine that gives one segment away for another machine's."""
    partial, row = _up_to(sequences, own), sequences.slots[at(other.machine)]
    for position in range(other.start, after(other)):
        job = row[at(position)].job
        partial = _with_job(
            shop, sequences, own.machine, partial, row, position, sequences.options[at(job), at(own.machine)]
        )
        if sequences.state.has_fixed_costs:
            more = shop.options[job, own.machine].fixed_cost - shop.options[job, other.machine].fixed_cost
            partial = Partial(partial.change + more, partial.end, partial.row)
    return _with_piece(shop, sequences, partial, _tail(sequences, own), exact, limit).change


@inlined
def _up_to(sequences: Sequences, part: Segment) -> Partial:
    before = sequences.slots[at(part.machine), at(part.start - 1)]
    return Partial(0.0, before.end, np.int64(before.row))


@inlined
def _tail(sequences: Sequences, part: Segment) -> Segment:
    return between_positions(part.machine, after(part), sequences.lengths[at(part.machine)] + 1)


@inlined
def _with_job(
    shop: Shop,
    sequences: Sequences,
    machine: int,
    partial: Partial,
    row: np.ndarray,
    position: int,
    option: Any,
) -> Partial:
    state, slot = sequences.state, row[at(position)]
    setup = shop.setup[at(shop.machines[at(machine)].matrix + partial.row + slot.column)] + slot.own_setup
    end = end_of_job(shop, state, machine, partial.end, setup, slot, option)
    change = cost_of_end(shop, state, machine, end, slot, option) - (slot.cost - row[at(position - 1)].cost)
    change += (state.setup_rate + state.setup_penalty * slot.penalty_weight) * (setup - slot.setup)
    return Partial(partial.change + change, end, np.int64(slot.row))


@inlined
def _with_piece(
    shop: Shop, sequences: Sequences, partial: Partial, piece: Segment, exact: bool, limit: float
) -> Partial:
    """Appends a piece of the same machine. An exact timing may give up once the change passes `limit`."""
    if piece.size == 0:
        return partial
    row, state = sequences.slots[at(piece.machine)], sequences.state
    first, last = row[at(piece.start)], row[at(after(piece) - 1)]
    partial = _with_job(shop, sequences, piece.machine, partial, row, piece.start, first)
    if exact:
        return _time_rest(shop, sequences, partial, piece, limit)
    shift = partial.end - first.end
    shift = min(shift, max(shift - (last.idle - first.idle), 0.0))  # idle time absorbs a delay
    change = max(shift * state.stretch * (last.slope - first.slope), first.cost - last.cost)
    return Partial(partial.change + change, last.end + shift, np.int64(last.row))


@inner
def _time_rest(shop: Shop, sequences: Sequences, partial: Partial, piece: Segment, limit: float) -> Partial:
    """Times a piece after its first job, until a job ends just when it did before."""
    row, state, position, stop = (
        sequences.slots[at(piece.machine)],
        sequences.state,
        piece.start,
        after(piece) - 1,
    )
    end, cost, last = partial.end, partial.change + row[at(position)].cost, row[at(stop)]
    while position < stop and abs(end - row[at(position)].end) > 1e-10:
        if end > row[at(position)].end and cost - row[at(position)].cost > limit:
            break  # the later jobs can only cost more
        position += 1
        slot = row[at(position)]
        end = end_of_job(shop, state, piece.machine, end, slot.setup, slot, slot)
        cost += cost_of_end(shop, state, piece.machine, end, slot, slot)
    shop.rules.work += 2 * (position - piece.start)
    return Partial(cost - row[at(position)].cost, end if position == stop else last.end, np.int64(last.row))
