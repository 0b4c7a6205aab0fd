"""The trusted check: verifies a schedule and computes its objectives, sharing no code with solvers."""

import math

from schedlab.errors import CheckError
from schedlab.model.crisp import OBJECTIVES, Model
from schedlab.model.schedule import Operation, Schedule, with_tolerance
from schedlab.model.timing import completion_time, earliest_start


def check(model: Model, schedule: Schedule) -> dict[str, float]:
    """Every objective of a schedule. Raises `CheckError` if it is infeasible or its claims are wrong."""
    listed = [operation.job for operation in schedule.operations] + list(schedule.rejected)
    _require(sorted(listed) == sorted(model.jobs), "each job must be scheduled or rejected exactly once")
    _require(model.optional or not schedule.rejected, "no job may be rejected in this model")
    job_number = {job: j for j, job in enumerate(model.jobs)}
    machine_number = {machine: k for k, machine in enumerate(model.machines)}
    values = dict.fromkeys(OBJECTIVES, 0.0)
    last: dict[str, tuple[int, float]] = {}

    for job in schedule.rejected:
        _require(not model.is_fixed[job_number[job]], f"job {job} is fixed, and can't be rejected")
    for operation in schedule.operations:
        job, machine, _, end = operation
        _require(machine in machine_number, f"job {job} is on the unknown machine {machine}")
        j, k = job_number[job], machine_number[machine]
        previous, free = last.get(machine, (-1, 0.0))
        last[machine] = j, end
        setup = model.setup_between(k, previous, j)
        _check_times(model, operation, j, k, max(free, model.earliest_begin[j]), setup)
        _require(end <= with_tolerance(model.deadline[j]), f"job {job} misses its deadline")

        due, weight = model.due_date[j], model.weight[j]
        if end > with_tolerance(due):
            values["weighted_tardiness"] += weight * (end - due)
            values["weighted_tardy_jobs"] += weight
            values["max_tardiness"] = max(values["max_tardiness"], end - due)
        elif due < math.inf and due > with_tolerance(end):
            values["weighted_earliness"] += model.earliness_weight[j] * (due - end)
        values["weighted_completion"] += weight * end
        values["flow_time"] += end - model.release_date[j]
        values["makespan"] = max(values["makespan"], end)
        values["setup_time"] += setup
        values["machine_cost"] += model.machine_cost[j, k]
        values["net_revenue"] += model.revenue[j]

    values["net_revenue"] -= values["weighted_tardiness"]
    for objective in model.custom_objectives:
        values[objective.name] = objective.function(model, schedule)
        _require(math.isfinite(values[objective.name]), f"{objective.name} is not a finite number")
    for name, claimed in schedule.objectives.items():
        agrees = math.isclose(claimed, values[name], rel_tol=1e-6, abs_tol=1e-5)
        _require(agrees, f"the solver claims {name} = {claimed}, but it is {values[name]}")
    return {name: float(value) for name, value in values.items()}


def _check_times(model: Model, operation: Operation, j: int, k: int, begin: float, setup: float) -> None:
    """Checks the start and end of job j on machine k, whose setup may begin at `begin`."""
    job, machine, start, end = operation
    time, rate = model.processing_time[j, k], model.deterioration_rate[j]
    _require(math.isfinite(time), f"machine {machine} can't run job {job}")
    _require(math.isfinite(start), f"job {job} has no start")
    earliest = earliest_start(model, k, begin, setup, time, rate)
    _require(_same(start, earliest) or start > earliest, f"job {job} starts before {earliest}")
    if model.fixed_start is not None and model.is_fixed[j]:
        _require(_same(start, model.fixed_start[j]), f"job {job} is fixed at {model.fixed_start[j]}")
    else:
        _require(_same(start, earliest) or model.idle, f"job {job} waits, but idle is false")
    allowed = earliest_start(model, k, start, 0.0, time, rate)
    _require(_same(start, allowed), f"job {job} starts in a break, or runs into one that it must avoid")
    expected = completion_time(model, k, start, time, rate)
    _require(_same(end, expected), f"job {job} ends at {end}, not at {expected}")


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-11, abs_tol=1e-7)


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise CheckError(f"The trusted check refused a schedule: {fault}.")
