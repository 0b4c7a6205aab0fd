"""A model without some of its operations."""

from collections.abc import Collection
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from schedlab.model.crisp import PER_JOB, Model

_PER_OPERATION = (
    "processing_time",
    "machine_cost",
    "deterioration_rate",
    "job_setup_time",
    "lag",
    "fixed_start",
)


def without_operations(model: Model, rows: Collection[int]) -> Model:
    """A job goes with its last operation. The setups must be by family; see `with_family_setups`."""
    stays = np.ones(model.operation_count, bool)
    stays[list(rows)] = False
    job_stays = np.bincount(model.job_of[stays], minlength=len(model.jobs)) > 0
    fields: dict[str, Any] = {name: getattr(model, name)[job_stays] for name in PER_JOB}
    fields |= {name: values[stays] for name in _PER_OPERATION if (values := getattr(model, name)) is not None}
    return replace(
        model,
        jobs=tuple(compress(model.jobs, job_stays)),
        columns={name: tuple(compress(cells, job_stays)) for name, cells in model.columns.items()},
        family=tuple(compress(model.family, stays)),
        resource=tuple(compress(model.resource, stays)),
        routes=model.routes and model.routes.without(rows),
        **fields,
    )


def with_family_setups(model: Model) -> Model:
    """Setups between jobs become changeovers between families of one, which a machine can start from."""
    if model.setup_time is None:
        return model
    has_steps = model.operation_count > len(model.jobs)
    names = tuple(map(model.label, range(model.operation_count))) if has_steps else model.jobs
    changeovers = model.setup_time.copy()
    np.fill_diagonal(changeovers[1:], 0.0)
    family = names if has_steps else ()
    return replace(model, setup_time=None, changeover_time=changeovers, families=names, family=family)
