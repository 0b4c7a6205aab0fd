"""When a schedule holds the units of its resources: tools, operators and changeover crews."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from schedlab.model.crisp import Model
from schedlab.model.schedule import with_tolerance


class Hold(NamedTuple):
    """One unit of a resource is in use from `begin` up to `end`, for the operation in `row` or its setup."""

    resource: str
    begin: float
    end: float
    row: int
    is_setup: bool = False


def holds_of(model: Model, row: int, machine: int, setup: float, start: float, end: float) -> list[Hold]:
    """A setup takes the last working time before `start`. What is over by `model.now` no longer counts."""
    holds = [Hold(name, start, end, row) for name in model.resource[row]] if model.resource else []
    if crew := crew_of(model, machine, setup):
        holds.insert(0, Hold(crew, setup_begin(model, machine, setup, start), start, row, True))
    return [each for each in holds if each.end > with_tolerance(max(each.begin, model.now))]


def crew_of(model: Model, machine: int, setup: float) -> str | None:
    """The resource that a setup of this length needs on this machine."""
    return model.setup_resource[machine] if model.setup_resource and setup > 0 else None


def setup_begin(model: Model, machine: int, setup: float, start: float) -> float:
    return model.calendars[machine].before_work(start, setup) if model.has_breaks else start - setup


def overloads(model: Model, holds: Iterable[Hold]) -> Iterator[list[Hold]]:
    """Each group of holds that need more of a resource at once than there is, from the last one's begin."""
    running: dict[str, list[Hold]] = {name: [] for name in model.resources}
    for hold in sorted(holds, key=lambda each: each.begin):
        others = [each for each in running[hold.resource] if each.end > with_tolerance(hold.begin)]
        running[hold.resource] = [*others, hold]
        if len(others) >= model.resources[hold.resource]:
            yield [*others, hold]


def usable_counts(model: Model) -> dict[str, int]:
    """A machine holds one unit of a resource at a time, so units beyond the machines' number stay unused."""
    return {name: min(count, len(model.machines)) for name, count in model.resources.items()}


class Units:
    """When each unit of each resource is next free, while operations are timed in the order of their starts.

    A time is a number, or an array with a number for each scenario.
    """

    def __init__(self, model: Model) -> None:
        self._free: dict[str, list[Any]] = {name: [0.0] * n for name, n in usable_counts(model).items()}

    def free_from(self, holds: Iterable[Hold], is_setup: bool) -> Any:
        """When all that an operation or else its setup needs can be had."""
        time = 0.0
        for hold in holds:
            if hold.is_setup == is_setup:
                time = np.maximum(time, self._free[hold.resource][0])
        return time

    def take(self, resource: str, begin: Any, end: Any) -> None:
        """Takes the unit that came free last before `begin`, which leaves the earlier ones to others."""
        free = np.array(np.broadcast_arrays(*self._free[resource], end)[:-1], float)
        unit = np.maximum((free <= with_tolerance(begin)).sum(axis=0) - 1, 0)
        np.put_along_axis(free, unit[None], end, axis=0)
        self._free[resource] = list(np.sort(free, axis=0))
