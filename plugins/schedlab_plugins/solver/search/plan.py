"""The schedule that a local search changes in place."""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.layout import records
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import FIRST, at

SLOT = records(
    "end clock setup time release fixed_cost end_cost slope idle slack growth own_setup", "job row column"
)
"""A job in its place. `end` is in machine time, and `clock` is the same instant on the clock.

`own_setup`, `row` and `column` are copies of the job's. The other fields belong to the delta evaluations.
"""
PLACE = records("", "machine position queued")
MOVE = records("", "machine start size other other_start other_size")
STATE = records(
    "cost setups constant setup_rate setup_penalty overrun_rate noise tolerance delay_stretch gain_stretch "
    "end_rate excess_rate threshold",
    "listed identical has_tardy_costs surrogate has_fixed_costs",
)
"""`cost` is what a search minimises. `noise` is how much of a delta may be rounding error."""
MAX_MOVES = 2048
CURRENT, TRIAL = 0, 1
NONE = -1


class Segment(NamedTuple):
    """`size` jobs in a row from position `start` of a machine. With size 0, the gap before that position."""

    machine: int
    start: int
    size: int


@inlined
def segment(machine: int, start: int, size: int) -> Segment:
    """Kernels make their segments here, so that Numba gives them all one type."""
    return Segment(machine, start, size)


@inlined
def after(part: Segment) -> int:
    """The first position after a segment."""
    return part.start + part.size


@dataclass(frozen=True)
class Plan(Bundle):
    """`slots[k, 1 : lengths[k] + 1]` are machine k's jobs. One more row, the pool, has those on no machine.

    `totals` has a row per machine, then their sum, then two rows of scratch space. Each subclass is one
    way of delta evaluation, which finds the change in cost that a move would make. It has three kernels:
    """

    state: Any
    slots: np.ndarray
    lengths: np.ndarray
    places: np.ndarray
    totals: np.ndarray
    keys: np.ndarray
    buffers: np.ndarray
    moves: np.ndarray

    delta: ClassVar[Any]
    """(shop, plan, first, second, limit): what exchanging two segments costs, or at least `limit`."""
    refresh: ClassVar[Any]
    """(shop, plan, machine, position): brings a machine's slots up to date, from this position on."""
    update_key: ClassVar[Any]
    """(shop, plan): sums the machines into the current key and cost."""
    has_cost: ClassVar[bool] = True
    """Whether one number says how good a plan is. If not, plans are compared by their keys."""


def empty_fields(engine: Engine) -> dict[str, Any]:
    """The fields of a plan without any jobs."""
    n, m = engine.model.processing_time.shape
    slots = np.zeros((m + 1, n + 2), SLOT)
    slots["job"][:, 0], slots["growth"][:, 0] = FIRST, 1.0
    slots["end"][:m, 0] = engine.shop.machines["free"]
    slots["row"][:m, 0] = engine.shop.machines["initial_row"]
    state = np.zeros(1, STATE)[0]
    times = engine.model.processing_time
    state["identical"] = m > 1 and (times == times[:, :1]).all()
    return {
        "state": state,
        "slots": slots,
        "lengths": np.zeros(m + 1, np.int64),
        "places": np.zeros(n, PLACE),
        "totals": np.zeros((m + 3, len(engine.names))),
        "keys": np.zeros((2, len(engine.shop.floor))),
        "buffers": np.zeros((2, n), np.int32),
        "moves": np.zeros(MAX_MOVES, MOVE),
    }


@inlined
def pool(plan: Plan) -> int:
    """The row of the jobs that are rejected, or taken out for a moment. It is also the number of machines."""
    return len(plan.lengths) - 1


@inlined
def changeover(shop: Shop, machine: int, row: int, slot: Any) -> float:
    """To a slot's job, from the job that has this `row`."""
    return shop.setup[at(shop.machines[at(machine)].matrix + row + slot.column)]


@inlined
def copy_jobs(plan: Plan, part: Segment, buffer: np.ndarray, count: int) -> int:
    """Appends a segment's jobs to the `count` jobs of a buffer, and gives their new number."""
    row = plan.slots[at(part.machine)]
    for k in range(part.size):
        buffer[at(count + k)] = row[at(part.start + k)].job
    return count + part.size


@inlined
def between_positions(machine: int, start: int, stop: int) -> Segment:
    return segment(machine, start, stop - start)


@inner
def sequence_after_exchange(
    plan: Plan, own: Segment, other: Segment, start: int, stop: int, buffer: np.ndarray
) -> int:
    """Writes the jobs that an exchange would put in place of those from `start` up to `stop`.

    These positions are on the machine of `own`, and enclose all that changes there.
    """
    count = copy_jobs(plan, between_positions(own.machine, start, own.start), buffer, 0)
    count = copy_jobs(plan, other, buffer, count)
    rest = after(own)
    if other.machine == own.machine:
        count = copy_jobs(plan, between_positions(own.machine, rest, other.start), buffer, count)
        count = copy_jobs(plan, own, buffer, count)
        rest = after(other)
    return copy_jobs(plan, between_positions(own.machine, rest, stop), buffer, count)


@inner
def rewrite(shop: Shop, plan: Plan, machine: int, start: int, jobs: np.ndarray, count: int) -> None:
    """Replaces a machine's jobs from position `start` on. Call `update_key` after the last machine."""
    row = plan.slots[at(machine)]
    plan.lengths[at(machine)] = start - 1 + count
    for k in range(count):
        slot, place, data = row[at(start + k)], plan.places[at(jobs[k])], shop.jobs[at(jobs[k])]
        slot.job, slot.row, slot.column, slot.own_setup = jobs[k], data.row, data.column, data.own_setup
        place.machine, place.position = machine, start + k
    shop.rules.work += count
    if machine < pool(plan):
        plan.refresh(shop, plan, machine, start)


@inner
def copy_to_shop(shop: Shop, plan: Plan) -> None:
    """Copies the plan into `shop.sequences`."""
    for machine in range(len(plan.lengths)):
        shop.lengths[machine] = plan.lengths[machine]
        copy_jobs(plan, segment(machine, 1, plan.lengths[machine]), shop.sequences[machine], 0)


@inner
def restore(shop: Shop, plan: Plan, sequences: np.ndarray, lengths: np.ndarray) -> None:
    """Makes the plan equal to `sequences`, working only from each machine's first difference on."""
    for machine in range(len(lengths)):
        same, shared = 0, min(lengths[machine], plan.lengths[machine])
        while same < shared and sequences[machine, same] == plan.slots[machine, same + 1].job:
            same += 1
        if not same == lengths[machine] == plan.lengths[machine]:
            rewrite(shop, plan, machine, same + 1, sequences[machine, same:], lengths[machine] - same)
    plan.update_key(shop, plan)


@inlined
def position_at(plan: Plan, machine: int, time: float) -> int:
    """The first position whose job ends after a time on the clock, or the one after the last job."""
    row, low, size = plan.slots[at(machine)], 1, plan.lengths[at(machine)]
    while size > 0:
        half = size >> 1
        is_before = row[at(low + half)].clock <= time
        low, size = (low + half + 1, size - half - 1) if is_before else (low, half)
    return low
