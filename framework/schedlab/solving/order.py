"""A new order, and the model that has it as one more job."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from schedlab.errors import InputError, suggestion
from schedlab.extension.parameters import Count, NonNegative, ParameterError, Parameters, Positive
from schedlab.model import JOB_DEFAULTS, PER_JOB, Model
from schedlab.model.routes import Routes
from schedlab.tables.names import Labels


@dataclass(frozen=True)
class Order(Parameters):
    """The order to quote for. `weight` is on the scale of the jobs' own, and by default their mean.

    `like` names a job whose setups, deterioration, machines, resources and route the order shares. With
    changeovers by family, `family` is enough. `route` gives a route of its own, as `Model` takes one; without
    it, `processing_time` is the whole order's. `resource` names what each of its operations holds, besides
    what `like` or `route` says. `points` is how many dates the trade-off curve tries. Nothing
    that has not begun starts before `now`, which is a time or a date.
    """

    processing_time: Positive | None = None
    weight: NonNegative | None = None
    release_date: NonNegative = 0.0
    job: str = "new"
    like: str | None = None
    points: Count = 10
    family: str | None = None
    route: tuple[Any, ...] | None = None
    resource: tuple[str, ...] = ()
    now: NonNegative | str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.processing_time is None and not (self.route or self.like):
            raise ParameterError(
                "processing_time is missing. Set it, or order.route, or order.like to a job."
            )
        if self.route and self.processing_time is not None:
            raise ParameterError("route has its own times, so leave out processing_time.")


def with_order(model: Model, order: Order) -> Model:
    """The model with the order as its last job, due at 0."""
    if order.job in model.jobs:
        raise InputError(f"order.job: there is already a job named '{order.job}'.")
    if order.like is not None and order.like not in model.jobs:
        raise InputError(f"order.like: there is no job '{order.like}'. {suggestion(order.like, model.jobs)}")
    like = np.flatnonzero(model.job_of == model.jobs.index(order.like)) if order.like else np.zeros(0, int)
    alone = _alone(model, order, like)
    own = JOB_DEFAULTS | {"due_date": 0.0, "release_date": order.release_date}
    fields: dict[str, Any] = {name: np.append(getattr(model, name), own[name]) for name in PER_JOB}
    for name, unset in (
        ("deterioration_rate", 0),
        ("job_setup_time", 0),
        ("lag", 0),
        ("fixed_start", np.nan),
    ):
        parts = [getattr(each, name) for each in (model, alone)]
        if any(part is not None for part in parts):
            counts = model.operation_count, alone.operation_count
            fields[name] = np.concatenate(
                [np.full(n, unset) if part is None else part for part, n in zip(parts, counts)]
            )
    fields |= _setups(model, order, alone, like) | {
        "machine_cost": None,
        "columns": {},
        "custom_objectives": (),
    }
    needs = (each.resource or ((),) * each.operation_count for each in (model, alone))
    fields["resource"] = [*next(needs), *((*names, *order.resource) for names in next(needs))]
    times = np.vstack([model.processing_time, alone.processing_time])
    return replace(
        model, processing_time=times, jobs=(*model.jobs, order.job), routes=_routes(model, alone), **fields
    )


def _alone(model: Model, order: Order, like: np.ndarray) -> Model:
    """A model of just the order, without changeovers. `like` has the rows of the job that it resembles."""
    plant: dict[str, Any] = {"jobs": [order.job], "machines": model.machines, "speed": model.speed}
    plant["resources"] = model.resources
    if order.route:
        try:
            return Model(routes=[order.route], **plant)
        except InputError as error:
            raise InputError(f"order.route: {error}") from None
    if not len(like):
        if model.routes and model.routes.has_steps:
            raise InputError(
                "This data has routes: set order.route, or order.like to a job with the same route."
            )
        return Model(np.array([order.processing_time]), **plant)
    times, speeds = model.processing_time[like], np.array(model.speed or [1.0] * len(model.machines))
    if order.processing_time is not None and len(like) == 1:
        times = np.where(np.isinf(times), np.inf, order.processing_time / speeds)
    elif order.processing_time is not None:
        times = times * order.processing_time / ((times * speeds).min(axis=1).sum() or 1.0)
    job, routes = model.job_of[like[0]], model.routes
    return Model(
        times,
        deterioration_rate=model.deterioration_rate[like],
        job_setup_time=None if model.job_setup_time is None else model.job_setup_time[like],
        lag=None if model.lag is None else model.lag[like],
        resource=model.resource and [model.resource[row] for row in like],
        routes=routes and Routes((routes.names[job],), (routes.after[job],), ((),)),
        **plant,
    )


def _routes(model: Model, alone: Model) -> Routes | None:
    if not (model.routes or alone.routes):
        return None
    old, new = (each.routes or Routes.single_steps(len(each.jobs)) for each in (model, alone))
    if old.permutation and len(new.names[0]) != len(old.names[0]):
        raise InputError(f"order.route: in this flow shop, an order has {len(old.names[0])} operations.")
    return Routes(old.names + new.names, old.after + new.after, (*old.job_after, ()), old.permutation)


def _setups(model: Model, order: Order, alone: Model, like: np.ndarray) -> dict[str, Any]:
    old = model.family or tuple(job for job, _ in model.keys)
    count, is_alike = alone.operation_count, len(like) == alone.operation_count
    families = (
        [order.family] * count if order.family else alone.family or [old[row] for row in like if is_alike]
    )
    if model.changeover_time is not None:
        if not families:
            raise InputError("This data has changeovers: set order.family, or order.like to a similar job.")
        return {"family": (*old, *(_known_family(model, each) for each in families))}
    fields: dict[str, Any] = {"family": (*old, *(families or [order.job] * count)) if model.family else ()}
    if model.setup_time is not None:
        if not is_alike:
            raise InputError(
                "This data has setups: set order.like to a job whose setups the new order shares."
            )
        setups = np.vstack([model.setup_time, model.setup_time[like + 1]])
        fields["setup_time"] = np.column_stack([setups, setups[:, like]])
    return fields


def _known_family(model: Model, family: str) -> str:
    if family in model.families:
        return family
    if (found := Labels(model.families).find(family)) is None:
        raise InputError(f"order.family: there is no family '{family}'. {suggestion(family, model.families)}")
    return model.families[found]
