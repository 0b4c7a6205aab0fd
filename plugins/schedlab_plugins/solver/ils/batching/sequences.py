"""The machines' sequences under the smoothed cost. Times are machine times: they leave out the breaks."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.breaks import fit, period_at
from schedlab.kernels.bundle import Bundle
from schedlab.kernels.calendars import machine_times
from schedlab.kernels.jit import entry, inlined, inner
from schedlab.kernels.layout import NEVER, NOT_FIXED, records
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at
from schedlab.model import with_tolerance
from schedlab_plugins.solver.search.local import LocalSearch
from schedlab_plugins.solver.search.plan import Plan, Segment, after

TOLERANCE = 1e-7
SHIFT_END_SLACK = 0.3
"""Time lost at the end of a shift absorbs a delay only sometimes, so this share counts as idle."""
OPTION = records("time release due latest_end")
"""A job on a machine. `latest_end` is from its deadline or its fixed start."""
SLOT = records(
    "time release due latest_end due_on_clock tardy_rate own_setup fixed_start penalty_weight "
    "setup end cost slope idle",
    "",
    *((name, "i4") for name in ("job", "row", "column")),
)
"""A job in its place. `cost`, its `slope` and the `idle` time are sums up to and including the slot."""
STATE = records(
    "temperature hottest coldest setup_penalty first_penalty last_penalty smoothing blend_from blend_until "
    "pausing_until stretch setup_rate overrun_rate",
    "stage moves_per_stage moves_left turn has_end_rates has_fixed_costs avoids_breaks",
)
"""`smoothing` goes from 1 to 0. `stretch` is the time that passes on the clock per unit of machine time."""


@dataclass(frozen=True)
class Sequences(Bundle):
    """`slots[k, 1 : lengths[k] + 1]` are machine k's jobs. `buffer` holds slots while they move."""

    state: Any
    options: np.ndarray
    slots: np.ndarray
    lengths: np.ndarray
    places: np.ndarray
    buffer: np.ndarray
    penalty_weights: np.ndarray


def new_sequences(search: LocalSearch) -> Sequences:
    model, shop = search.engine.model, search.shop
    n, m = model.processing_time.shape
    options = np.zeros((n, m), OPTION)
    options["time"], options["release"] = model.processing_time, shop.options["release"]
    if model.has_breaks and model.breaks == "avoid":
        options["time"][options["time"] > with_tolerance(shop.machines["longest_period"])] = np.inf
    for field, dates in (("due", model.due_date), ("latest_end", model.deadline)):
        has_date = dates < NEVER / 10
        options[field] = np.where(
            has_date[:, None], machine_times(model, np.where(has_date, dates, 0.0)), NEVER / 2
        )
    options["due"] = np.where(model.due_date[:, None] < 0, model.due_date[:, None], options["due"])
    fixed_ends = (shop.jobs["fixed_start"][:, None] + options["time"])[model.is_fixed]
    options["latest_end"][model.is_fixed] = np.minimum(options["latest_end"][model.is_fixed], fixed_ends)
    state, slots = np.zeros(1, STATE)[0], np.zeros((m + 1, n + 2), SLOT)
    state["setup_rate"], state["overrun_rate"] = (
        search.plan.state["setup_rate"],
        search.plan.state["overrun_rate"],
    )
    state["has_end_rates"], state["has_fixed_costs"] = (
        shop.jobs["end_rate"].any(),
        shop.options["fixed_cost"].any(),
    )
    slots["end"][:m, 0], slots["row"][:m, 0] = shop.machines["free"], shop.machines["initial_row"]
    # Time that is saved early in the plan helps more jobs than time that is saved late.
    weights = 1.08 - np.searchsorted(np.sort(model.due_date), model.due_date) / n
    places = np.zeros(n, records("", "machine position"))
    return Sequences(state, options, slots, np.zeros(m + 1, np.int64), places, np.zeros(n + 1, SLOT), weights)


@entry
def set_sequences(shop: Shop, sequences: Sequences, plan: Plan) -> None:
    for machine in range(len(shop.machines)):
        sequences.lengths[machine] = plan.lengths[machine]
        for position in range(1, plan.lengths[machine] + 1):
            slot, job = sequences.slots[machine, position], plan.slots[machine, position].job
            data = shop.jobs[job]
            slot.job, slot.row, slot.column, slot.own_setup = job, data.row, data.column, data.own_setup
            slot.due_on_clock, slot.tardy_rate, slot.fixed_start = data.due, data.tardy_rate, data.fixed_start
            slot.penalty_weight = sequences.penalty_weights[job]
            assign(sequences, slot, machine)


@inlined
def assign(sequences: Sequences, slot: Any, machine: int) -> None:
    option = sequences.options[at(slot.job), at(machine)]
    slot.time, slot.release, slot.due, slot.latest_end = (
        option.time,
        option.release,
        option.due,
        option.latest_end,
    )
    sequences.places[at(slot.job)].machine = machine


@inlined
def end_of_job(
    shop: Shop, state: Any, machine: int, free: float, setup: float, slot: Any, option: Any
) -> float:
    """`option` has the job's times on this machine. On its own machine, its slot serves as that."""
    start = max(free, option.release) + setup
    if slot.fixed_start != NOT_FIXED:
        start = max(start, slot.fixed_start)
    if state.avoids_breaks:
        return fit(shop, machine, start, option.time, 0.0)[1]
    return start + option.time


@inlined
def cost_of_end(shop: Shop, state: Any, machine: int, end: float, slot: Any, option: Any) -> float:
    is_late = end > option.due + TOLERANCE or slot.due_on_clock < 0
    cost = state.overrun_rate * (end - option.latest_end) if end > option.latest_end + TOLERANCE else 0.0
    if not (is_late or state.has_end_rates):
        return cost
    end_rate = shop.jobs[at(slot.job)].end_rate if state.has_end_rates else 0.0
    tardy_rate = slot.tardy_rate if is_late else 0.0
    cost += state.smoothing * state.stretch * (tardy_rate * (end - option.due) + end_rate * end)
    if state.smoothing < 1:
        clock = end + period_at(shop, machine, end - TOLERANCE)[2] if shop.rules.breaks else end
        cost += (1 - state.smoothing) * (
            end_rate * clock + (tardy_rate * (clock - slot.due_on_clock) if is_late else 0.0)
        )
    return cost


@inner
def retime(shop: Shop, sequences: Sequences, machine: int, start: int) -> None:
    """Brings a machine's slots up to date, from a position on."""
    row, state, matrix = sequences.slots[at(machine)], sequences.state, shop.machines[at(machine)].matrix
    before, stop = row[at(start - 1)], sequences.lengths[at(machine)] + 1
    end, cost, slope, idle, previous = before.end, before.cost, before.slope, before.idle, before.row
    for position in range(start, stop):
        slot = row[at(position)]
        slot.setup, previous = shop.setup[at(matrix + previous + slot.column)] + slot.own_setup, slot.row
        begin = max(end, slot.release, slot.fixed_start - slot.setup)
        idle, end = idle + begin - end, end_of_job(shop, state, machine, end, slot.setup, slot, slot)
        if state.avoids_breaks:
            idle += SHIFT_END_SLACK * (end - begin - slot.setup - slot.time)
        cost += cost_of_end(shop, state, machine, end, slot, slot)
        slope += slot.tardy_rate if end > slot.due + TOLERANCE else 0.0
        if state.has_end_rates:
            slope += shop.jobs[at(slot.job)].end_rate
        if end > slot.latest_end + TOLERANCE:
            slope += state.overrun_rate
        slot.end, slot.cost, slot.slope, slot.idle = end, cost, slope, idle
        sequences.places[at(slot.job)].position = position
    shop.rules.work += 2 * (stop - start)


@inner
def exchange(shop: Shop, sequences: Sequences, first: Segment, second: Segment) -> None:
    """Exchanges two segments. On one machine, the first must come before the second."""
    row, other_row, buffer = (
        sequences.slots[at(first.machine)],
        sequences.slots[at(second.machine)],
        sequences.buffer,
    )
    _copy_slots(buffer, 0, row, first.start, first.size)
    _copy_slots(buffer, first.size, other_row, second.start, second.size)
    growth = second.size - first.size
    if first.machine == second.machine:
        _copy_slots(
            row, after(first) + growth, row, after(first), (second.start - after(first)) * (growth != 0)
        )
        _copy_slots(row, first.start, buffer, first.size, second.size)
        _copy_slots(row, second.start + growth, buffer, 0, first.size)
    else:
        _replace(sequences, first, first.size, second.size)
        _replace(sequences, second, 0, first.size)
        retime(shop, sequences, second.machine, second.start)
    retime(shop, sequences, first.machine, first.start)


@inner
def _replace(sequences: Sequences, part: Segment, start: int, count: int) -> None:
    """Puts `count` slots of the buffer, from `start` on, in the place of a segment."""
    row, following = sequences.slots[at(part.machine)], sequences.lengths[at(part.machine)] + 1 - after(part)
    _copy_slots(row, part.start + count, row, after(part), following * (count != part.size))
    _copy_slots(row, part.start, sequences.buffer, start, count)
    sequences.lengths[at(part.machine)] += count - part.size
    for position in range(part.start, part.start + count):
        assign(sequences, row[at(position)], part.machine)


@inner
def _copy_slots(target: np.ndarray, to: int, source: np.ndarray, start: int, count: int) -> None:
    """The two stretches may overlap."""
    for k in range(count):
        offset = k if to < start else count - 1 - k
        target[at(to + offset)] = source[at(start + offset)]
