"""Machines' calendars as tables, from which kernels turn machine time into time on the clock."""

import numpy as np

from schedlab.kernels import layout
from schedlab.model import Model, bounds
from schedlab.model.calendar import Calendar


def pack_calendars(model: Model, machines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The working periods of all calendars, and for even buckets of machine time the first period of each."""
    if not model.has_breaks:
        machines["free"] = bounds.available_from(model)
        return np.zeros(1, layout.PERIOD), np.zeros(1, np.int64)
    periods, buckets = np.zeros(0, layout.PERIOD), np.zeros(0, np.int64)
    for calendar in dict.fromkeys(model.calendars):
        own, repeated = _periods(calendar), len(calendar.repeated_periods)
        per_time = 2 * len(own) / max(own["begin"][-1], 1e-9)
        firsts = np.searchsorted(own["end"], np.arange(2 * len(own) + 1) / per_time).clip(max=len(own) - 1)
        values = {
            "longest_period": calendar.longest_period,
            "regular_from": own["begin"][-2 * repeated] if repeated else np.inf,
            "cycle": calendar.cycle,
            "work_per_cycle": sum(end - begin for begin, end in calendar.repeated_periods),
            "buckets_per_time": per_time,
            "first_period": len(periods),
            "last_period": len(periods) + len(own) - 1,
            "first_bucket": len(buckets),
            "last_bucket": len(buckets) + len(firsts) - 1,
        }
        users = [each == calendar for each in model.calendars]
        for name, value in values.items():
            machines[name][users] = value
        periods, buckets = np.concatenate([periods, own]), np.concatenate([buckets, len(periods) + firsts])
    return periods, buckets


def machine_times(model: Model, times: np.ndarray) -> np.ndarray:
    """How long each machine has worked by each of these times (a row per time)."""
    if not model.has_breaks:
        return np.broadcast_to(times[:, None], (len(times), len(model.machines)))
    worked = {calendar: _worked(calendar, times) for calendar in set(model.calendars)}
    return np.column_stack([worked[calendar] for calendar in model.calendars])


def _worked(calendar: Calendar, times: np.ndarray) -> np.ndarray:
    periods, repeated = _periods(calendar), calendar.repeated_periods
    cycles = ((times - repeated[0][0]) // calendar.cycle).clip(0) if repeated else np.zeros(len(times))
    times = times - cycles * calendar.cycle
    last = periods[(np.searchsorted(periods["begin"] + periods["offset"], times, "right") - 1).clip(0)]
    skipped = cycles * sum(end - begin for begin, end in repeated)
    return skipped + (times - last["offset"]).clip(last["begin"], last["end"])


def _periods(calendar: Calendar) -> np.ndarray:
    """With the repeated cycle twice, so that a look-up near its end needs no special case."""
    again = [(begin + calendar.cycle, end + calendar.cycle) for begin, end in calendar.repeated_periods]
    begins, ends = np.array([*calendar.first_periods, *calendar.repeated_periods, *again]).T
    periods = np.zeros(len(begins), layout.PERIOD)
    periods["end"] = (ends - begins).cumsum()
    periods["begin"][1:] = periods["end"][:-1]
    periods["offset"] = begins - periods["begin"]
    return periods
