"""Simple bounds on the objectives, found by scheduling each job as if it were the only one."""

import math

import numpy as np

from schedlab.model.crisp import Model
from schedlab.model.schedule import with_tolerance
from schedlab.model.score import Score
from schedlab.model.setups import shortest_setups


def available_from(model: Model) -> np.ndarray:
    """When each machine first works."""
    return np.array([each.first_start(0.0) for each in model.calendars] or [0.0] * len(model.machines))


def earliest_ends(model: Model) -> np.ndarray:
    """A lower bound on each operation's completion time on each machine, ignoring breaks."""
    start = np.maximum(model.earliest_begin[:, None], available_from(model)) + shortest_setups(model)[:, None]
    if model.routes:
        start = np.maximum(start, heads(model)[:, None])
    if model.fixed_start is not None:
        start = np.where(model.is_fixed[:, None], model.fixed_start[:, None], start)
    return start * (1 + model.deterioration_rate[:, None]) + model.processing_time


def heads(model: Model) -> np.ndarray:
    """A lower bound on each operation's start: the longest path to it along the routes."""
    starts = model.earliest_begin + shortest_setups(model)
    if model.fixed_start is not None:
        starts = np.where(model.is_fixed, model.fixed_start, starts)
    found, lengths = starts.tolist(), (model.processing_time.min(axis=1) + _lags(model)).tolist()
    for row in model.routes.order if model.routes else ():
        for each in model.predecessors[row]:
            found[row] = max(found[row], found[each] + lengths[each])
    return np.array(found)


def tails(model: Model) -> np.ndarray:
    """A lower bound on the time from each operation's end to its job's end."""
    found, job_of = [0.0] * model.operation_count, model.job_of.tolist()
    times, lags = model.processing_time.min(axis=1).tolist(), _lags(model).tolist()
    for row in reversed(model.routes.order) if model.routes else ():
        for each in model.predecessors[row]:
            if job_of[each] == job_of[row]:
                found[each] = max(found[each], lags[each] + times[row] + found[row])
    return np.array(found)


def _lags(model: Model) -> np.ndarray:
    return np.zeros(model.operation_count) if model.lag is None else model.lag


def earliest_job_ends(model: Model) -> np.ndarray:
    ends = earliest_ends(model).min(axis=1)
    return np.maximum.reduceat(ends, model.routes.first[:-1]) if model.routes else ends


def jobs_missing_deadline(model: Model) -> np.ndarray:
    """Whether each job misses its deadline however it is scheduled."""
    return earliest_job_ends(model) > with_tolerance(model.deadline)


def _bottleneck(model: Model) -> float:
    """A bound on a shop's makespan, from the work that only one machine or one work centre can do."""
    eligible, times = np.isfinite(model.processing_time), model.processing_time.min(axis=1)
    before, after, choices = heads(model), tails(model), eligible.sum(axis=1)
    bound = 0.0
    for machines in [*np.eye(len(model.machines), dtype=bool), *_work_centres(eligible)]:
        own = eligible[:, machines].sum(axis=1) == choices
        work = times[own] / machines.sum()
        bound = max(bound, _span(before[own], work, after[own]), _span(after[own], work, before[own]))
    return bound


def _work_centres(eligible: np.ndarray) -> np.ndarray:
    """A mask for each group of machines that are alternatives to each other, directly or through others."""
    linked = eligible.T.astype(np.float32) @ eligible.astype(np.float32) > 0
    for _ in range(len(linked).bit_length()):
        linked = linked.astype(np.float32) @ linked.astype(np.float32) > 0
    return np.unique(linked[linked.sum(axis=1) > 1], axis=0)


def _span(before: np.ndarray, work: np.ndarray, after: np.ndarray) -> float:
    """For each head: that head, all the work whose head is no less, and the least of that work's tails."""
    order = np.argsort(-before)
    spans = before[order] + work[order].cumsum() + np.minimum.accumulate(after[order])
    return float(spans.max(initial=0.0))


def objective_bounds(model: Model) -> dict[str, float]:
    """A bound on each objective: a lower bound if it is minimised, an upper bound if maximised."""
    end = earliest_job_ends(model)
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
        "makespan": max(
            end.max(), model.release_date.min() + load, _bottleneck(model) if model.routes else 0
        ),
        "max_tardiness": tardiness.max(),
    }
    net = model.revenue - model.weight * tardiness
    if model.optional:
        values = dict.fromkeys(values, 0.0)
        net = np.where(jobs_missing_deadline(model), 0.0, net.clip(0))
    values["net_revenue"] = net.sum()
    values |= {each.name: -model.sign(each.name) * math.inf for each in model.custom_objectives}
    return {name: float(value) for name, value in values.items()}


def floor(model: Model, score: Score) -> tuple[float, ...]:
    """A lower bound on each level of the score. A schedule that reaches it is optimal."""
    return score.key(objective_bounds(model))
