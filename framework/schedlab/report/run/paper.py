"""The page that a planner prints for the shop floor."""

from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from schedlab.model.calendar import SECONDS
from schedlab.report.dates import format_time
from schedlab.report.gantt.html import gantt_html
from schedlab.report.gantt.timeline import Timeline
from schedlab.report.html import template
from schedlab.report.run.work_lists import HEADER, WorkList, work_lists
from schedlab.report.sheet import Sheet, shown
from schedlab.solving.result import Result

BARS_PER_ROW = 28
"""About so many can be told apart across a sheet of paper."""
MOST_CHARTS = 40
_ON_PAPER = {"job": "order", "setup": "changeover", "setup_resource": "set up by", "resource": "needs"}


def print_page(name: str, result: Result) -> bytes:
    """The Gantt chart, in as many parts as its labels need, and then a page for each machine and day."""
    pages = [(each, _for_paper(result, each)) for each in work_lists(result, on_every_day=True)]
    charts = [gantt_html(each, folded=each.closed, is_printed=True) for each in _parts(result)]
    as_of = f"As planned at {format_time(result, result.now)}" if result.now else ""
    page = template("paper.html").render(name=name, charts=charts, pages=pages, as_of=as_of)
    return page.encode(errors="replace")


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

    rows = [[cell(name, value) for name, value in zip(HEADER, row)] for row in work.rows]
    sheet = Sheet(work.machine, [_ON_PAPER.get(name, name.replace("_", " ")) for name in HEADER], rows)
    kept = [k for k, name in enumerate(HEADER) if name not in ("machine", "tardiness", "weight")]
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
