"""Relative gaps in percent, and the scores by which combinations are ranked."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from schedlab.model.score import better

NO_SCHEDULE = 1e6
"""The score of a run without a feasible schedule."""
WORST_SCHEDULE = NO_SCHEDULE / 10
"""A larger gap scores no more than this, so that any schedule beats none."""
Key = Sequence[float] | None
"""A schedule's cost on each level of its goal, or None for no schedule. Keys compare lexicographically."""


def gap(cost: ArrayLike, reference: ArrayLike) -> np.ndarray:
    """100 (cost - reference) / |reference|. Missing a reference of 0 counts as 100 plus the cost."""
    excess = np.subtract(cost, reference)
    zero = is_zero(reference)
    gaps = np.where(zero, 100 * np.sign(excess) + excess, 100 * excess / np.where(zero, 1, np.abs(reference)))
    return np.where(np.abs(excess) <= _rounding(reference), 0.0, gaps)


def is_zero(reference: ArrayLike) -> np.ndarray:
    return np.asarray(np.abs(reference) <= _rounding(0.0))


def key_gap(key: Key, reference: Sequence[float]) -> float:
    """The gap on the first level at which a key differs from the reference. Infinite for no schedule."""
    if key is None:
        return np.inf
    return next((float(each) for each in gap(key, reference) if each), 0.0)


def best_key(keys: Sequence[Key]) -> tuple[float, ...]:
    """Of keys of which at least one is not None."""
    best, *others = (tuple(key) for key in keys if key is not None)
    for key in others:
        best = key if better(key, best) else best
    return best


def gaps_to_best(keys: Sequence[Key]) -> np.ndarray:
    """Each key's `key_gap` to the best of them."""
    gaps = np.full(len(keys), np.inf)
    if present := [number for number, key in enumerate(keys) if key is not None]:
        levels = gap(np.array([keys[number] for number in present], float), best_key(keys))
        gaps[present] = levels[np.arange(len(present)), (levels != 0).argmax(axis=1)]
    return gaps


def scores(keys: Sequence[Key]) -> np.ndarray:
    """The gaps to the best key, as finite numbers that order the keys just as their goal does.

    If the goal has several levels, a gap on a later level only breaks the ties on the earlier ones.
    """
    found = np.full(len(keys), NO_SCHEDULE)
    if present := [number for number, key in enumerate(keys) if key is not None]:
        gaps = _lexicographic_gaps(np.array([keys[number] for number in present], float))
        found[present] = np.minimum(gaps, WORST_SCHEDULE)
    return found


def shifted_geometric_mean(values: np.ndarray, axis: int | None = None) -> np.ndarray:
    """The geometric mean of the values plus 1, less 1. One huge gap can't outweigh many ordinary ones."""
    return np.asarray(np.expm1(np.log1p(values).mean(axis=axis)))


def _rounding(value: ArrayLike) -> np.ndarray:
    return np.asarray(1e-9 * (1 + np.abs(value)))


def _lexicographic_gaps(keys: np.ndarray) -> np.ndarray:
    """Among keys that tie on the first level, the later levels' gaps are shrunk to fit below the next key."""
    values = _without_rounding(keys[:, 0])
    first = gap(values, values.min())
    if keys.shape[1] == 1:
        return first
    gaps, steps = first.copy(), np.unique(first)
    for step, following in zip(steps, [*steps[1:], np.inf]):
        if (tied := first == step).sum() > 1:
            later = _lexicographic_gaps(keys[tied, 1:])
            room = following / 2 if step == 0 else min(step, following - step) / 100
            gaps[tied] += later * room / later.max() if later.max() > room else later
    return gaps


def _without_rounding(values: np.ndarray) -> np.ndarray:
    """Values that differ only by rounding become equal."""
    ordered = np.sort(values)
    distinct = ordered[np.diff(ordered, prepend=-np.inf) > _rounding(ordered)]
    return distinct[np.searchsorted(distinct, values, "right") - 1]
