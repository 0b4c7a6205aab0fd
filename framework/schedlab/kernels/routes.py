"""A model with routes as kernels see it. The `Shop`'s jobs are then the operations.

Each operation's record repeats its job's dates and weights.
"""

from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.layout import NOT_FIXED, records
from schedlab.kernels.resources import resource_fields
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import FIRST, at
from schedlab.model import Model

NONE = -1
OPERATION = records(
    "lag start end start_on_clock end_on_clock setup arrival not_before latest_start",
    "job machine previous next critical waiting is_deferred is_done needs_crew held",
)
"""`start`, `end` and `not_before` are machine times, and `arrival` is when its work has come, on the clock.

`previous` and `next` are its neighbours on its machine. `critical` is the operation that determined its
start: a predecessor in its route, on its machine or on a resource, or NONE. `waiting` counts its predecessors
that are not yet timed. `held` is the bit mask of the resources that it and its setup hold.
"""
JOB = records("end", "first stop last is_required is_rejected is_listed")
"""It has the operations from `first` up to `stop`, of which `last` ends last."""
STATE = records("", "placed permutation resources next_reservation")


@dataclass(frozen=True)
class RoutedShop(Shop):
    """Operation o's predecessors are `predecessors[first_predecessor[o] : first_predecessor[o + 1]]`.

    Its successors and its eligible machines are stored alike. `timed[: state.placed]` are the operations in
    the order in which they got their times. `genome` is the one that was evaluated last.

    So are the resources that it `needs`, and each resource's `units`. `crews` has the resource of each
    machine's setups, and `reservations` the fixed operations by their starts.
    """

    state: Any
    operations: np.ndarray
    routes: np.ndarray
    job_order: np.ndarray
    predecessors: np.ndarray
    first_predecessor: np.ndarray
    successors: np.ndarray
    first_successor: np.ndarray
    eligible: np.ndarray
    first_eligible: np.ndarray
    timed: np.ndarray
    stack: np.ndarray
    genome: np.ndarray
    repaired: np.ndarray
    needs: np.ndarray
    first_need: np.ndarray
    crews: np.ndarray
    units: np.ndarray
    first_unit: np.ndarray
    reservations: np.ndarray
    next_use: np.ndarray
    """Scratch space, with a time for each resource."""


def route_fields(model: Model) -> dict[str, Any]:
    """What a `RoutedShop` has beyond a `Shop`."""
    assert model.routes is not None
    count, state = model.operation_count, np.zeros(1, STATE)[0]
    state["permutation"], state["resources"] = model.routes.permutation, model.has_resources
    operations, routes = np.zeros(count, OPERATION), np.zeros(len(model.jobs), JOB)
    operations["job"], operations["lag"] = model.job_of, 0.0 if model.lag is None else model.lag
    routes["first"], routes["stop"] = model.routes.first[:-1], model.routes.first[1:]
    routes["is_required"] = model.is_required
    rows, machines = np.isfinite(model.processing_time).nonzero()
    fields = {"state": state, "operations": operations, "routes": routes} | resource_fields(model, operations)
    for name, lists in (("predecessor", model.routes.predecessors), ("successor", model.routes.successors)):
        fields[f"{name}s"] = np.fromiter(chain.from_iterable(lists), np.int32)
        fields[f"first_{name}"] = np.cumsum([0, *map(len, lists)])
    return fields | {
        "job_order": np.array(model.routes.job_order),
        "eligible": machines.astype(np.int64, order="C"),
        "first_eligible": np.searchsorted(rows, np.arange(count + 1)),
        "timed": np.zeros(count, np.int32),
        "next_use": np.zeros(len(model.resources)),
        "stack": np.zeros(count, np.int32),
        "genome": np.zeros((2, count), np.int32),
        "repaired": np.zeros((2, count), np.int32),
    }


@inlined
def is_fixed(shop: RoutedShop, operation: int) -> bool:
    return shop.jobs[at(operation)].fixed_start != NOT_FIXED


@inlined
def is_rejected(shop: RoutedShop, operation: int) -> bool:
    return shop.routes[at(shop.operations[at(operation)].job)].is_rejected != 0


@inner
def reject_followers(shop: RoutedShop) -> None:
    """A job that waits for a rejected job is rejected too."""
    for job in shop.job_order:
        route = shop.routes[at(job)]
        for link in range(shop.first_predecessor[route.first], shop.first_predecessor[route.stop]):
            if is_rejected(shop, shop.predecessors[at(link)]):
                route.is_rejected = 1


@inner
def start_afresh(shop: RoutedShop, around_fixed: bool) -> None:
    """Empties the machines.

    With `around_fixed`, each keeps a list of its fixed operations that are to come.
    """
    shop.state.placed = shop.lengths[len(shop.machines)] = 0
    shop.state.next_reservation = 0 if around_fixed else len(shop.reservations)
    for unit in shop.units:
        unit.free, unit.holder = 0.0, NONE
    for k in range(len(shop.machines)):
        host = shop.machines[k]
        shop.lengths[k], host.busy_until, host.last_job = 0, host.free, FIRST
        host.next_fixed = host.first_fixed if around_fixed else host.stop_fixed
    for o in range(len(shop.operations)):
        operation = shop.operations[o]
        operation.waiting = shop.first_predecessor[o + 1] - shop.first_predecessor[o]
        operation.arrival, operation.critical, operation.machine = 0.0, NONE, NONE
        operation.is_deferred = operation.is_done = 0
