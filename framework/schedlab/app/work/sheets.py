"""The numbers of a draft's model, as sheets to look at."""

import math
from typing import Any

import numpy as np

from schedlab.app.work.draft import Draft
from schedlab.app.work.lab import Lab
from schedlab.errors import listing
from schedlab.model import PER_JOB, Model
from schedlab.model.instance import Instance
from schedlab.report.sheet import Sheet, shown
from schedlab.tracking.inputs import load_instance, read_input

MAX_FUZZY_MACHINES = 12


def has_steps(model: Model) -> bool:
    return model.operation_count > len(model.jobs)


def jobs_sheet(instance: Instance) -> Sheet:
    """For data that has no table of its own: a row per operation, with its time on its fastest machine."""
    model = instance.mode
    columns = _names(model, np.arange(model.operation_count))
    if has_steps(model):
        eligible = np.isfinite(model.processing_time)
        columns["machine"] = [listing(model.machines[k] for k in np.flatnonzero(each)) for each in eligible]
    if model.family:
        columns["family"] = list(model.family)
    if model.resource:
        columns["resource"] = [", ".join(names) for names in model.resource]
    columns["processing time"] = model.processing_time.min(axis=1).tolist()
    for name in ("release_date", "due_date", "weight"):
        columns[name.replace("_", " ")] = getattr(model, name)[model.job_of].tolist()
    return Sheet("Jobs", list(columns), list(zip(*columns.values()))).without_empty_columns()


def fuzzified(lab: Lab, draft: Draft) -> Sheet:
    """The triangular numbers, and the crisp ones that the ranking makes of them. Without any, it has no rows.

    A row is a job, or under routes an operation on one of its machines: a column per machine would be
    nearly empty there.
    """
    config = lab.first_config(draft)
    posed = config.plugin("problem").pose(load_instance(config, read_input(config)))
    instance = config.plugin("fuzzification").fuzzify(posed)
    crisp = instance.ranked(config.plugin("ranking"))
    rows = np.arange(crisp.operation_count)
    machines: dict[str, Any] = {
        f" on {machine}" if len(crisp.machines) > 1 else "": k
        for k, machine in enumerate(crisp.machines[:MAX_FUZZY_MACHINES])
    }
    names = _names(crisp, rows)
    if has_steps(crisp):
        rows, own = np.nonzero(np.isfinite(crisp.processing_time))
        names, machines = _names(crisp, rows) | {"machine": [crisp.machines[k] for k in own]}, {"": own}
    numbers: dict[str, list[Any]] = {}
    for name in instance.fuzzy_numbers:
        arrays, title = [*instance.triangle(name), getattr(crisp, name)], name.replace("_", " ")
        if name in ("processing_time", "machine_cost"):
            for where, k in machines.items():
                numbers |= _fuzzy_columns(title + where, *(each[rows, k] for each in arrays))
        elif arrays[0].ndim == 1:
            places = crisp.job_of[rows] if name in PER_JOB else rows
            numbers |= _fuzzy_columns(title, *(each[places] for each in arrays))
    axis, columns = instance.calendar, names | numbers
    note = f"Times are in {axis.unit} from {shown(axis.start)}." if axis else ""
    return Sheet("Fuzzified values", list(columns), list(zip(*columns.values())) if numbers else [], note)


def _names(model: Model, rows: np.ndarray) -> dict[str, list[Any]]:
    """The columns that say which of the model's rows these are."""
    titles = ("job", "operation") if has_steps(model) else ("job",)
    return {title: [model.keys[row][k] for row in rows] for k, title in enumerate(titles)}


def _fuzzy_columns(
    title: str, low: np.ndarray, mode: np.ndarray, high: np.ndarray, ranked: np.ndarray
) -> dict[str, list[Any]]:
    return {
        f"{title} (l, m, u)": [shown(each) if each[1] < math.inf else None for each in zip(low, mode, high)],
        f"{title}, ranked": [each if each < math.inf else None for each in ranked.tolist()],
    }
