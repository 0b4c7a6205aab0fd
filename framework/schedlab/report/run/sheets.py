"""The tables of one result: objectives, schedule, orders, weights, and what a replanning changed."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from schedlab.errors import counted
from schedlab.extension.contracts import Weights
from schedlab.model.schedule import Operation
from schedlab.report.dates import as_date
from schedlab.report.operations import described, facts_of, open_operations, route_links
from schedlab.report.run.lateness import delays_sheet
from schedlab.report.run.work_lists import machine_sheets
from schedlab.report.sheet import Rounded, Sheet, as_workbook, shown
from schedlab.solving.result import Result

STATUS_BY_LATENESS = {
    (False, True): "now late",
    (True, False): "now on time",
    (True, True): "still late",
    (False, False): "on time",
}
"""By whether an order was late before a replanning, and whether it is late after it."""


def result_sheets(result: Result) -> list[Sheet]:
    if result.schedule is None:
        return []
    timed = [*_schedule_for_reading(result), *replan_sheets(result)]
    sheets = [_objectives(result), *(to_the_minute(result, sheet) for sheet in timed)]
    if quoted := result.details.get("quotation"):
        note = "The rise is in the other jobs' weighted tardiness, with their weights scaled to sum to 1."
        rows = [
            [as_date(result, date), rise, quoted["weight"] * date + rise] for date, rise in quoted["curve"]
        ]
        sheets.append(Sheet("Trade-off", ["date", "rise", "weight × date + rise"], rows, note))
        if delayed := quoted.get("delayed"):
            sheets.append(to_the_minute(result, delays_sheet(result, delayed)))
    if result.front:
        rows = [
            [*each.objectives.values(), "compromise" if each == result.schedule else ""]
            for each in result.front
        ]
        sheets.append(Sheet(f"Pareto front of {counted(len(rows), 'point')}", [*result.objectives, ""], rows))
    if result.alternatives:
        orders = [
            " | ".join(" ".join(jobs) for jobs in each.sequences().values()) for each in result.alternatives
        ]
        rows = [[order, " ".join(each.rejected)] for order, each in zip(orders, result.alternatives)]
        sheets.append(Sheet("Equally good schedules", ["order", "rejected"], rows))
    return sheets


def schedule_sheet(result: Result) -> Sheet:
    """With dates in place of times if the data had a calendar.

    Under routes, a row is an operation, and only a job's last says how late it is and when it may end.
    """
    assert result.schedule is not None
    header = ["job", "operation", "machine", "family", "setup", "setup_resource", "resource", "start", "end"]
    header += ["comes_from", "goes_to", "due_date", "tardiness", "weight"]
    if is_fuzzy := any("completion" in job for job in result.jobs.values()):
        header += ["completion", "possibility", "necessity"]
    rows: list[list[Any]] = []
    links, last = route_links(result), _last_operations(result)
    for operation in result.schedule.operations:
        (job, machine, start, end), about = operation, facts_of(result, operation)
        is_last = last[job] is operation
        row = [
            job,
            operation.operation or None,
            machine,
            about.get("family") or None,
            about.get("setup") or None,
            about.get("setup_resource"),
            ", ".join(about.get("resources", ())) or None,
        ]
        row += as_date(result, [start, end])
        row += [described(each, job) or None for each in links.get(operation.key, ([], []))]
        row += [as_date(result, about.get("due_date")), about.get("tardiness") if is_last else None]
        row.append(result.weights.jobs.get(job))
        if is_fuzzy and is_last:
            row += [shown(as_date(result, about["completion"])), about["possibility"], about["necessity"]]
        rows.append(row + [None] * (len(header) - len(row)))
    rows += [[job, None, "rejected", *[None] * (len(header) - 3)] for job in result.schedule.rejected]
    return Sheet("Schedule", header, rows).without_empty_columns()


def _last_operations(result: Result) -> dict[str, Operation]:
    assert result.schedule is not None
    last = {each.job: each for each in result.schedule.operations}
    for each in sorted(result.schedule.operations, key=lambda each: (each.end, each.start)):
        last[each.job] = each
    return last


def _schedule_for_reading(result: Result) -> list[Sheet]:
    """Six dates are too wide for one row, so fuzzy ends with dates get a table of their own."""
    whole = schedule_sheet(result)
    whole = whole.with_columns(
        [k for k, name in enumerate(whole.header) if name not in ("comes_from", "goes_to")]
    )
    if result.calendar is None or "completion" not in whole.header:
        return [whole]
    assert result.schedule is not None
    jobs = [(job, result.jobs[job]) for job in result.schedule.job_ends()]
    rows = [
        [job, *as_date(result, about["completion"]), about["possibility"], about["necessity"]]
        for job, about in jobs
    ]
    header = ["job", "earliest", "likely", "latest", "possibility", "necessity"]
    note = "Possibility and necessity are those of ending by the due date, from 0 to 1."
    crisp = whole.with_columns(range(whole.header.index("completion")))
    return [crisp, Sheet("When the jobs may end", header, rows, note).without_empty_columns()]


def to_the_minute(result: Result, sheet: Sheet) -> Sheet:
    """Rounds dates to the minute if the time unit is hours or longer. Exports keep the seconds."""
    if result.calendar is None or result.calendar["time_unit"] in ("seconds", "minutes"):
        return sheet

    def rounded(cell: Any) -> Any:
        if not isinstance(cell, datetime) or cell.year == datetime.max.year:
            return cell
        return (cell + timedelta(seconds=30)).replace(second=0, microsecond=0)

    return replace(sheet, rows=[list(map(rounded, row)) for row in sheet.rows])


def workbook(result: Result) -> bytes:
    """The schedule for Excel: all of it, then a work list per machine, then what a replanning changed."""
    whole = replace(schedule_sheet(result), title="schedule")
    return as_workbook([whole, *machine_sheets(result), *replan_sheets(result)])


def weight_sheets(weights: Weights) -> list[Sheet]:
    sheets = []
    for matrix in weights.matrices:
        measures = [
            f"{label} = {shown(matrix[key])}"
            for key, label in (("consistency_ratio", "CR"), ("G", "G"))
            if key in matrix
        ]
        rows = list(matrix.get("priorities", {}).items())
        sheets.append(
            Sheet(f"Priorities under {matrix.get('name')}", ["item", "priority"], rows, ", ".join(measures))
        )
    if weights.criteria and len(weights.matrices) != 1:
        sheets.append(Sheet("Criteria", ["criterion", "global weight"], list(weights.criteria.items())))
    return [*sheets, Sheet("Job weights", ["job", "weight"], list(weights.jobs.items()))]


def _objectives(result: Result) -> Sheet:
    scales: Mapping[str, Any] = result.score.details if result.score else {}
    columns = {
        "ideal": scales.get("ideal"),
        "nadir": scales.get("nadir"),
        "membership": result.details.get("memberships"),
    }
    rows = [
        [name, value, *((each or {}).get(name) for each in columns.values())]
        for name, value in result.objectives.items()
    ]
    note = ", ".join(
        f"{name} = {shown(value)}" for name, value in result.details.get("distances", {}).items()
    )
    return Sheet("Objectives", ["objective", "value", *columns], rows, note).without_empty_columns()


def orders_sheet(result: Result, only_late: bool = False) -> Sheet:
    """The open orders: the most tardy first, and then the others by start time.

    Under routes, it names the last machine.
    """
    assert result.schedule is not None
    rows = []
    delays = {job: about.get("tardiness") or 0.0 for job, about in result.jobs.items()}
    starts = {
        each.job: each.start for each in sorted(result.schedule.operations, key=lambda each: -each.start)
    }
    open_jobs = {each.job for each in open_operations(result)}
    ordered = sorted(
        (each for each in _last_operations(result).values() if each.job in open_jobs),
        key=lambda each: (-delays.get(each.job, 0.0), starts[each.job]),
    )
    for job, machine, _, end in ordered:
        about: Mapping[str, Any] = result.jobs.get(job, {})
        if (delay := delays.get(job)) or not only_late:
            late = Rounded(delay, 2 if delay >= 0.01 else None) if delay else None
            times = as_date(result, [starts[job], end, about.get("due_date")])
            facts = [about.get("customer"), machine, about.get("family")]
            rows.append([job, late, *facts, *times, result.weights.jobs.get(job)])
    unit = f" ({result.calendar['time_unit']})" if result.calendar else ""
    where = (
        "last machine" if len(result.jobs) < len(result.schedule.operations) and result.jobs else "machine"
    )
    header = ["job", f"late by{unit}", "customer", where, "family", "start", "end", "due date", "weight"]
    sheet = Sheet("Late orders" if only_late else "Orders", header, rows)
    return to_the_minute(result, sheet).without_empty_columns()


def replan_sheets(result: Result) -> list[Sheet]:
    if not (about := result.details.get("replan")):
        return []
    moved = [
        [
            each["job"],
            each.get("operation"),
            each["old_machine"],
            each["machine"],
            *as_date(result, [each["old_start"], each["start"]]),
        ]
        for each in about["moved"]
    ]
    promises = [
        [
            each["job"],
            *as_date(result, [each["old_end"], each["end"], each["due_date"]]),
            STATUS_BY_LATENESS[each["was_late"], each["late"]],
        ]
        for each in sorted(
            about["promises"], key=lambda each: (each["was_late"] or not each["late"], not each["late"])
        )
    ]
    sheets = [
        Sheet(
            "Orders that moved", ["job", "operation", "old_machine", "machine", "old_start", "start"], moved
        ).without_empty_columns(),
        Sheet("Promised dates that changed", ["job", "old_end", "end", "due_date", "status"], promises),
    ]
    return [sheet for sheet in sheets if sheet.rows]
