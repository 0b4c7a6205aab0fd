"""Routes as people write them in Python, and their conversion to the arrays of a `Model`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab import limits
from schedlab.errors import InputError, suggestion
from schedlab.model.arguments import Names, as_names, as_texts, distinct_names
from schedlab.model.routes import Cycle, Routes, chain


@dataclass(frozen=True)
class Task:
    """One operation of a job's route.

    `Task("Saw", 3)` takes 3 on the saw, and `Task(["Mill 1", "Mill 2"], 4)` takes 4 on either mill, divided
    by its speed. `Task({"Mill 1": 4, "Mill 2": 5})` has a time for each machine.
    """

    machines: Names | Mapping[str, float]
    time: float | None = None
    name: str | None = None
    """By default, its place in the route, from 1."""
    after: Names = ()
    """The tasks of this job that it follows. If no task of the job has any, each follows the one before."""
    lag: float = 0.0
    """The time that passes after it, before the work reaches its successors."""
    family: str | None = None
    setup_time: float = 0.0
    fixed_start: float | None = None
    cost: float | Mapping[str, float] = 0.0
    resource: Names = ()
    """The model's `resources` of which it holds one unit each."""


Route = Iterable[Task | tuple[Any, ...] | Mapping[str, float]]
"""A tuple holds the first arguments of a `Task`, and a mapping its time on each machine."""
GivenRoutes = Mapping[str, Route] | Sequence[Route]


def arrays_of(
    routes: GivenRoutes, jobs: tuple[str, ...], machines: tuple[str, ...], speed: tuple[float, ...]
) -> dict[str, Any]:
    """The arguments of `Model` that say the same as these routes."""
    if isinstance(routes, Mapping):
        jobs, routes = as_texts(routes), list(routes.values())
    jobs = as_names("jobs", jobs, len(routes))
    by_job = [[_task(job, each) for each in route] for job, route in zip(jobs, routes)]
    tasks = [(job, task) for job, route in zip(jobs, by_job) for task in route]
    if not tasks:
        raise InputError("routes needs at least one job with an operation.")
    machines = machines or tuple(
        dict.fromkeys(name for _, task in tasks for name in distinct_names(task.machines))
    )
    limits.require_size(len(jobs), len(machines), False, "The model", len(tasks))
    times, costs = _times_and_costs(tasks, machines, speed)
    families = [job if task.family is None else task.family for job, task in tasks]
    return {
        "jobs": jobs,
        "machines": machines,
        "routes": _precedences(jobs, by_job),
        "processing_time": times,
        "machine_cost": costs if costs.any() else None,
        "family": families if any(task.family is not None for _, task in tasks) else None,
        "lag": _if_any([task.lag for _, task in tasks]),
        "job_setup_time": _if_any([task.setup_time for _, task in tasks]),
        "fixed_start": _if_any([task.fixed_start for _, task in tasks], unset=None),
        "resource": _if_any([task.resource for _, task in tasks], unset=()),
    }


def with_job_after(routes: Routes | None, jobs: tuple[str, ...], after: Mapping[str, Names]) -> Routes:
    """The routes, or one operation per job, where each job waits for those that `after` names for it."""
    routes = routes or Routes.single_steps(len(jobs))
    number, waits = {job: j for j, job in enumerate(jobs)}, list(routes.job_after)
    for job, awaited in after.items():
        for name in (str(job), *distinct_names(awaited)):
            if name not in number:
                raise InputError(f"after names the unknown job '{name}'. {suggestion(name, jobs)}")
        waits[number[str(job)]] = tuple(number[name] for name in distinct_names(awaited))
    try:
        return Routes(routes.names, routes.after, tuple(waits), routes.permutation)
    except Cycle as cycle:
        raise InputError(f"These jobs wait for each other: {cycle.loop(jobs)}.") from None


def _task(job: str, given: object) -> Task:
    if isinstance(given, Task):
        task = given
    elif isinstance(given, Mapping):
        task = Task(given)
    elif isinstance(given, tuple | list) and len(given) == 2:
        task = Task(*given)
    else:
        raise InputError(
            f"The route of job {job} has {given!r}, which is no Task and no pair such as [Saw, 2]. "
            "A route is a list of those."
        )
    if isinstance(task.machines, Mapping) == (task.time is not None):
        raise InputError(f"A task of job {job} needs either machines and a time, or a time for each machine.")
    return task


def _if_any(values: list[Any], unset: object = 0) -> list[Any] | None:
    return values if any(value != unset for value in values) else None


def _times_and_costs(
    tasks: list[tuple[str, Task]], machines: tuple[str, ...], speed: tuple[float, ...]
) -> tuple[np.ndarray, np.ndarray]:
    column = {machine: k for k, machine in enumerate(machines)}
    times, costs = np.full((len(tasks), len(machines)), np.inf), np.zeros((len(tasks), len(machines)))
    for row, (job, task) in enumerate(tasks):
        own_times = list(task.machines.values()) if isinstance(task.machines, Mapping) else None
        for place, name in enumerate(distinct_names(task.machines)):
            if (k := column.get(name)) is None:
                raise InputError(
                    f"Job {job} needs the unknown machine '{name}'. {suggestion(name, machines)}"
                )
            try:
                factor = speed[k % len(speed)] if speed and not own_times else 1.0
                times[row, k] = np.divide(own_times[place] if own_times else task.time or 0, factor)
                costs[row, k] = task.cost.get(name, 0.0) if isinstance(task.cost, Mapping) else task.cost
            except (TypeError, ValueError):
                raise InputError(f"The times and costs of job {job} must be numbers.") from None
    return times, costs


def _precedences(jobs: tuple[str, ...], by_job: list[list[Task]]) -> Routes:
    all_names, all_after = [], []
    for job, route in zip(jobs, by_job):
        if not route:
            raise InputError(f"Job {job} has no operation.")
        given = [place + 1 if task.name is None else task.name for place, task in enumerate(route)]
        names = as_names(f"job {job}'s operations", given, len(route))
        stated = [distinct_names(task.after) for task in route]
        for name in (name for each in stated for name in each if name not in names):
            raise InputError(f"Job {job} has no operation '{name}' to follow. {suggestion(name, names)}")
        all_names.append(names)
        all_after.append(
            tuple(tuple(map(names.index, each)) for each in stated) if any(stated) else chain(len(route))
        )
    try:
        return Routes(tuple(all_names), tuple(all_after), ((),) * len(jobs))
    except Cycle as cycle:
        assert cycle.job is not None
        loop = cycle.loop(all_names[cycle.job])
        raise InputError(f"These operations of job {jobs[cycle.job]} wait for each other: {loop}.") from None
