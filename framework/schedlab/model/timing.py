"""The start and completion time of one operation, given setups, calendars and deterioration."""

import math
from collections.abc import Mapping

from schedlab.model.crisp import Model


def earliest_start(
    model: Model, machine: int, begin: float, setup: float, time: float, rate: float, arrival: float = 0.0
) -> float:
    """When a job can start if its setup may begin at `begin`. Infinite if it fits no working period.

    The setup may be done before the `arrival` of the work from its predecessors.
    """
    if not model.calendars:
        return max(begin + setup, arrival)
    calendar = model.calendars[machine]
    ready = max(calendar.after_work(begin, setup), arrival)
    return calendar.first_start(ready, time, rate) if model.breaks == "avoid" else calendar.first_start(ready)


def completion_time(model: Model, machine: int, start: float, time: float, rate: float) -> float:
    """The completion time of a job with processing time `time` and deterioration rate `rate`."""
    if start == math.inf:
        return start
    length = time + rate * start
    return model.calendars[machine].after_work(start, length) if model.calendars else start + length


def earliest_times(
    model: Model, machine: int, previous: int, free: float, job: int, arrival: float = 0.0
) -> tuple[float, float]:
    """The earliest start and end of the row `job` after `previous`, on a machine that is free at `free`.

    A fixed job waits for its fixed start, and gets a later one if it can't be ready by then.
    """
    time, rate = float(model.processing_time[job, machine]), float(model.deterioration_rate[job])
    begin, setup = max(free, float(model.earliest_begin[job])), model.setup_between(machine, previous, job)
    start = earliest_start(model, machine, begin, setup, time, rate, arrival)
    if model.fixed_start is not None and model.is_fixed[job]:
        start = max(start, float(model.fixed_start[job]))
    return start, completion_time(model, machine, start, time, rate)


def arrival_time(model: Model, row: int, ends: Mapping[int, float]) -> float:
    """When the work of all an operation's predecessors has reached it. `ends` has their ends, by row."""
    lag = model.lag
    return max(
        (ends[each] + (0.0 if lag is None else lag[each]) for each in model.predecessors[row]), default=0.0
    )
