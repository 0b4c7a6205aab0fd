"""A score on a given model: the size of its values, and whether inserted idle time can lower it."""

import numpy as np

from schedlab.model.crisp import Model
from schedlab.model.score import Level, Score, Term
from schedlab.model.setups import longest_setups


def level_unit(model: Model, level: Level) -> float:
    """A level's typical step, above 0: the cost of delaying the heaviest job by a mean job's length."""
    time = float((model.processing_time.min(axis=1) + longest_setups(model)).mean()) or 1.0
    weight = float(model.weight.max())
    sizes = {
        "weighted_tardiness": weight * time,
        "weighted_earliness": float(model.earliness_weight.max()) * time,
        "weighted_tardy_jobs": weight,
        "weighted_completion": weight * time,
        "machine_cost": float(model.machine_cost.max()),
        "net_revenue": float(model.revenue.max()) or weight * time,
    }
    sizes |= dict.fromkeys((each.name for each in model.custom_objectives), 1.0)
    return (
        max(float(np.abs(term.slopes).max()) * sizes.get(term.objective, time) for term in level.terms) or 1.0
    )


def level_units(model: Model, levels: tuple[Level, ...]) -> tuple[float, ...]:
    return tuple(level_unit(model, level) for level in levels)


def scaled(level: Level, factor: float) -> Level:
    terms = (Term(term.objective, term.x, tuple(factor * y for y in term.y)) for term in level.terms)
    return Level(tuple(terms), level.combine)


def penalises_earliness(model: Model, score: Score) -> bool:
    weights = model.earliness_weight[np.isfinite(model.due_date)]
    return bool("weighted_earliness" in score.objectives and weights.any())


def idle_time_can_help(model: Model, score: Score) -> bool:
    """Whether some schedule might gain by leaving a machine idle on purpose."""
    return model.idle and penalises_earliness(model, score)


def timing_is_exact(model: Model, score: Score) -> bool:
    """Whether the cost is a sum of convex functions of the jobs' ends, as isotonic regression needs."""
    coupled = {"weighted_tardy_jobs", "max_tardiness", *(["makespan"] if len(model.machines) > 1 else [])}
    convex = score.linear and not score.objectives & coupled and not (model.has_breaks or model.routes)
    return convex or not idle_time_can_help(model, score)


def tie_breaks(model: Model, score: Score) -> tuple[str, ...]:
    """The objectives that decide, in this order, between schedules with the same score.

    A front has none, and neither has a replan, in which staying near the baseline decides.
    """
    if score.reference is not None or model.baseline is not None:
        return ()
    names = model.tie_break
    if names is None:
        names = ("setup_time", "flow_time") if model.family or model.calendars else ()
    decided = {
        level.terms[0].objective
        for level in score.levels
        if len(level.terms) == 1 == len(level.terms[0].slopes)
    }
    return tuple(name for name in names if name not in decided and (name != "setup_time" or model.has_setups))
