"""The tables that describe one result."""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from schedlab.errors import counted
from schedlab.extension.contracts import Weights
from schedlab.report.dates import when
from schedlab.report.excel import as_workbook
from schedlab.report.replan_sheets import replan_line, replan_sheets
from schedlab.report.sheet import Sheet, shown
from schedlab.solving.result import Result


def headline(result: Result) -> str:
    if result.schedule is None:
        reasons = {
            "infeasible": "No schedule meets every deadline and fixed start.",
            "unknown": "No schedule that meets every deadline and fixed start was found in the budget.",
        }
        return f"{result.status}: {result.details.get('reason', reasons[result.status])}"
    words = f"{result.status}: {'hypervolume' if result.front else 'objective'} {shown(result.objective)}"
    bound = (
        f", bound {shown(result.bound)}" if result.status != "optimal" and result.bound is not None else ""
    )
    if result.gap:
        bound += f" (at most {_rounded_up(result.gap)}% from optimal)"
    line = f"{words}{bound}, in {result.seconds:.2f} s{' (interrupted)' if result.interrupted else ''}"
    return ". ".join(filter(None, [line, result.details.get("reason")]))


def _rounded_up(percent: float) -> str:
    """To two digits, and never below the true figure."""
    step = 10.0 ** (math.floor(math.log10(percent)) - 1)
    return f"{math.ceil(percent / step - 1e-9) * step:g}"


def result_sheets(result: Result) -> list[Sheet]:
    if result.schedule is None:
        return []
    timed = [*_schedule_for_reading(result), *replan_sheets(result)]
    sheets = [_objectives(result), *(_to_the_minute(result, sheet) for sheet in timed)]
    if quoted := result.details.get("quotation"):
        note = "The rise is in the other jobs' weighted tardiness, with their weights scaled to sum to 1."
        rows = [[when(result, date), rise, quoted["weight"] * date + rise] for date, rise in quoted["curve"]]
        sheets.append(Sheet("Trade-off", ["date", "rise", "weight × date + rise"], rows, note))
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


def quotation_line(result: Result) -> str | None:
    """The answer of a quotation or of a replanning, in a sentence or two."""
    if not (quoted := result.details.get("quotation")):
        return replan_line(result)
    date = shown(when(result, quoted["date"]))
    return (
        f"Quote the due date {date} for job {quoted['job']}. "
        f"The other jobs' weighted tardiness rises by {shown(quoted['rise'])}."
    )


def schedule_sheet(result: Result) -> Sheet:
    """With dates in place of times if the data had a calendar."""
    assert result.schedule is not None
    fuzzy = ["completion", "possibility", "necessity"] * any(
        "completion" in job for job in result.jobs.values()
    )
    rows: list[list[Any]] = []
    for job, machine, start, end in result.schedule.operations:
        about = result.jobs.get(job, {})
        times = [when(result, time) for time in (start, end, about.get("due_date"))]
        vague = (
            [shown(when(result, about["completion"])), about["possibility"], about["necessity"]]
            if fuzzy
            else []
        )
        rows.append(
            [
                job,
                machine,
                about.get("family"),
                about.get("setup") or None,
                *times,
                about.get("tardiness"),
                result.weights.jobs.get(job),
                *vague,
            ]
        )
    header = ["job", "machine", "family", "setup", "start", "end", "due_date", "tardiness", "weight", *fuzzy]
    rows += [[job, "rejected", *[None] * (len(header) - 2)] for job in result.schedule.rejected]
    return Sheet("Schedule", header, rows).without_empty_columns()


def _schedule_for_reading(result: Result) -> list[Sheet]:
    """Six dates are too wide for one row, so fuzzy ends with dates get a table of their own."""
    whole = schedule_sheet(result)
    if result.calendar is None or "completion" not in whole.header:
        return [whole]
    assert result.schedule is not None
    jobs = [(each.job, result.jobs[each.job]) for each in result.schedule.operations]
    rows = [
        [job, *when(result, about["completion"]), about["possibility"], about["necessity"]]
        for job, about in jobs
    ]
    header = ["job", "earliest", "likely", "latest", "possibility", "necessity"]
    note = "Possibility and necessity are those of ending by the due date, from 0 to 1."
    crisp = whole.with_columns(range(whole.header.index("completion")))
    return [crisp, Sheet("When the jobs may end", header, rows, note).without_empty_columns()]


def _to_the_minute(result: Result, sheet: Sheet) -> Sheet:
    """Seconds are noise to a reader whose times are in hours or more. Exports keep them."""
    if result.calendar is None or result.calendar["time_unit"] in ("seconds", "minutes"):
        return sheet

    def rounded(cell: Any) -> Any:
        if not isinstance(cell, datetime) or cell.year == datetime.max.year:
            return cell
        return (cell + timedelta(seconds=30)).replace(second=0, microsecond=0)

    return replace(sheet, rows=[list(map(rounded, row)) for row in sheet.rows])


def workbook(result: Result) -> bytes:
    """The schedule for Excel: all of it, then a work list per machine, then what a replanning changed."""
    whole, lists = schedule_sheet(result), []
    assert result.schedule is not None
    for machine in result.schedule.sequences() if "machine" in whole.header else ():
        rows = [row for row, each in zip(whole.rows, result.schedule.operations) if each.machine == machine]
        others = [k for k, name in enumerate(whole.header) if name != "machine"]
        lists.append(Sheet(machine, whole.header, rows).with_columns(others))
    return as_workbook(
        [replace(whole, title="schedule"), *(lists if len(lists) > 1 else ()), *replan_sheets(result)]
    )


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
