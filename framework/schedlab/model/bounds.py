"""Bounds that need no search. A schedule that meets them is optimal."""

import math

import numpy as np

from schedlab.model.crisp import Model
from schedlab.model.score import Score
from schedlab.model.tolerance import with_tolerance


def shortest_setups(model: Model) -> np.ndarray:
    """The least setup time before each job."""
    n = len(model.jobs)
    if model.setup_time is None:
        return np.zeros(n)
    return np.where(np.eye(n + 1, n, -1, dtype=bool), np.inf, model.setup_time).min(axis=0)


def earliest_ends(model: Model) -> np.ndarray:
    """The soonest that each job could end on each machine (n × m)."""
    start = model.release_date + shortest_setups(model)
    return (start * (1 + model.deterioration_rate))[:, None] + model.processing_time


def hopeless_jobs(model: Model) -> np.ndarray:
    """Whether each job misses its deadline however it is scheduled."""
    return earliest_ends(model).min(axis=1) > with_tolerance(model.deadline)


def best_cases(model: Model) -> dict[str, float]:
    """For each objective, a value that no schedule beats: every job as if it were alone."""
    end = earliest_ends(model).min(axis=1)
    tardiness = np.where(end > with_tolerance(model.due_date), end - model.due_date, 0.0)
    setups = shortest_setups(model)
    load = (model.processing_time.min(axis=1) + setups).sum() / len(model.machines)
    values = {
        "weighted_tardiness": model.weight @ tardiness,
        "weighted_earliness": 0.0,
        "weighted_tardy_jobs": model.weight @ (tardiness > 0),
        "weighted_completion": model.weight @ end,
        "flow_time": (end - model.release_date).sum(),
        "setup_time": setups.sum(),
        "machine_cost": np.where(np.isinf(model.processing_time), np.inf, model.machine_cost).min(1).sum(),
        "makespan": max(end.max(), model.release_date.min() + load),
        "max_tardiness": tardiness.max(),
    }
    net = model.revenue - model.weight * tardiness
    if model.optional:
        values = dict.fromkeys(values, 0.0)
        net = np.where(hopeless_jobs(model), 0.0, net.clip(0))
    values["net_revenue"] = net.sum()
    values |= {each.name: -model.sign(each.name) * math.inf for each in model.custom_objectives}
    return {name: float(value) for name, value in values.items()}


def floor(model: Model, score: Score) -> tuple[float, ...]:
    """A key that no schedule beats."""
    return score.key(best_cases(model))
