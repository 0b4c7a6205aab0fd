"""Actions on a stored schedule: viewing its alternatives, pinning a job, and replanning."""

from dataclasses import replace
from datetime import datetime

from schedlab.app.work import launches, loading
from schedlab.app.work.draft import Draft, command_of
from schedlab.app.work.editing import Edit, edited
from schedlab.app.work.lab import Lab
from schedlab.app.work.preview import preview_of
from schedlab.errors import InputError
from schedlab.model.calendar import TimeAxis
from schedlab.model.job_details import job_details
from schedlab.model.reading import Reading
from schedlab.model.replay import breaks_of
from schedlab.model.schedule import Schedule
from schedlab.report.dates import time_axis
from schedlab.solving.result import Details, Result
from schedlab.solving.times import as_duration, as_time
from schedlab.tables.cells.grid import Grid, text
from schedlab.tracking.inputs import prepared_for
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.stored import StoredRun


def with_schedule(run: StoredRun, result: Result, schedule: Schedule) -> Result:
    """The result as it would be with another of its schedules, whose details are worked out again."""
    if schedule == result.schedule:
        return result
    about = run.about()
    prepared = prepared_for(RunConfig(about["config"], about["labels"]), run.source())
    details = Details(reading=result.details.get("reading", []))
    if prepared.model.calendars:
        details["breaks"] = breaks_of(prepared.model, schedule)
    jobs = job_details(prepared.instance, prepared.model, schedule)
    return replace(result, schedule=schedule, objectives=schedule.objectives, jobs=jobs, details=details)


def draft_for(lab: Lab, draft: Draft, run: StoredRun) -> Draft:
    """The tab's draft if it holds this run's data, perhaps revised since, and otherwise the run's own."""
    return draft if draft.label == loading.label_of(run) else loading.from_run(lab, run)


def with_job_pinned(lab: Lab, draft: Draft, job: str, start: str, machine: str | None) -> Draft:
    """Sets the job's `fixed_start` and `machine` cells. An empty start unpins it."""
    preview = preview_of(lab, draft)
    if (instance := preview.instance) is None or instance.reading is None or not preview.tables:
        raise InputError(preview.error or "A job can be pinned only in data that has a jobs table.")
    grid = preview.tables["jobs"]
    machines = lab.first_config(draft).plugin("problem").pose(instance).mode.machines
    cells = {"fixed_start": start and _as_cell(start, instance.calendar, grid)}
    edits = []
    if machine is not None and len(machines) > 1:
        cells["machine"] = machine
        if len(machines) > len(instance.mode.machines) and "machines" not in preview.tables:
            # A job can name one of the problem's identical machines only if the data lists them.
            edits = [Edit("machines", row, 0, name) for row, name in enumerate(["machine", *machines], 1)]
    return edited(lab, draft, [*edits, *_edits_of_job(grid, instance.reading, job, cells)])


def _as_cell(start: str, axis: TimeAxis | None, grid: Grid) -> str:
    time = as_time("The start", start, axis)
    if axis and (date := axis.date(time)):
        return f"{date:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
    return f"{time:.15g}".replace(".", grid.decimal or grid.usual_decimal or ".")


def _edits_of_job(grid: Grid, reading: Reading, job: str, values: dict[str, str]) -> list[Edit]:
    """`values` are by field. A field without a column gets one at the table's right."""
    grid, header = grid.transposed() if reading.jobs_in_columns else grid, reading.header_row or 1
    columns = {each.field or each.header: each.index for each in reversed(reading.columns)}
    body = [row for row in grid.rows if row.number > header and "job" in columns]
    if (number := next((row.number for row in body if text(row.at(columns["job"])) == job), None)) is None:
        raise InputError(f"No row of the jobs table is named {job}.")
    cells, free = [], max(each.index for each in reading.columns) + 1
    for name, value in values.items():
        if name not in columns and value:
            if any(row.at(free) != "" for row in grid.rows if row.number >= header):
                raise InputError(f"There is no room beside the jobs table. Add a column {name} to it.")
            columns[name], free = free, free + 1
            cells.append((header, columns[name], name))
        if name in columns:
            cells.append((number, columns[name], value))
    if reading.jobs_in_columns:
        cells = [(column + 1, row - 1, value) for row, column, value in cells]
    return [Edit("jobs", *cell) for cell in cells]


def planned_at(result: Result) -> str:
    """The time of the replanning that made the schedule, or else its start, as text for `--now`."""
    time, axis = result.details.get("replan", {}).get("now", 0.0), time_axis(result)
    return f"{axis.date(time):%Y-%m-%dT%H:%M:%S}".removesuffix(":00") if axis else f"{time:.15g}"


def suggested_now(result: Result) -> str:
    """The present, if it falls within the schedule."""
    if (axis := time_axis(result)) and result.schedule:
        present = datetime.now(axis.start.tzinfo)
        if 0 < axis.time(present) < max((each.end for each in result.schedule.operations), default=0):
            return f"{present:%Y-%m-%dT%H:%M}"
    return planned_at(result)


def replan(lab: Lab, draft: Draft, run: StoredRun, now: str, freeze: str) -> launches.Launch:
    """Starts a replanning with the run's methods, on the draft's data."""
    axis, freeze = time_axis(run.result()), freeze.strip() or "0"
    as_time("Now", now, axis)
    as_duration("The freeze", freeze, axis)
    data = Draft(
        choices={"data": draft.chosen("data")[:1]},
        values={key: values[:1] for key, values in draft.values.items() if key.startswith("data.")},
    )
    words = ["replan", run.run_id[:8], "--now", now, "--freeze", freeze, *data.overrides()]
    request = launches.Request(
        draft.label, command_of(words), data.overrides(), replan=[run.run_id, now, freeze]
    )
    return launches.start(lab, request)
