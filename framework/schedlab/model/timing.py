"""The model's rule for when one job starts and ends, in plain Python."""

import math

from schedlab.model.crisp import Model


def earliest_start(model: Model, machine: int, begin: float, setup: float, time: float, rate: float) -> float:
    """Of a job whose setup may begin at `begin`. Infinite if it must avoid breaks and never fits."""
    if not model.calendars:
        return begin + setup
    calendar = model.calendars[machine]
    ready = calendar.after_work(begin, setup)
    return calendar.first_start(ready, time, rate) if model.breaks == "avoid" else calendar.first_start(ready)


def end_of(model: Model, machine: int, start: float, time: float, rate: float) -> float:
    """Of a job with this processing time and deterioration rate."""
    if start == math.inf:
        return start
    length = time + rate * start
    return model.calendars[machine].after_work(start, length) if model.calendars else start + length


def earliest_times(model: Model, machine: int, previous: int, free: float, job: int) -> tuple[float, float]:
    """The start and end of a job that follows `previous` without waiting, unless for its fixed start.

    A fixed job that can't be ready in time gets a later start than its own.
    """
    time, rate = float(model.processing_time[job, machine]), float(model.deterioration_rate[job])
    begin, setup = max(free, float(model.earliest_begin[job])), model.setup_between(machine, previous, job)
    start = earliest_start(model, machine, begin, setup, time, rate)
    if model.fixed_start is not None and model.is_fixed[job]:
        start = max(start, float(model.fixed_start[job]))
    return start, end_of(model, machine, start, time, rate)
