"""Random moves of a job J, alone or with a part of its batch: the run of one family's jobs that it is in."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.layout import records
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.ils.batching.delta import delta
from schedlab_plugins.solver.ils.batching.sequences import Sequences, exchange
from schedlab_plugins.solver.search.plan import NONE, Segment, after, between_positions, segment
from schedlab_plugins.solver.search.random_numbers import between, exponential_table, signed_distance, uniform

NEAR_FAMILIES = 0.4
"""The share of the other families, those with the shortest changeovers, beside which a batch is tried."""
NEUTRAL_SHARE = 0.1
"""The share of moves without effect that are made."""
WORK_PER_MOVE = 40
BEFORE, AFTER = 0, 1


class BatchMix(NamedTuple):
    """How often each kind of move is tried."""

    join: int = 7
    """Next to a job of the same family and a similar due date."""
    swap: int = 2
    """With such a job."""
    shift: int = 2
    """Along the same machine."""
    near_family: int = 3
    """Next to a batch with a short changeover and a similar due date."""
    exchange: int = 4
    """With what another machine does at about the same time."""


JOIN, SWAP, SHIFT, NEAR_FAMILY, EXCHANGE = range(len(BatchMix._fields))


@dataclass(frozen=True)
class Candidates(Bundle):
    """`by_family[firsts[f] : firsts[f + 1]]` are family f's jobs by due date, and `ranks` says where each is.

    `near[f, BEFORE]` are the families that f best comes before, and `near[f, AFTER]` best after.
    """

    by_due_date: np.ndarray
    by_family: np.ndarray
    firsts: np.ndarray
    ranks: np.ndarray
    near: np.ndarray
    mix: np.ndarray
    thresholds: np.ndarray


def new_candidates(engine: Engine, mix: BatchMix) -> Candidates:
    model, jobs = engine.model, engine.shop.jobs
    changeovers = (
        np.zeros((1, 1)) if model.changeover_time is None else model.changeover_time[:, 1:].mean(axis=0)
    )
    np.fill_diagonal(changeovers, np.inf)
    near = np.argsort([changeovers, changeovers.T], axis=2, kind="stable")[
        :, :, : 1 + int(NEAR_FAMILIES * (len(changeovers) - 1))
    ]
    by_due_date, by_family = np.argsort(jobs["due"], kind="stable"), np.lexsort((jobs["due"], jobs["column"]))
    ranks = np.zeros(len(jobs), records("share_by_due_date", "by_family"))
    ranks["share_by_due_date"], ranks["by_family"] = (
        np.argsort(by_due_date) / len(jobs),
        np.argsort(by_family),
    )
    mix = mix._replace(
        near_family=mix.near_family * (len(changeovers) > 1),
        exchange=mix.exchange * (len(model.machines) > 1),
    )
    return Candidates(
        by_due_date,
        by_family,
        np.searchsorted(jobs["column"][by_family], np.arange(len(changeovers) + 1)),
        ranks,
        np.ascontiguousarray(near.swapaxes(0, 1)),
        np.repeat(np.arange(len(mix)), mix),
        exponential_table(),
    )


@inlined
def try_move(shop: Shop, sequences: Sequences, candidates: Candidates, job: int) -> None:
    """Draws one move of a job, and makes it if Metropolis' rule accepts it."""
    shop.rules.work += WORK_PER_MOVE
    kind, place = candidates.mix[at(uniform(shop) * len(candidates.mix))], sequences.places[at(job)]
    single_share = 1.0 if kind == SWAP else 0.15 if kind == NEAR_FAMILY else 0.5
    first = _part_of_batch(shop, sequences, place.machine, place.position, single_share)
    if kind == SHIFT:
        second = _along_machine(shop, sequences, first)
    elif kind == EXCHANGE:
        second = _on_other_machine(shop, sequences, first)
    else:
        second = _at_candidate(shop, sequences, candidates, job, kind)
    if second.machine == first.machine and second.start + after(second) < first.start + after(first):
        first, second = second, first
    if first.machine == NONE or second.machine == NONE or not _is_possible(sequences, first, second):
        return
    threshold = (
        sequences.state.temperature * candidates.thresholds[at(uniform(shop) * len(candidates.thresholds))]
    )
    change = delta(shop, sequences, first, second, threshold)
    if change < threshold and (abs(change) > 1e-6 * sequences.state.coldest or uniform(shop) < NEUTRAL_SHARE):
        exchange(shop, sequences, first, second)


@inlined
def _is_possible(sequences: Sequences, first: Segment, second: Segment) -> bool:
    if first.machine == second.machine:
        return after(first) < second.start or (
            after(first) == second.start and first.size > 0 and second.size > 0
        )
    return _can_run(sequences, first.machine, second) and _can_run(sequences, second.machine, first)


@inlined
def _can_run(sequences: Sequences, machine: int, part: Segment) -> bool:
    for position in range(part.start, after(part)):
        if (
            sequences.options[at(sequences.slots[at(part.machine), at(position)].job), at(machine)].time
            == np.inf
        ):
            return False
    return True


@inlined
def _batch_edge(shop: Shop, sequences: Sequences, machine: int, position: int, side: int) -> int:
    """The first position of a job's batch, or the first after it. Without setups, a batch is one job."""
    row, step = sequences.slots[at(machine)], 2 * side - 1
    family, last = row[at(position)].column, sequences.lengths[at(machine)] if side == AFTER else 1
    while shop.rules.setups and position != last and row[at(position + step)].column == family:
        position += step
    return position + side


@inner
def _part_of_batch(
    shop: Shop, sequences: Sequences, machine: int, position: int, single_share: float
) -> Segment:
    """The job at a position, or else its whole batch, its head or its tail."""
    if uniform(shop) < single_share:
        return segment(machine, position, 1)
    draw = uniform(shop)
    start = _batch_edge(shop, sequences, machine, position, BEFORE) if draw < 0.7 else position
    stop = _batch_edge(shop, sequences, machine, position, AFTER) if draw > 0.3 else position + 1
    return between_positions(machine, start, stop)


@inlined
def _at_candidate(shop: Shop, sequences: Sequences, candidates: Candidates, job: int, kind: int) -> Segment:
    """A job that is due at about the same time: of J's own family, or of a near one."""
    family, side, rank = (
        shop.jobs[at(job)].column,
        between(shop, BEFORE, AFTER),
        candidates.ranks[at(job)].by_family,
    )
    if kind == NEAR_FAMILY:
        near = candidates.near[at(family), at(side)]
        family = near[at(len(near) * uniform(shop) * uniform(shop))]
        size = candidates.firsts[at(family + 1)] - candidates.firsts[at(family)]
        rank = candidates.firsts[at(family)] + int(size * candidates.ranks[at(job)].share_by_due_date)
        rank += signed_distance(shop, 3) // 2
    else:
        rank += signed_distance(shop, 4 if shop.rules.setups else 7)
    if not candidates.firsts[at(family)] <= rank < candidates.firsts[at(family + 1)]:
        return segment(NONE, 0, 0)
    place = sequences.places[at(candidates.by_family[at(rank)])]
    if kind == NEAR_FAMILY:
        return segment(place.machine, _batch_edge(shop, sequences, place.machine, place.position, side), 0)
    return (
        segment(place.machine, place.position, 1)
        if kind == SWAP
        else segment(place.machine, place.position + side, 0)
    )


@inlined
def _along_machine(shop: Shop, sequences: Sequences, part: Segment) -> Segment:
    """A job nearby or the gap beside it, or else a gap between two batches further off."""
    is_nearby = part.size == 1 and uniform(shop) < 0.6
    distance = signed_distance(shop, 2 if is_nearby else 4)
    position, side = (after(part) - 1 + distance, AFTER) if distance > 0 else (part.start + distance, BEFORE)
    if not 1 <= position <= sequences.lengths[at(part.machine)]:
        return segment(NONE, 0, 0)
    if not is_nearby:
        return segment(part.machine, _batch_edge(shop, sequences, part.machine, position, side), 0)
    return (
        segment(part.machine, position, 1)
        if uniform(shop) < 0.5
        else segment(part.machine, position + side, 0)
    )


@inlined
def _on_other_machine(shop: Shop, sequences: Sequences, part: Segment) -> Segment:
    """A part of a batch that runs at about the same time, or the gap beside that batch."""
    machine = between(shop, 0, len(shop.machines) - 1)
    row, length = sequences.slots[at(machine)], sequences.lengths[at(machine)]
    if length == 0:
        return segment(machine, 1, 0)
    time, low, high = sequences.slots[at(part.machine), at(part.start - 1)].end, 1, length
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if row[at(middle)].end <= time else (low, middle)
    position = min(max(low + signed_distance(shop, 4) // 2, 1), length)
    if uniform(shop) < 0.33:
        return segment(
            machine, _batch_edge(shop, sequences, machine, position, between(shop, BEFORE, AFTER)), 0
        )
    return _part_of_batch(shop, sequences, machine, position, 0.5)
