"""The scale of a score's values, which makes tolerances independent of the user's units."""

import numpy as np

from schedlab.model.crisp import Model
from schedlab.model.score import Level, Term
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
