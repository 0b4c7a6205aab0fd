"""Problems in which jobs follow routes."""

import logging
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from schedlab import InputError, Instance, Model, limits
from schedlab.errors import listing
from schedlab.model.reading import Reading
from schedlab.model.routes import Routes, chain
from schedlab_plugins.problem.settings import ProblemSettings

log = logging.getLogger("schedlab")


@dataclass(frozen=True)
class JobShop(ProblemSettings):
    """Each job follows a route of its own, which may branch. An operation may have a choice of machines."""

    def pose(self, instance: Instance) -> Instance:
        if instance.reading and instance.mode.routes is None:
            _warn_of_single_steps(instance.name, instance.reading)
        return _with_permutation(self.apply(instance), False)


@dataclass(frozen=True)
class FlowShop(ProblemSettings):
    """All jobs follow one route, and every machine takes them in the same order.

    In data without routes, each machine is a stage, and the jobs pass them in the order in which they are
    listed.
    """

    def pose(self, instance: Instance) -> Instance:
        if len(instance.mode.machines) > 1 and not (instance.mode.routes and instance.mode.routes.has_steps):
            instance = _machines_as_stages(instance)
        if fault := _not_a_flow_shop(instance.mode):
            raise InputError(f"{instance.name} is no flow shop: {fault}. Use problem=job_shop.")
        return _with_permutation(self.apply(instance), True)


def _warn_of_single_steps(name: str, reading: Reading) -> None:
    has_routes = any(table.name == "routes" for table in reading.tables)
    orders = "" if has_routes else ", and the orders with data.columns.job=HEADER"
    rows = "a product's rows are read as alternative machines" if has_routes else "each row is read as a job"
    log.warning(
        f"Every job of {name} is one operation: {rows}. If the rows are steps, name the column that "
        f"numbers or names them with data.columns.operation=HEADER{orders}."
    )


def _with_permutation(instance: Instance, permutation: bool) -> Instance:
    routes = instance.mode.routes
    if routes is None or routes.permutation == permutation:
        return instance
    routes = replace(routes, permutation=permutation)
    return instance.changed(lambda model: {"routes": routes})


def _machines_as_stages(instance: Instance) -> Instance:
    mode = instance.mode
    n, m = mode.processing_time.shape
    if barred := [mode.jobs[j] for j in np.flatnonzero(np.isinf(mode.processing_time).any(axis=1))]:
        raise InputError(
            f"In a flow shop every job needs a time on every machine, and job {listing(barred)} lacks one."
        )
    limits.require_size(n, m, False, instance.name, n * m)
    routes = Routes.chains([[str(k + 1) for k in range(m)]] * n, mode.routes.job_after if mode.routes else ())
    is_own = np.tile(np.eye(m, dtype=bool), (n, 1))

    def changes(model: Model) -> dict[str, Any]:
        names = ("machine_cost", "deterioration_rate", "job_setup_time")
        changed = {
            name: values.repeat(m, axis=0) for name in names if (values := getattr(model, name)) is not None
        }
        changed["processing_time"] = np.where(is_own, model.processing_time.repeat(m, axis=0), np.inf)
        changed["family"] = np.repeat(model.family, m)
        changed["resource"] = [names for names in model.resource for _ in range(m)]
        if model.lag is not None:  # it follows the whole job
            changed["lag"] = np.outer(model.lag, np.arange(m) == m - 1).ravel()
        if model.setup_time is not None:
            changed |= {
                "setup_time": None,
                "changeover_time": model.setup_time,
                "family": (),
                "families": model.jobs,
            }
        return changed | {"routes": routes}

    return instance.changed(changes)


def _not_a_flow_shop(model: Model) -> str | None:
    """The reason, or None. A job may be barred from some of a stage's machines."""
    if model.routes is None:
        return None
    stages, first = len(model.routes.names[0]), model.jobs[0]
    for job, after in zip(model.jobs, model.routes.after):
        if len(after) != stages:
            return f"job {job} has {len(after)} operations, and job {first} has {stages}"
        if after != chain(stages):
            return f"the route of job {job} is no simple sequence"
    can_run = np.isfinite(model.processing_time).reshape(len(model.jobs), stages, -1)
    visits = can_run.any(axis=0)
    for k in np.flatnonzero(visits.sum(axis=0) > 1):
        users = np.flatnonzero(can_run[:, :, k].any(axis=1))
        if others := [model.jobs[j] for j in users if (can_run[j, :, k] != can_run[users[0], :, k]).any()]:
            usual = model.jobs[users[0]]
            return f"job {others[0]} visits {model.machines[k]} at another step than job {usual}"
    return None
