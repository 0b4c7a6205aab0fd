"""A new order, and the model that has it as one more job."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from schedlab.errors import InputError, suggestion
from schedlab.extension.parameters import Count, NonNegative, Parameters, Positive
from schedlab.model import JOB_DEFAULTS, Model
from schedlab.tables.names import Labels


@dataclass(frozen=True)
class Order(Parameters):
    """The order to quote for. `weight` is on the scale of the jobs' own, and by default their mean.

    `like` names a job whose setups, deterioration and machines the order shares. With
    changeovers by family, `family` is enough. `points` is how many dates the trade-off curve tries.
    """

    processing_time: Positive
    weight: NonNegative | None = None
    release_date: NonNegative = 0.0
    job: str = "new"
    like: str | None = None
    points: Count = 10
    family: str | None = None


def with_order(model: Model, order: Order) -> Model:
    """The model with the order as its last job, due at 0."""
    if order.job in model.jobs:
        raise InputError(f"order.job: there is already a job named '{order.job}'.")
    if order.like is not None and order.like not in model.jobs:
        raise InputError(f"order.like: there is no job '{order.like}'. {suggestion(order.like, model.jobs)}")
    like = None if order.like is None else model.jobs.index(order.like)
    own = JOB_DEFAULTS | {"due_date": 0.0, "release_date": order.release_date}
    own |= {"job_setup_time": 0.0, "fixed_start": np.nan}
    times = order.processing_time / np.array(model.speed or [1.0] * len(model.machines))
    if like is not None:
        own["deterioration_rate"] = model.deterioration_rate[like]
        own["job_setup_time"] = 0.0 if model.job_setup_time is None else model.job_setup_time[like]
        times[np.isinf(model.processing_time[like])] = np.inf
    fields: dict[str, Any] = {
        name: np.append(values, value)
        for name, value in own.items()
        if (values := getattr(model, name)) is not None
    }
    fields |= _setups(model, order, like) | {"machine_cost": None, "columns": {}, "custom_objectives": ()}
    return replace(
        model,
        processing_time=np.vstack([model.processing_time, times]),
        jobs=(*model.jobs, order.job),
        **fields,
    )


def _setups(model: Model, order: Order, like: int | None) -> dict[str, Any]:
    family = order.family or (None if like is None else (model.family or model.jobs)[like])
    if model.changeover_time is not None:
        if family is None:
            raise InputError("This data has changeovers: set order.family, or order.like to a similar job.")
        if family not in model.families and (found := Labels(model.families).find(family)) is not None:
            family = model.families[found]
        if family not in model.families:
            raise InputError(
                f"order.family: there is no family '{family}'. {suggestion(family, model.families)}"
            )
        return {"family": (*(model.family or model.jobs), family)}
    fields: dict[str, Any] = {"family": (*model.family, family or order.job) if model.family else ()}
    if model.setup_time is not None:
        if like is None:
            raise InputError(
                "This data has setups: set order.like to a job whose setups the new order shares."
            )
        setups = np.vstack([model.setup_time, model.setup_time[like + 1]])
        fields["setup_time"] = np.column_stack([setups, setups[:, like]])
    return fields
