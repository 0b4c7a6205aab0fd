"""The tables that describe one result."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from schedlab.errors import counted
from schedlab.extension.contracts import Weights
from schedlab.model.time_axis import TimeAxis
from schedlab.report.sheet import Sheet, shown
from schedlab.solving.result import Result


def headline(result: Result) -> str:
    if result.schedule is None:
        reasons = {
            "infeasible": "No schedule meets every deadline.",
            "unknown": "No schedule that meets every deadline was found in the budget.",
        }
        return f"{result.status}: {result.details.get('reason', reasons[result.status])}"
    words = f"{result.status}: {'hypervolume' if result.front else 'objective'} {shown(result.objective)}"
    bound = (
        f", bound {shown(result.bound)}" if result.status != "optimal" and result.bound is not None else ""
    )
    return f"{words}{bound}, in {result.seconds:.2f} s{' (interrupted)' if result.interrupted else ''}"


def result_sheets(result: Result) -> list[Sheet]:
    if result.schedule is None:
        return []
    sheets = [_objectives(result), schedule_sheet(result)]
    if quoted := result.details.get("quotation"):
        note = "The rise is in the other jobs' weighted tardiness, with their weights scaled to sum to 1."
        rows = [[_when(result, date), rise, quoted["weight"] * date + rise] for date, rise in quoted["curve"]]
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
    if not (quoted := result.details.get("quotation")):
        return None
    date = shown(_when(result, quoted["date"]))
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
        times = [_when(result, time) for time in (start, end, about.get("due_date"))]
        vague = (
            [shown(_when(result, about["completion"])), about["possibility"], about["necessity"]]
            if fuzzy
            else []
        )
        rows.append(
            [
                job,
                machine,
                about.get("setup") or None,
                *times,
                about.get("tardiness"),
                result.weights.jobs.get(job),
                *vague,
            ]
        )
    header = ["job", "machine", "setup", "start", "end", "due_date", "tardiness", "weight", *fuzzy]
    rows += [[job, "rejected", *[None] * (len(header) - 2)] for job in result.schedule.rejected]
    return Sheet("Schedule", header, rows).without_empty_columns()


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


def _when(result: Result, time: Any) -> Any:
    if isinstance(time, list):
        return [_when(result, each) for each in time]
    if result.calendar is None or time is None:
        return time
    return (
        TimeAxis(datetime.fromisoformat(result.calendar["start"]), result.calendar["time_unit"]).date(time)
        or time
    )
