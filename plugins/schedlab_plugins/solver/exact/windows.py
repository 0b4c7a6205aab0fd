"""Time windows: each job's earliest and latest end. The tighter they are, the easier a proof is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from schedlab import Model, Score, limits
from schedlab.model import bounds
from schedlab.model.score_properties import idle_time_can_help, penalises_earliness
from schedlab.model.setups import longest_setups

Acceptable = Callable[[Mapping[str, float]], bool]
"""Whether a schedule with these objectives could match the incumbent."""


@dataclass(frozen=True)
class Windows:
    """`earliest` has a row per operation, and is infinite where a machine can't end it by its job's `latest`.

    `forbid_idle` says that idle time would lower the cost but isn't allowed, so it needs constraints.
    """

    earliest: np.ndarray
    latest: np.ndarray
    forbid_idle: bool

    @property
    def options(self) -> list[tuple[int, int]]:
        """The pairs of an operation and a machine that can run it."""
        return [(j, k) for j, k in np.argwhere(np.isfinite(self.earliest)).tolist()]


def windows(model: Model, score: Score, acceptable: Acceptable) -> Windows:
    earliest = bounds.earliest_ends(model)
    soonest, best = bounds.earliest_job_ends(model), bounds.objective_bounds(model)
    latest = np.maximum(soonest, np.minimum(model.deadline, _horizon(model, score)))
    for j in range(len(model.jobs)):
        low, high = float(soonest[j]), float(latest[j])
        while high - low > 1e-6 * (1 + low):
            middle = (low + high) / 2
            if acceptable(_best_if(model, best, j, float(soonest[j]), middle)):
                low = middle
            else:
                high = middle
        is_known = not (model.routes or model.has_breaks) and model.is_fixed[j]
        latest[j] = soonest[j] if is_known else min(high, model.deadline[j])
    earliest = np.where(earliest <= latest[model.job_of, None] + 1e-7, earliest, np.inf)
    return Windows(
        earliest, np.maximum(latest, soonest), penalises_earliness(model, score) and not model.idle
    )


def last_date(model: Model, score: Score) -> float:
    """After this, nothing is worth waiting for."""
    first = max(model.earliest_begin.max(), bounds.available_from(model).max())
    if model.fixed_start is not None:
        first = max(first, np.nanmax(model.fixed_start))
    if idle_time_can_help(model, score):
        first = model.due_date[np.isfinite(model.due_date)].max(initial=first)
    return float(first)


def _horizon(model: Model, score: Score) -> float:
    """When all jobs would be done on one machine, in the worst order, without needless idle time."""
    first = last_date(model, score)
    work = np.where(np.isinf(model.processing_time), 0.0, model.processing_time).max(axis=1).sum()
    work += longest_setups(model).sum() + (0.0 if model.lag is None else model.lag.sum())
    if model.has_breaks:  # each solver has its own horizon for those
        return limits.MAGNITUDE
    return float((first + work) * np.exp(min(np.log1p(model.deterioration_rate).sum(), 200)))


def _best_if(model: Model, best: dict[str, float], j: int, soonest: float, end: float) -> dict[str, float]:
    """The best that each objective can be if job j ends at `end`."""
    weight, due = float(model.weight[j]), float(model.due_date[j])
    late, least = max(0.0, end - due), max(0.0, soonest - due)
    return best | {
        "weighted_tardiness": best["weighted_tardiness"] + weight * (late - least),
        "weighted_tardy_jobs": best["weighted_tardy_jobs"] + weight * (late > 1e-6 and least == 0),
        "weighted_completion": best["weighted_completion"] + weight * (end - soonest),
        "flow_time": best["flow_time"] + end - soonest,
        "net_revenue": best["net_revenue"] - weight * (late - least),
        "makespan": max(best["makespan"], end),
        "max_tardiness": max(best["max_tardiness"], late),
    }
