"""Dispatch rules for jobs with routes. Whenever a machine is free, it takes the most urgent waiting
operation.

That makes a non-delay schedule: no machine is idle while work waits for it and has its tools.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab import Model
from schedlab.kernels.breaks import start_on_clock, time_tolerance, worked_by
from schedlab.kernels.bundle import Bundle
from schedlab.kernels.decoding import MACHINE, ORDER, SOONEST
from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import entry, inlined, inner
from schedlab.kernels.layout import records
from schedlab.kernels.resources import first_free
from schedlab.kernels.route_decoding import place
from schedlab.kernels.routes import NONE, RoutedShop, start_afresh
from schedlab.kernels.timing import at, on_clock, setup_time
from schedlab.model import bounds
from schedlab.model.setups import mean_changeover

PRIORITY = records("index latest_start available")
"""An operation's index before slack and setups count against it, and when it has arrived at its machines."""
QUEUE = records("next_start", "first length")
RULE = records("per_slack per_setup per_arrival")
"""By how much each unit of slack, of setup time and of time of arrival lowers an operation's index."""
LEAD_TIME = 2.0
"""ATC expects the rest of a route to take this many times its work, with the waits (Vepsalainen and Morton
1987).
"""
FIRST_OF_ALL = 1e18


@dataclass(frozen=True)
class Queues(Bundle):
    """A waiting operation is in the queue of each of its machines, until that queue is next read."""

    rule: Any
    priorities: np.ndarray
    queues: np.ndarray
    waiting: np.ndarray


def dispatch_shop(engine: Engine, rule: str, look_ahead: float, setup_look_ahead: float) -> np.ndarray:
    model, rates = engine.model, np.zeros(1, RULE)[0]
    time, priorities = model.processing_time.min(axis=1), np.zeros(model.operation_count, PRIORITY)
    due, tails = np.minimum(model.due_date, model.deadline).clip(max=1e15)[model.job_of], bounds.tails(model)
    value = model.revenue if model.optional and model.revenue.any() else model.weight
    ratio = np.log(value[model.job_of] + 1e-12) - np.log(time + 1e-12)
    indices = {"edd": -due, "spt": -time, "mwkr": time + tails, "slack": time + tails - due, "fifo": 0.0}
    priorities["index"] = indices.get(rule, ratio) + FIRST_OF_ALL * _leads_to_fixed(model)
    priorities["latest_start"] = due - LEAD_TIME * tails - time
    priorities["available"] = (
        model.earliest_begin
        if model.fixed_start is None
        else np.fmax(model.earliest_begin, model.fixed_start)
    )
    rates["per_arrival"] = rule == "fifo"
    rates["per_slack"] = (rule in ("atc", "atcs")) / (look_ahead * (time.mean() or 1.0))
    rates["per_setup"] = (rule == "atcs") / (setup_look_ahead * (mean_changeover(model) or 1.0))
    queues, sizes = np.zeros(len(model.machines), QUEUE), np.isfinite(model.processing_time).sum(axis=0)
    queues["first"], queues["next_start"] = sizes.cumsum() - sizes, np.inf
    genome = engine.genome(0)
    _dispatch(engine.shop, Queues(rates, priorities, queues, np.zeros(sizes.sum(), np.int32)), genome)
    if engine.shop.state["permutation"]:  # only the order of the jobs is kept
        genome[MACHINE] = SOONEST
    return genome


def _leads_to_fixed(model: Model) -> np.ndarray:
    """Whether each operation is fixed, or a fixed one waits for it."""
    found = model.is_fixed.copy()
    for row in reversed(model.routes.order) if model.routes and found.any() else ():
        found[list(model.predecessors[row])] |= found[row]
    return found


@entry
def _dispatch(shop: RoutedShop, queues: Queues, genome: np.ndarray) -> None:
    start_afresh(shop, True)
    for o in range(len(shop.operations)):
        shop.operations[o].not_before = 0.0
        if shop.operations[o].waiting == 0:
            _enqueue(shop, queues, o)
    position = 0
    while position < len(shop.operations):
        machine = 0
        for k in range(len(shop.machines)):
            machine = k if queues.queues[k].next_start < queues.queues[machine].next_start else machine
        o = _most_urgent(shop, queues, machine)
        if o == NONE:
            continue
        place(shop, o, SOONEST, True)
        genome[ORDER, position], position = o, position + 1
        genome[MACHINE, o] = max(shop.operations[o].machine, SOONEST)
        for link in range(shop.first_successor[o], shop.first_successor[o + 1]):
            if shop.operations[shop.successors[link]].waiting == 0:
                _enqueue(shop, queues, shop.successors[link])


@inner
def _enqueue(shop: RoutedShop, queues: Queues, o: int) -> None:
    priority = queues.priorities[o]
    priority.available = max(priority.available, shop.operations[o].arrival)
    for option in range(shop.first_eligible[o], shop.first_eligible[o + 1]):
        queue = queues.queues[shop.eligible[option]]
        queues.waiting[queue.first + queue.length] = o
        queue.length += 1
        queue.next_start = min(queue.next_start, priority.available)


@inlined
def _most_urgent(shop: RoutedShop, queues: Queues, machine: int) -> int:
    """The operation that a machine takes at its `next_start`, or NONE if that has to be put later."""
    queue, host, rule = queues.queues[machine], shop.machines[machine], queues.rule
    now, free = queue.next_start, on_clock(shop, machine, host.busy_until, host.busy_until)
    if shop.state.resources and shop.rules.breaks:  # it must not claim a resource during a break
        works_again = start_on_clock(shop, machine, worked_by(shop, machine, now))
        free = max(free, works_again if works_again > now + time_tolerance(now) else now)
    if free > now:
        queue.next_start = free
        return NONE
    chosen, highest, soonest, kept = NONE, -np.inf, np.inf, queue.first
    for k in range(queue.first, queue.first + queue.length):
        o = queues.waiting[at(k)]
        if shop.operations[at(o)].is_done:
            continue
        priority = queues.priorities[at(o)]
        for link in range(shop.first_need[at(o)], shop.first_need[at(o + 1)]):
            unit = first_free(shop.units, shop.first_unit, shop.needs[at(link)])
            priority.available = max(priority.available, shop.units[at(unit)].free)
        queues.waiting[at(kept)], kept, soonest = o, kept + 1, min(soonest, priority.available)
        if priority.available <= now:
            index = priority.index - rule.per_arrival * priority.available
            index -= rule.per_slack * max(priority.latest_start - now, 0.0)
            index -= rule.per_setup * setup_time(shop, machine, host.last_job, o)
            if chosen == NONE or index > highest:
                chosen, highest = o, index
    queue.length, queue.next_start = kept - queue.first, max(now, soonest)
    return chosen
