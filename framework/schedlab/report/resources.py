"""What reports say about tools, operators and crews: who holds them when, and how busy they are."""

from typing import NamedTuple

import numpy as np

from schedlab.model.schedule import Operation, with_tolerance
from schedlab.report.operations import facts_of, working_intervals
from schedlab.solving.result import Result


class Use(NamedTuple):
    """An operation or its setup holds one unit from `begin` to `end`."""

    begin: float
    end: float
    operation: Operation
    is_setup: bool


def uses_by_resource(result: Result) -> dict[str, list[Use]]:
    """Each resource's uses, by their begin."""
    uses: dict[str, list[Use]] = {name: [] for name in result.details.get("resources", ())}
    for operation in result.schedule.operations if uses and result.schedule else ():
        about = facts_of(result, operation)
        if crew := about.get("setup_resource"):
            begin = about.get("setup_begin", operation.start - about["setup"])
            uses[crew].append(Use(begin, operation.start, operation, True))
        for name in about.get("resources", ()) if operation.end > with_tolerance(operation.start) else ():
            uses[name].append(Use(operation.start, operation.end, operation, False))
    return {name: sorted(own, key=lambda use: use.begin) for name, own in uses.items()}


def utilisation(result: Result) -> dict[str, float]:
    """The share of each resource's units that is held over the working time, the busiest first."""
    uses = uses_by_resource(result)
    if not any(uses.values()):
        return dict.fromkeys(uses, 0.0)
    first = min(own[0].begin for own in uses.values() if own)
    times, worked = _working_time(result, first)
    shares = dict.fromkeys(uses, 0.0)
    for name, own in uses.items():
        if own and worked[-1]:
            held = np.diff(np.interp([(use.begin, use.end) for use in own], times, worked)).sum()
            shares[name] = float(held / worked[-1] / result.details["resources"][name])
    return dict(sorted(shares.items(), key=lambda each: -each[1]))


def _working_time(result: Result, first: float) -> tuple[list[float], list[float]]:
    """Breakpoints over the whole schedule, and the time up to each in which some machine has no break."""
    assert result.schedule is not None
    operations, breaks = result.schedule.operations, result.details.get("breaks", {})
    first, last = min(first, *(each.start for each in operations)), max(each.end for each in operations)
    intervals = {
        interval
        for machine in {each.machine for each in operations}
        for interval in working_intervals(breaks.get(machine, []), first, last)
    }
    times, worked = [first], [0.0]
    for begin, end in sorted(intervals):
        if end > (begin := max(begin, times[-1])):
            times += [begin, end]
            worked += [worked[-1], worked[-1] + end - begin]
    return times, worked
