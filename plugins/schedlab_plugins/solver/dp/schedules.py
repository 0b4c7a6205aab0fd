"""Converts a schedule into initial multipliers, and a shortest path into a schedule."""

from dataclasses import replace

import numpy as np

from schedlab import CheckError, Evaluator, Model, Operation, Schedule, check
from schedlab_plugins.solver.dp.costs import Costs, cost_at
from schedlab_plugins.solver.dp.time_grid import TimeGrid


def likely_order(model: Model, costs: Costs, schedule: Schedule | None) -> np.ndarray:
    """The jobs by their ends in the schedule, or by their due dates if they are rejected or may be."""
    ends = {} if schedule is None else {operation.job: operation.end for operation in schedule.operations}
    times = [ends.get(job, due) for job, due in zip(model.jobs, model.due_date.tolist())]
    by_date = costs.runs_last & np.isfinite(model.due_date)
    return np.argsort(np.where(by_date, model.due_date, times), kind="stable")


def ranks(model: Model) -> np.ndarray:
    """The jobs' ranks for breaking ties in the dominance rules.

    Any ranks are valid. The EDD order leaves the fewest paths, since it also keeps on-time jobs on time.
    """
    return np.argsort(np.lexsort((-model.weight, model.processing_time.min(axis=1), model.due_date)))


def first_multipliers(model: Model, grid: TimeGrid, costs: Costs, schedule: Schedule | None) -> np.ndarray:
    """What each job adds to the schedule's cost: its own, and the delay of the jobs after it."""
    multipliers = np.zeros(len(model.jobs))
    if schedule is None:
        return multipliers
    numbers = {job: number for number, job in enumerate(model.jobs)}
    multipliers[[numbers[job] for job in schedule.rejected]] = np.inf
    for group, machines in enumerate(grid.groups):
        for machine in machines:
            line = [each for each in schedule.operations if each.machine == model.machines[machine]]
            jobs = np.array([numbers[operation.job] for operation in line], int)
            ends = np.array([operation.end for operation in line]) / grid.step
            multipliers[jobs] = _added_costs(costs.curves[group, jobs], ends, costs.finish_rate)
    multipliers[grid.left_out] = np.inf
    return multipliers


def _added_costs(curves: np.ndarray, ends: np.ndarray, finish_rate: float) -> np.ndarray:
    lengths = curves["length"]
    near = max(lengths.sum() / max(len(ends), 1), 1.0)
    lateness = ((ends - curves["on_time"]) / (2 * near) + 0.5).clip(0, 1)
    slopes = lateness * curves["late_slope"] + (1 - lateness) * curves["early_slope"]
    delay, delays = finish_rate, np.zeros(len(ends))
    for place in reversed(range(len(ends))):
        delays[place] = max(delay + slopes[place] / 2, 0.0)
        delay = max(delay + slopes[place], 0.0)
    return cost_at(curves, ends).clip(0) + lengths * delays


def schedules_of(
    model: Model, grid: TimeGrid, costs: Costs, evaluator: Evaluator, path: np.ndarray
) -> list[Schedule]:
    """The path's order as the evaluator times it and, if machines may wait, with the path's own times."""
    path = path[::-1]
    machines = np.full(len(model.jobs), len(model.machines))
    machines[path["job"]] = [grid.groups[group][0] for group in path["group"]]
    instant = np.flatnonzero(costs.runs_first)
    late = np.flatnonzero(costs.runs_last & (machines == len(model.machines)))
    for jobs in (instant, late):
        machines[jobs] = model.processing_time[jobs].argmin(axis=1)
    order = [*instant, *path["job"], *late, *np.flatnonzero(machines == len(model.machines))]
    found = [evaluator.schedule(order, machines)]
    if grid.waits and model.idle and not grid.max_error and not len(instant):
        found.append(_as_timed(model, grid, path, machines))
    return [schedule for schedule in found if schedule is not None]


def _as_timed(model: Model, grid: TimeGrid, path: np.ndarray, machines: np.ndarray) -> Schedule | None:
    operations = []
    for job, steps in zip(path["job"].tolist(), path["end"].tolist()):
        end, machine = steps * grid.step, machines[job]
        start = end - float(model.processing_time[job, machine])
        operations.append(Operation(model.jobs[job], model.machines[machine], start, end))
    rejected = tuple(model.jobs[job] for job in np.flatnonzero(machines == len(model.machines)))
    schedule = Schedule(tuple(operations), rejected)
    try:
        return replace(schedule, objectives=check(model, schedule))
    except CheckError:
        return None  # the time grid relaxes the model, so its times may be infeasible
