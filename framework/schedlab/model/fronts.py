"""Pareto dominance and the hypervolume indicator."""

from collections.abc import Mapping, Sequence

import numpy as np

from schedlab.model.crisp import Model


def as_costs(model: Model, points: Sequence[Mapping[str, float]]) -> np.ndarray:
    """A matrix with a row of objective values per point, with maximised objectives negated."""
    rows = [[model.sign(name) * point[name] for name in model.objectives] for point in points]
    return np.array(rows).reshape(len(points), len(model.objectives))


def non_dominated(costs: np.ndarray) -> np.ndarray:
    """The indices of the non-dominated rows. Of rows that are equal up to rounding, the first is kept."""
    import moocore

    if len(costs) < 2 or costs.shape[1] == 1:
        return costs[:, 0].argsort(kind="stable")[:1]
    # Ranks in place of values, with one rank for values that differ only by rounding.
    order = costs.argsort(axis=0, kind="stable")
    values = np.take_along_axis(costs, order, axis=0)
    rises = np.diff(values, axis=0, prepend=values[:1]) > 1e-9 * (1 + np.abs(values))
    ranks = np.empty(costs.shape)
    np.put_along_axis(ranks, order, rises.cumsum(axis=0), axis=0)
    ranks, first = np.unique(ranks, axis=0, return_index=True)
    return np.sort(first[moocore.is_nondominated(ranks)])


def hypervolume(model: Model, costs: np.ndarray, reference: Mapping[str, float]) -> float:
    """The volume that the rows dominate, up to the reference point, in the objectives' own units."""
    import moocore

    return float(moocore.hypervolume(costs, ref=as_costs(model, [reference])[0])) if len(costs) else 0.0
