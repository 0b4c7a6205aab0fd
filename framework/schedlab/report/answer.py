"""What a planner asks first of a schedule: what is late, and when all is done."""

from typing import NamedTuple

from schedlab.report.dates import when
from schedlab.report.sheet import Rounded, Sheet, shown
from schedlab.report.timeline import duration, moment
from schedlab.solving.result import Result

MOST_OBJECTIVES = 4


class KeyFigure(NamedTuple):
    name: str
    value: str
    is_alarming: bool = False


def key_figures(result: Result) -> list[KeyFigure]:
    if result.schedule is None:
        return []
    operations, rejected = result.schedule.operations, result.schedule.rejected
    delays = [about["tardiness"] for about in result.jobs.values() if about.get("tardiness")]
    figures = [KeyFigure("late orders", f"{len(delays):,} of {len(operations):,}", bool(delays))]
    if delays:
        figures.append(KeyFigure("longest delay", duration(result, max(delays))))
    if rejected:
        figures.append(KeyFigure("rejected orders", f"{len(rejected):,}", True))
    if operations:
        figures.append(KeyFigure("all done", moment(result, max(each.end for each in operations))))
    if setups := sum(about.get("setup", 0.0) for about in result.jobs.values()):
        figures.append(KeyFigure("all setups", duration(result, setups)))
    for name, value in list(result.objectives.items())[:MOST_OBJECTIVES]:
        figures.append(KeyFigure(name.replace("_", " "), shown(round(value, 3) if value > 1 else value)))
    return figures


def orders_sheet(result: Result, only_late: bool = False) -> Sheet:
    """The latest orders first, and the others by their starts."""
    assert result.schedule is not None
    rows = []
    delays = {job: about.get("tardiness") or 0.0 for job, about in result.jobs.items()}
    ordered = sorted(result.schedule.operations, key=lambda each: (-delays.get(each.job, 0.0), each.start))
    for job, machine, start, end in ordered:
        about = result.jobs.get(job, {})
        if (delay := delays.get(job)) or not only_late:
            late = Rounded(delay, 2 if delay >= 0.01 else None) if delay else None
            times = when(result, [start, end, about.get("due_date")])
            rows.append([job, late, machine, about.get("family"), *times, result.weights.jobs.get(job)])
    unit = f" ({result.calendar['time_unit']})" if result.calendar else ""
    header = ["job", f"late by{unit}", "machine", "family", "start", "end", "due date", "weight"]
    return Sheet("Late orders" if only_late else "Orders", header, rows).without_empty_columns()
