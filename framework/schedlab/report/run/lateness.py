"""Says in words why an order is late, and who would pay for having it on time."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from schedlab.errors import counted, listing
from schedlab.model import Model
from schedlab.model.lateness import Lateness, Limit, Wait
from schedlab.report.dates import as_date, format_duration, format_time
from schedlab.report.sheet import Rounded, Sheet
from schedlab.solving.result import Result, delays

MOST_NAMED = 5
_WAITS: dict[Wait, str] = {
    "job": "for {names}",
    "predecessor": "for {names} to be finished first",
    "changeover": "for changeovers on {names}",
    "resource": "for the resource {names}",
    "downtime": "for downtime of {names}",
    "break": "for breaks between the shifts of {names}",
    "idle": "while {names} stood idle, waiting for other work or for a fixed start",
}


def reason(result: Result, model: Model, late: Lateness) -> str:
    """What no schedule could have avoided, and then what it waited for, the longest wait first."""
    sentences = [_limit(result, model, late, each) for each in late.limits]
    if late.unavoidable:
        sentences.append(
            f"Even alone in the plant it would be {format_duration(result, late.unavoidable)} late."
        )
    if late.waits:
        sentences.append(f"It waited {'; '.join(_waits(result, late))}.")
    return " ".join(sentences) or "The plan lets it end late, since that serves the goal."


def _limit(result: Result, model: Model, late: Lateness, limit: Limit) -> str:
    job = model.jobs.index(late.job)
    rows, due = model.job_of == job, float(model.due_date[job])
    if limit == "fixed start":
        assert model.fixed_start is not None
        start = float(model.fixed_start[rows & model.is_fixed].max())
        how = "Its work began" if start < model.now else "Its start is fixed"
        return f"{how} at {format_time(result, start)}."
    if limit == "release":
        return (
            f"Its material comes too late: it is released at {format_time(result, model.release_date[job])}."
        )
    if limit == "predecessors":
        assert model.routes is not None
        return (
            f"It can't start until {listing(model.jobs[j] for j in model.routes.job_after[job])} is finished."
        )
    if limit == "begun work":
        return "Work that has begun holds its machines, and can't be moved."
    if due <= model.now and not model.is_fixed[rows].any():
        return f"It was due at {format_time(result, due)}, and is overdue before it can start."
    work = format_duration(result, float(model.processing_time[rows].min(axis=1).sum()))
    hours = "in the working hours " * model.has_breaks
    return f"Its own work of {work} doesn't fit {hours}before {format_time(result, due)}."


def _waits(result: Result, late: Lateness) -> Iterator[str]:
    for cause, times in sorted(late.waits.items(), key=lambda each: -sum(each[1].values())):
        names = listing(sorted(times, key=lambda name: -times[name]), MOST_NAMED)
        yield f"{format_duration(result, sum(times.values()))} {_WAITS[cause].format(names=names)}"


def reasons_sheet(result: Result, model: Model, found: Sequence[Lateness]) -> Sheet:
    rows = [
        [x.job, Rounded(x.tardiness, 2), Rounded(x.unavoidable, 2), reason(result, model, x)] for x in found
    ]
    unit = f" Times are in {result.calendar['time_unit']}." if result.calendar else ""
    note = f"Unavoidable is how late the order would be if it had the plant to itself.{unit}"
    return Sheet("Why orders are late", ["job", "tardiness", "unavoidable", "reason"], rows, note)


def delays_sheet(result: Result, delayed: Sequence[Mapping[str, Any]]) -> Sheet:
    """`delayed` is from `delays`."""
    rows = [
        [
            each["job"],
            *as_date(result, [each["old_end"], each["end"], each["due_date"]]),
            Rounded(each["end"] - max(each["old_end"], each["due_date"]), 2),
        ]
        for each in delayed
    ]
    unit = f" ({result.calendar['time_unit']})" if result.calendar else ""
    return Sheet(
        "Orders that it delays", ["job", "old end", "end", "due date", f"added lateness{unit}"], rows
    )


def on_time_line(before: Result, after: Result, job: str) -> str:
    """`after` is the result with the job's due date as its deadline."""
    if after.schedule is None:
        why = after.details.get("reason") or "Work that is fixed, or other deadlines, stand in its way."
        return f"No schedule was found that has {job} on time. {why}"
    if job not in after.jobs:
        return f"To have {job} on time costs the others more than it earns, so it would be rejected."
    lead = f"{job} can be on time."
    if tardiness := after.jobs[job]["tardiness"]:
        lead = f"{job} can't be on time: at best it is {format_duration(after, tardiness)} late."
    payers = [each["job"] for each in delays(before, after)]
    rejected = [each for each in after.schedule.rejected if each in before.jobs]
    cost = f"{counted(len(payers), 'order')} would pay for it: {listing(payers)}." if payers else ""
    cost += f" {listing(rejected)} would be rejected." if rejected else ""
    return f"{lead} {cost.strip() or 'No other order would be later for it.'}"
