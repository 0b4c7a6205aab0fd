"""What reports say about one operation: its facts, its neighbours on the route, and its working time."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from schedlab.errors import listing
from schedlab.model.schedule import Operation, with_tolerance
from schedlab.solving.result import Result


class Links(NamedTuple):
    """The operations that must end right before one starts, and those that wait for it."""

    before: list[Operation]
    after: list[Operation]


def facts_of(result: Result, operation: Operation) -> dict[str, Any]:
    """Its setup, family and so on, with its job's due date and tardiness."""
    if operation.job not in result.jobs:
        return {}
    return {**result.jobs[operation.job], **result.details_of(operation)}


def open_operations(result: Result) -> list[Operation]:
    """Those that have not ended by the time from which the result was planned."""
    operations = result.schedule.operations if result.schedule else ()
    return [each for each in operations if not result.now or each.end > with_tolerance(result.now)]


def route_links(result: Result) -> dict[tuple[str, str], Links]:
    """By the key of each operation that has any."""
    assert result.schedule is not None
    scheduled = {each.key: each for each in result.schedule.operations}
    links: dict[tuple[str, str], Links] = defaultdict(lambda: Links([], []))
    for key, operation in scheduled.items():
        job, own = result.jobs.get(operation.job), facts_of(result, operation).get("after", [])
        if job is None:
            continue
        if operation.operation and result.details_of(operation).get("after"):
            before = [(operation.job, name) for name in own]
        else:
            before = [
                (other, name) for other in job.get("after", ()) for name in _last_operations(result, other)
            ]
        for each in before:
            links[key].before.append(scheduled[each])
            links[each].after.append(operation)
    return dict(links)


def _last_operations(result: Result, job: str) -> list[str]:
    operations = result.jobs[job].get("operations", {})
    followed = {name for each in operations.values() for name in each.get("after", ())}
    return [name for name in operations if name not in followed] or [""]


def described(operations: list[Operation], job: str) -> str:
    """Their machines, each with the operation's name, and with its job if that is not this one."""
    return listing(
        f"{each.machine} ({each.operation if each.job == job else each.label})" for each in operations
    )


def working_intervals(
    breaks: Sequence[Sequence[float]], begin: float, end: float
) -> Iterator[tuple[float, float]]:
    """The intervals from `begin` to `end` that lie outside the breaks."""
    for pause, resumption in breaks[bisect_right(breaks, begin, key=lambda each: each[1]) :]:
        if pause >= end:
            break
        if pause > begin:
            yield begin, pause
        begin = resumption
    if begin < end:
        yield begin, end
