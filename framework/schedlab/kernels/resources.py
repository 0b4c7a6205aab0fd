"""The units of tools, operators and crews.

Each unit serves operations in the order in which they are timed.
"""

from itertools import chain
from typing import Any

import numpy as np

from schedlab.kernels.breaks import time_tolerance
from schedlab.kernels.jit import inlined
from schedlab.kernels.layout import records
from schedlab.kernels.timing import at
from schedlab.model import Model, with_tolerance
from schedlab.model.resources import holds_of, setup_begin, usable_counts
from schedlab.model.setups import longest_setups
from schedlab.model.timing import completion_time

NO_CREW = -1
UNIT = records("free", "holder")
"""It is `free` from this time on the clock. `holder` is the operation that had it last."""
RESERVATION = records("begin", "operation machine mask")
"""A fixed operation, the earliest time at which it might need a resource, and those as in `resource_bit`."""


def resource_fields(model: Model, operations: np.ndarray) -> dict[str, Any]:
    """The fields of a `RoutedShop` that describe resources. Also fills in the operations' `needs_crew`."""
    number = {name: r for r, name in enumerate(model.resources)}
    needs = [[number[name] for name in names] for names in model.resource or [()] * len(operations)]
    crews = [
        number[name] if name else NO_CREW for name in model.setup_resource or [None] * len(model.machines)
    ]
    operations["needs_crew"], reservations = bool(model.setup_resource), []
    longest = longest_setups(model)
    for row in np.flatnonzero(model.is_fixed & model.has_resources).tolist():
        assert model.fixed_start is not None
        k, start = int(model.processing_time[row].argmin()), float(model.fixed_start[row])
        end = completion_time(model, k, start, model.processing_time[row, k], model.deterioration_rate[row])
        holds = holds_of(model, row, k, longest[row], start, end)
        needs[row] = [number[hold.resource] for hold in holds if not hold.is_setup]
        operations["needs_crew"][row] &= start > with_tolerance(model.now)
        begin = setup_begin(model, k, longest[row], start) if holds and holds[0].is_setup else start
        mask = sum({1 << number[hold.resource] % 63 for hold in holds})
        reservations.append((start, end, (begin, row, k, mask)))
    first_unit = np.cumsum([0, *usable_counts(model).values()])
    return {
        "needs": np.fromiter(chain.from_iterable(needs), np.int32),
        "first_need": np.cumsum([0, *map(len, needs)]),
        "crews": np.array(crews),
        "units": np.zeros(first_unit[-1], UNIT),
        "first_unit": first_unit,
        "reservations": np.array([each for *_, each in sorted(reservations)], RESERVATION),
    }


@inlined
def resource_bit(resource: int) -> int:
    """Sets of resources are bit masks. Where two of many resources share a bit, that only costs speed."""
    return 1 << (resource % 63)


@inlined
def first_free(units: np.ndarray, first_unit: np.ndarray, resource: int) -> int:
    """The unit of a resource that is free soonest."""
    chosen = first_unit[at(resource)]
    for unit in range(chosen + 1, first_unit[at(resource + 1)]):
        if units[at(unit)].free < units[at(chosen)].free:
            chosen = unit
    return int(chosen)


@inlined
def take(units: np.ndarray, first_unit: np.ndarray, resource: int, begin: float, end: float, o: int) -> None:
    """Takes the unit that came free last before `begin`, which leaves the earlier ones to others."""
    chosen, latest = first_unit[at(resource)], -1.0
    for unit in range(chosen, first_unit[at(resource + 1)]):
        if latest < units[at(unit)].free <= begin + time_tolerance(begin):
            chosen, latest = unit, units[at(unit)].free
    units[at(chosen)].free, units[at(chosen)].holder = end, o
