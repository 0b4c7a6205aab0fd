"""What a result says about each job and each of its operations, beyond the schedule's times."""

from typing import NotRequired, TypedDict

import numpy as np

from schedlab.model.crisp import Model
from schedlab.model.instance import Instance
from schedlab.model.replay import Step, job_ends, replay, steps
from schedlab.model.resources import crew_of
from schedlab.model.schedule import Schedule, with_tolerance


class OperationDetails(TypedDict):
    """The optional keys are there if the model has what they describe."""

    setup: float
    fixed: NotRequired[bool]
    family: NotRequired[str]
    setup_begin: NotRequired[float]
    """Under a calendar, where a break may lie within the setup."""
    after: NotRequired[list[str]]
    """The operations of the same job that it follows. For a job, the jobs that it waits for."""
    lag: NotRequired[float]
    resources: NotRequired[list[str]]
    """Those that it holds from its start to its end."""
    setup_resource: NotRequired[str]
    """The one that its setup holds."""


class JobDetails(OperationDetails):
    """A scheduled job in `Result.jobs`.

    A job without a route is its own operation, and has those keys too.
    """

    due_date: float | None
    tardiness: float
    customer: NotRequired[str]
    quantity: NotRequired[str]
    completion: NotRequired[list[float]]
    """For fuzzy data: the triangular completion time, and the degrees to which it meets the due date."""
    possibility: NotRequired[float]
    necessity: NotRequired[float]
    operations: NotRequired[dict[str, OperationDetails]]
    """By name, in the order of the route. The job's `setup` is then the sum of theirs."""


def job_details(instance: Instance, model: Model, schedule: Schedule) -> dict[str, JobDetails]:
    """Each scheduled job's setup, due date and tardiness.

    With fuzzy data, also its fuzzy completion time, and the possibility and necessity of being on time.
    """
    plan, ends = list(steps(model, schedule)), schedule.job_ends()
    details: dict[str, JobDetails] = {}
    for step in plan:
        job, name = step.operation.key
        due, own = float(model.due_date[step.job]), _operation_details(model, step)
        late = ends[job] - due if ends[job] > with_tolerance(due) else 0.0
        of_job = details.setdefault(
            job, {"setup": 0.0, "due_date": due if due < np.inf else None, "tardiness": late}
        )
        if "customer" in (paperwork := instance.paperwork.get(job, {})):
            of_job["customer"] = paperwork["customer"]
        if "quantity" in paperwork:
            of_job["quantity"] = paperwork["quantity"]
        if name:
            of_job["setup"] += step.setup
            of_job.setdefault("operations", {})[name] = own
        else:
            of_job.update(own)
        if model.routes and model.routes.job_after[step.job]:
            of_job["after"] = [model.jobs[j] for j in model.routes.job_after[step.job]]

    def fuzzy_value(name: str, index: tuple[int, ...]) -> np.ndarray:
        return np.array([values[index] for values in instance.triangle(name)])

    for j, end in job_ends(replay(model, plan, fuzzy_value) if instance.fuzzy_numbers else ()).items():
        dates = fuzzy_value("due_date", (j,))
        details[model.jobs[j]] |= {
            "completion": end.tolist(),
            "possibility": _degree(dates[2] - end[0], dates[1] - end[1]),
            "necessity": _degree(dates[1] - end[1], dates[0] - end[2]),
        }
    return details


def _operation_details(model: Model, step: Step) -> OperationDetails:
    details: OperationDetails = {"setup": step.setup}
    if model.is_fixed[step.row]:
        details["fixed"] = True
    if model.family:
        details["family"] = model.family[step.row]
    if model.has_breaks:
        details["setup_begin"] = model.calendars[step.machine].before_work(step.operation.start, step.setup)
    if after := [model.keys[row][1] for row in model.predecessors[step.row] if model.job_of[row] == step.job]:
        details["after"] = after
    if model.lag is not None and model.lag[step.row]:
        details["lag"] = float(model.lag[step.row])
    if model.resource and model.resource[step.row]:
        details["resources"] = list(model.resource[step.row])
    if crew := crew_of(model, step.machine, step.setup):
        details["setup_resource"] = crew
    return details


def _degree(most: float, least: float) -> float:
    """The possibility or necessity that a slack is at least 0, if it falls linearly from most to least."""
    if least >= -1e-7:
        return 1.0
    return float(max(most, 0.0) / (most - least)) if most > 0 else 0.0
