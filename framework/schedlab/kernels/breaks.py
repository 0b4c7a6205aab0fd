"""From machine time to the clock and back, for a machine with breaks.

    clock          |==shift==|  break  |==shift==|  break  |==shift==|
    machine time   |==shift==|==shift==|==shift==|

One instant of machine time is both ends of a break: a job ends before the break, and starts after it.
"""

import numpy as np

from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.layout import NEVER
from schedlab.kernels.shop import Shop


@inlined
def time_tolerance(time: float) -> float:
    """The model's tolerance on times."""
    return 1e-7 + 1e-12 * time


@inlined
def period_at(shop: Shop, machine: int, time: float) -> tuple[float, float, float]:
    """The begin, the end and the offset of the working period that holds a machine time."""
    data = shop.machines[np.uint64(machine)]
    skipped = paused = 0.0
    if time >= data.regular_from + data.work_per_cycle:
        cycles = np.floor((time - data.regular_from) / data.work_per_cycle)
        skipped, paused = cycles * data.work_per_cycle, cycles * (data.cycle - data.work_per_cycle)
    time = max(time - skipped, 0.0)
    bucket = min(data.first_bucket + time * data.buckets_per_time, data.last_bucket)
    index = shop.buckets[np.uint64(bucket)]
    while index < data.last_period and shop.periods[np.uint64(index)].end <= time:
        index += 1
    period = shop.periods[np.uint64(index)]
    return period.begin + skipped, period.end + skipped, period.offset + paused


@inlined
def start_on_clock(shop: Shop, machine: int, start: float) -> float:
    return start + period_at(shop, machine, start + time_tolerance(start))[2]


@inlined
def end_on_clock(shop: Shop, machine: int, start: float, end: float) -> float:
    return end + period_at(shop, machine, max(end - time_tolerance(end), start + time_tolerance(start)))[2]


@inner
def fit(shop: Shop, machine: int, start: float, time: float, deterioration: float) -> tuple[float, float]:
    """The start and end of a job that is ready at `start`. To avoid a break it takes a later shift."""
    while start < NEVER:
        _, period_end, offset = period_at(shop, machine, start + time_tolerance(start))
        length = time + deterioration * (start + offset)
        if not shop.rules.avoid or start + length <= period_end + time_tolerance(period_end):
            return start, min(start + length, NEVER)
        if length > shop.machines[machine].longest_period or period_end <= start:
            break
        start = period_end
    return NEVER, NEVER


@inner
def latest_fit(shop: Shop, machine: int, end: float, time: float, earliest: float) -> float:
    """The latest end, from `earliest` up to `end`, of a job that must avoid breaks."""
    while end > earliest:
        begin = period_at(shop, machine, end - time_tolerance(end))[0]
        if end - time >= begin - time_tolerance(begin):
            return end
        end = begin
    return earliest


@inner
def machine_time(shop: Shop, machine: int, time: float) -> float:
    """How long a machine has worked by a time on the clock."""
    data, periods = shop.machines[machine], shop.periods
    if time >= NEVER:
        return time
    cycles = 0.0
    if data.work_per_cycle > 0:
        cycles = max(np.floor((time - start_on_clock(shop, machine, data.regular_from)) / data.cycle), 0.0)
    time -= cycles * data.cycle
    low, high = data.first_period, data.last_period
    while low < high:
        middle = (low + high + 1) // 2
        if periods[middle].begin + periods[middle].offset <= time:
            low = middle
        else:
            high = middle - 1
    worked = min(max(time - periods[low].offset, periods[low].begin), periods[low].end)
    return worked + cycles * data.work_per_cycle


@inlined
def worked_by(shop: Shop, machine: int, time: float) -> float:
    """A time on the clock as a machine time."""
    return machine_time(shop, machine, time) if shop.rules.breaks and time > 0 else time
