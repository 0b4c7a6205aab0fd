"""Actions on a stored schedule: viewing its alternatives, and replanning."""

from dataclasses import replace
from datetime import datetime

from schedlab.app.work import launches, loading
from schedlab.app.work.draft import Draft, command_of
from schedlab.app.work.lab import Lab
from schedlab.model.job_details import job_details
from schedlab.model.replay import breaks_of
from schedlab.model.schedule import Schedule
from schedlab.report.dates import time_axis
from schedlab.solving.result import Details, Result
from schedlab.solving.times import as_duration, as_time
from schedlab.tracking.inputs import prepared_for
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.stored import StoredRun


def with_schedule(run: StoredRun, result: Result, schedule: Schedule) -> Result:
    """The result as it would be with another of its schedules, whose details are worked out again."""
    if schedule == result.schedule:
        return result
    about = run.about()
    prepared = prepared_for(RunConfig(about["config"], about["labels"]), run.source())
    details = Details(
        reading=result.details.get("reading", []), data_warnings=result.details.get("data_warnings", [])
    )
    if prepared.model.calendars:
        details["breaks"] = breaks_of(prepared.model, schedule)
    jobs = job_details(prepared.instance, prepared.model, schedule)
    return replace(result, schedule=schedule, objectives=schedule.objectives, jobs=jobs, details=details)


def draft_for(lab: Lab, draft: Draft, run: StoredRun) -> Draft:
    """The tab's draft if it holds this run's data, perhaps revised since, and otherwise the run's own."""
    return draft if draft.label == loading.label_of(run) else loading.from_run(lab, run)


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
