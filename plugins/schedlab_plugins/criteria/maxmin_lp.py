"""Fuzzy max-min priorities, exactly."""

from dataclasses import dataclass

import numpy as np

from schedlab import Judgments, Priorities
from schedlab_plugins.criteria.memberships import Sides, leximin


@dataclass(frozen=True)
class MaxMinLp:
    """The exact leximin weights of the fuzzy max-min problem, by bisection on the smallest membership G."""

    def prioritise(self, judgments: Judgments) -> Priorities:
        return leximin(judgments, _bisect, tolerance=1e-9)


def _bisect(sides: Sides) -> np.ndarray:
    logs = np.zeros(sides.size)
    low, high = float(sides.memberships(logs).min()), 1.0
    while high - low > 1e-13 * max(1.0, -low):
        level = (low + high) / 2
        if (found := _feasible(sides, level)) is None:
            high = level
        else:
            low, logs = level, found
    return logs


def _feasible(sides: Sides, level: float) -> np.ndarray | None:
    """Logarithms of weights whose memberships all reach `level`, if there are any.

    The linear constraints bound ratios, so in logarithms they bound differences. Shortest paths
    solve such a system without an LP solver's tolerances: it is feasible unless a cycle is negative.
    """
    ratio = sides.mode + (1 - level) * sides.width
    bound = np.where(ratio > 0, np.sign(sides.width) * (np.log(ratio.clip(1e-300)) - sides.shift), np.inf)
    distance = np.where(np.eye(sides.size, dtype=bool), 0.0, np.inf)
    np.minimum.at(distance, sides.arcs, bound)
    for k in range(sides.size):
        distance = np.minimum(distance, distance[:, k, None] + distance[k])
        if distance.diagonal().min() < 0:
            return None
    return distance.min(axis=0)
