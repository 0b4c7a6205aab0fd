"""Paper for the shop floor: each machine's open work, day by day, for the browser and for Excel."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from schedlab.model.calendar import SECONDS
from schedlab.model.schedule import Operation
from schedlab.report.dates import as_date, format_time
from schedlab.report.gantt.html import gantt_html
from schedlab.report.gantt.timeline import Timeline
from schedlab.report.html import template
from schedlab.report.operations import described, facts_of, open_operations, route_links, working_intervals
from schedlab.report.sheet import Sheet, shown
from schedlab.solving.result import Result

BARS_PER_ROW = 28
"""About so many can be told apart across a sheet of paper."""
MOST_CHARTS, MOST_DAYS = 40, 31
_HEADER = [
    *("job", "operation", "machine", "customer", "quantity", "family", "setup", "setup_resource", "resource"),
    *("start", "end", "comes_from", "goes_to", "due_date", "tardiness", "weight"),
]
_ON_PAPER = {"job": "order", "setup": "changeover", "setup_resource": "set up by", "resource": "needs"}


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
        sheet = Sheet(machine, _HEADER, [row for rows in days for row in rows]).without_empty_columns()
        yield replace(sheet, page_lengths=[len(rows) for rows in days])


def print_page(name: str, result: Result) -> bytes:
    """The Gantt chart, in as many parts as its labels need, and then a page for each machine and day."""
    pages = [(each, _for_paper(result, each)) for each in work_lists(result, on_every_day=True)]
    charts = [gantt_html(each, folded=each.closed, is_printed=True) for each in _parts(result)]
    as_of = f"As planned at {format_time(result, result.now)}" if result.now else ""
    page = template("paper.html").render(name=name, charts=charts, pages=pages, as_of=as_of)
    return page.encode(errors="replace")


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


def _for_paper(result: Result, work: WorkList) -> Sheet:
    """Times are to the minute, and have their day only if that is another."""

    def cell(name: str, value: Any) -> Any:
        if isinstance(value, datetime) and value.year < datetime.max.year:
            value += timedelta(seconds=30)
            is_today = name != "due_date" and work.day.startswith(f"{value:%A} {value.day} {value:%B}")
            return f"{value:%H:%M}" if is_today else f"{value:%a} {value.day} {value:%b %H:%M}"
        if name == "setup" and value and result.calendar:
            return f"{shown(round(value * SECONDS[result.calendar['time_unit']] / 60, 1))} min"
        return value

    rows = [[cell(name, value) for name, value in zip(_HEADER, row)] for row in work.rows]
    sheet = Sheet(work.machine, [_ON_PAPER.get(name, name.replace("_", " ")) for name in _HEADER], rows)
    kept = [k for k, name in enumerate(_HEADER) if name not in ("machine", "tardiness", "weight")]
    return sheet.with_columns(kept).without_empty_columns()


def _parts(result: Result) -> list[Timeline]:
    """From now on. Each part ends at a midnight, if there are dates."""
    whole = Timeline.of(result, row_per_job=False)
    rows = [
        [bar.start for bar in whole.bars if bar.row == row and bar.end > result.now]
        for row in range(len(whole.rows))
    ]
    starts = max(rows, key=len, default=[])
    cuts = starts[:: max(BARS_PER_ROW, len(starts) // MOST_CHARTS + 1)][1:]
    if axis := whole.axis:
        midnights = ((axis.date(cut) or axis.start).replace(hour=0, minute=0, second=0) for cut in cuts)
        cuts = [*map(axis.time, midnights)]
    first = max(whole.first, result.now)
    edges = sorted({first, *(cut for cut in cuts if cut > first), max(first, whole.last)})
    return [whole.within(begin, end) for begin, end in pairwise(edges)]
