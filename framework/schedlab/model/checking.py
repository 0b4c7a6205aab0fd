"""The trusted check: verifies a schedule and computes its objectives, sharing no code with solvers."""

import math

from schedlab.errors import CheckError
from schedlab.model.crisp import OBJECTIVES, Model
from schedlab.model.precedence_order import Placement, common_job_order, in_precedence_order
from schedlab.model.resources import Hold, holds_of, overloads
from schedlab.model.schedule import Schedule, with_tolerance
from schedlab.model.timing import arrival_time, completion_time, earliest_start


def check(model: Model, schedule: Schedule) -> dict[str, float]:
    """Every objective of a schedule. Raises `CheckError` if it is infeasible or its claims are wrong."""
    _check_contents(model, schedule)
    placements = in_precedence_order(model, schedule)
    _require(len(placements) == len(schedule.operations), "the machines' orders contradict the routes")
    if model.routes and model.routes.permutation:
        _require(
            common_job_order(model, placements) is not None, "all machines must take the jobs in one order"
        )
    values, ends = dict.fromkeys(OBJECTIVES, 0.0), {-1: 0.0}
    holds: list[Hold] = []
    for placement in placements:
        operation, row, k, previous = placement
        setup, ends[row] = model.setup_between(k, previous, row), operation.end
        begin = max(ends[previous], model.earliest_begin[row])
        own = holds_of(model, row, k, setup, operation.start, operation.end) if model.has_resources else []
        _check_times(model, placement, begin, setup, arrival_time(model, row, ends), model.idle or bool(own))
        holds += own
        values["setup_time"] += setup
        values["machine_cost"] += model.machine_cost[row, k]
    for group in overloads(model, holds):
        jobs, last = ", ".join(model.label(each.row) for each in group), group[-1]
        _require(
            False, f"jobs {jobs} need more of the resource {last.resource} than there is, at {last.begin}"
        )

    job_number = {job: j for j, job in enumerate(model.jobs)}
    for job, end in schedule.job_ends().items():
        j = job_number[job]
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
        values["net_revenue"] += model.revenue[j]

    values["net_revenue"] -= values["weighted_tardiness"]
    for objective in model.custom_objectives:
        values[objective.name] = objective.function(model, schedule)
        _require(math.isfinite(values[objective.name]), f"{objective.name} is not a finite number")
    for name, claimed in schedule.objectives.items():
        agrees = math.isclose(claimed, values[name], rel_tol=1e-6, abs_tol=1e-5)
        _require(agrees, f"the solver claims {name} = {claimed}, but it is {values[name]}")
    return {name: float(value) for name, value in values.items()}


def _check_contents(model: Model, schedule: Schedule) -> None:
    """Checks that every job is there, whole or not at all, and on known machines."""
    rejected, machines = set(schedule.rejected), set(model.machines)
    is_whole = sorted(each.key for each in schedule.operations) == sorted(
        key for key in model.keys if key[0] not in rejected
    )
    are_jobs = len(rejected) == len(schedule.rejected) and rejected <= set(model.jobs)
    _require(is_whole and are_jobs, "each job must be scheduled or rejected exactly once")
    _require(model.optional or not rejected, "no job may be rejected in this model")
    for job, machine, _, _ in schedule.operations:
        _require(machine in machines, f"job {job} is on the unknown machine {machine}")
    for row, (job, _) in enumerate(model.keys if rejected else ()):
        _require(not (model.is_fixed[row] and job in rejected), f"job {job} is fixed, and can't be rejected")
        for other, _ in map(model.keys.__getitem__, model.predecessors[row]):
            _require(
                job in rejected or other not in rejected, f"job {job} waits for the rejected job {other}"
            )


def _check_times(
    model: Model, placement: Placement, begin: float, setup: float, arrival: float, may_wait: bool
) -> None:
    """Checks the start and end of an operation whose setup may begin at `begin`."""
    (_, machine, start, end), row, k, _ = placement
    time, rate, it = model.processing_time[row, k], model.deterioration_rate[row], model.describe(row)
    _require(math.isfinite(time), f"machine {machine} can't run {it}")
    _require(math.isfinite(start), f"{it} has no start")
    earliest = earliest_start(model, k, begin, setup, time, rate, arrival)
    _require(_same(start, earliest) or start > earliest, f"{it} starts before {earliest}")
    if model.fixed_start is not None and model.is_fixed[row]:
        _require(_same(start, model.fixed_start[row]), f"{it} is fixed at {model.fixed_start[row]}")
    else:
        _require(_same(start, earliest) or may_wait, f"{it} waits, but idle is false")
    allowed = earliest_start(model, k, start, 0.0, time, rate)
    _require(_same(start, allowed), f"{it} starts in a break, or runs into one that it must avoid")
    expected = completion_time(model, k, start, time, rate)
    _require(_same(end, expected), f"{it} ends at {end}, not at {expected}")


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-11, abs_tol=1e-7)


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise CheckError(f"The trusted check refused a schedule: {fault}.")
