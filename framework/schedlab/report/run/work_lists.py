"""Work lists: each machine's open work, day by day."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import groupby
from typing import Any, NamedTuple

from schedlab.model.schedule import Operation
from schedlab.report.dates import as_date
from schedlab.report.operations import described, facts_of, open_operations, route_links, working_intervals
from schedlab.report.sheet import Sheet
from schedlab.solving.result import Result

MOST_DAYS = 31
HEADER = [
    *("job", "operation", "machine", "customer", "quantity", "family", "setup", "setup_resource", "resource"),
    *("start", "end", "comes_from", "goes_to", "due_date", "tardiness", "weight"),
]


class WorkList(NamedTuple):
    """One machine's operations of one day. Without dates, `day` is empty, and it has them all."""

    machine: str
    day: str
    rows: list[list[Any]]


def work_lists(result: Result, on_every_day: bool = False) -> list[WorkList]:
    """From the plan's now on. An operation is listed on its first day, or on every day that it runs."""
    assert result.schedule is not None
    links, rows = route_links(result), dict[str, list[tuple[str, list[Any]]]]()
    ends = result.schedule.job_ends()
    for each in open_operations(result):
        about = facts_of(result, each)
        row: list[Any] = [each.job, each.operation or None, each.machine]
        row += [
            about.get(name) or None for name in ("customer", "quantity", "family", "setup", "setup_resource")
        ]
        row += [", ".join(about.get("resources", ())) or None, *as_date(result, [each.start, each.end])]
        row += [described(others, each.job) or None for others in links.get(each.key, ([], []))]
        row += [
            as_date(result, about.get("due_date")),
            about.get("tardiness") if each.end == ends[each.job] else None,
        ]
        row.append(result.weights.jobs.get(each.job))
        days = _days_of(result, each)[: MOST_DAYS if on_every_day else 1]
        rows.setdefault(each.machine, []).extend((day, row) for day in days)
    return [
        WorkList(machine, day, [row for _, row in group])
        for machine, own in rows.items()
        for day, group in groupby(own, key=lambda each: each[0])
    ]


def machine_sheets(result: Result) -> Iterator[Sheet]:
    """For Excel: a sheet for each machine, on which each day begins a page."""
    for machine, group in groupby(work_lists(result), key=lambda each: each.machine):
        days = [each.rows for each in group]
        sheet = Sheet(machine, HEADER, [row for rows in days for row in rows]).without_empty_columns()
        yield replace(sheet, page_lengths=[len(rows) for rows in days])


def _days_of(result: Result, operation: Operation) -> list[str]:
    """Those on which it is worked on."""
    breaks, start = (
        result.details.get("breaks", {}).get(operation.machine, []),
        max(operation.start, result.now),
    )
    days = []
    for period in [*working_intervals(breaks, start, operation.end)] or [(start, start)]:
        begin, end = as_date(result, list(period))
        if not isinstance(begin, datetime) or not isinstance(end, datetime):
            return [""]
        later = (max(begin, end - timedelta(seconds=1)).date() - begin.date()).days
        days += [begin + timedelta(days=k) for k in range(min(later, MOST_DAYS) + 1)]
    return list(dict.fromkeys(f"{day:%A} {day.day} {day:%B %Y}" for day in days))
