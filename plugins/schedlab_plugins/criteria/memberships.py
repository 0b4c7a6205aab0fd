"""The fuzzy max-min prioritisation problem, which `cmaes` and `maxmin_lp` both solve.

A judgment (l, m, u) gives a constraint for each side of its triangle, with the membership 1 - (r - m) / width
for the ratio r = w[over] / w[under]; the width is negative on the lower side. Leximin maximises the smallest
membership, fixes the ratios whose constraints are binding, and repeats with the others.
"""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from schedlab import Judgments, Priorities

log = logging.getLogger("schedlab")


@dataclass(frozen=True)
class Sides:
    """For logarithms x of the weights of `size` groups, a side's ratio is exp(x[over] - x[under] + shift)."""

    size: int
    over: np.ndarray
    under: np.ndarray
    shift: np.ndarray
    mode: np.ndarray
    width: np.ndarray

    def memberships(self, logs: np.ndarray) -> np.ndarray:
        """For one vector of logarithms, or for a row of them per candidate."""
        ratio = np.exp(np.minimum(logs[..., self.over] - logs[..., self.under] + self.shift, 300))
        return 1 - (ratio - self.mode) / self.width

    @property
    def arcs(self) -> tuple[np.ndarray, np.ndarray]:
        """(a, b) for each side, whose membership falls as x[b] - x[a] grows."""
        upper = self.width > 0
        return np.where(upper, self.under, self.over), np.where(upper, self.over, self.under)

    def binding(self, logs: np.ndarray, tolerance: float) -> np.ndarray:
        """Which pairs of groups lie on a cycle of smallest memberships, so that their ratio can't change.

        Such a cycle also proves that the smallest membership can't be raised.
        """
        memberships = self.memberships(logs)
        tight = memberships <= memberships.min() + tolerance
        reach = np.eye(self.size, dtype=bool)
        reach[tuple(ends[tight] for ends in self.arcs)] = True
        for k in range(self.size):
            reach |= reach[:, k, None] & reach[k]
        return reach & reach.T


def sides_of(judgments: Judgments) -> Sides:
    """A crisp m is (m - 1, m, m + 1), and any side of no width gets the width 1.

    A pair is taken in the direction in which m > 1. For m = 1 each direction gives its upper side.
    """
    rows = []
    for (i, j), mode in np.ndenumerate(judgments.values[..., 1]):
        low, _, high = judgments.values[i, j]
        if i != j and mode > 1 - 1e-9:
            rows.append((i, j, 0.0, mode, high - mode if high - mode > 1e-9 else 1.0))
        if mode > 1 + 1e-9:
            rows.append((i, j, 0.0, mode, low - mode if mode - low > 1e-9 else -1.0))
    over, under, *others = np.array(rows).reshape(-1, 5).T
    return Sides(len(judgments.labels), over.astype(int), under.astype(int), *others)


def leximin(
    judgments: Judgments,
    stage: Callable[[Sides], np.ndarray],
    tolerance: float,
    break_ties: bool = True,
    **details: Any,
) -> Priorities:
    """`stage` maximises the smallest membership. Without `break_ties`, only the first stage runs."""
    # The items are taken in the order of their names, so that the order in the table has no effect.
    order = np.argsort(judgments.labels)
    original = sides = sides_of(replace(judgments, values=judgments.values[np.ix_(order, order)]))
    logs, group = np.zeros(sides.size), np.arange(sides.size)
    while sides.size > 1:
        step = stage(sides)
        logs, slack = logs + step[group], tolerance
        while (binding := sides.binding(step, slack)).sum() == sides.size:
            slack *= 10
        leaders, merged = np.unique(binding.argmax(axis=1), return_inverse=True)
        group, free = merged[group], merged[sides.over] != merged[sides.under]
        shift = sides.shift + step[sides.over] - step[sides.under]
        kept = (merged[sides.over], merged[sides.under], shift, sides.mode, sides.width)
        sides = Sides(len(leaders) if break_ties else 1, *(values[free] for values in kept))
    smallest = float(original.memberships(logs).min(initial=1.0))
    if smallest < -1e-6:
        log.warning(
            f"{judgments.name}: G = {smallest:.4f} is below 0, "
            "so no weights fit all the judgments within their spreads."
        )
    weights = np.exp(logs - logs.max())[np.argsort(order)]
    return Priorities(weights / weights.sum(), {"G": smallest, **details})
