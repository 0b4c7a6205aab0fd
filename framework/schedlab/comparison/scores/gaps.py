"""From a goal's levels to gaps in percent, and from gaps to scores that can be averaged."""

from collections.abc import Sequence
from statistics import median_low

import numpy as np
from numpy.typing import ArrayLike

NEAR_ZERO = 10
"""The best value counts as near 0 if the worst is further from it than this many times its size."""
WORST_SCORE = 100.0
NO_SCHEDULE = 200.0
Key = Sequence[float] | None
"""A schedule's levels, of which smaller is better, or None for no schedule."""


def gap(cost: ArrayLike, best: ArrayLike, worst: ArrayLike) -> np.ndarray:
    """In percent of the best cost. Where that is near 0, in percent of the way to the worst cost found."""
    excess = np.subtract(cost, best)
    excess = np.where(np.abs(excess) <= _rounding(best), 0.0, excess)
    scale = np.where(is_near_zero(best, worst), np.subtract(worst, best), np.abs(best))
    return 100 * excess / np.where(scale > 0, scale, 1.0)


def is_near_zero(best: ArrayLike, worst: ArrayLike) -> np.ndarray:
    return np.asarray(np.subtract(worst, best) > NEAR_ZERO * np.abs(best) + _rounding(best))


def ordered_gaps(keys: Sequence[Key]) -> np.ndarray:
    """Gaps to the best key, which order the keys just as the goal does. No schedule has an infinite gap.

    A key's gap is taken on the first level at which it falls behind. Gaps on later levels are shrunk
    where they would otherwise overtake one on an earlier level.
    """
    gaps = np.full(len(keys), np.inf)
    if present := [number for number, key in enumerate(keys) if key is not None]:
        gaps[present] = _level_by_level(np.array([keys[number] for number in present], float))
    return gaps


def scores_of(instances: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Each instance's gaps, with a row per yardstick and a column per run, as one score per run.

    A score is the mean gap over the yardsticks. Gaps of 100% and more say more about a small best value
    than about the methods. So a yardstick that has them is scaled down to 100, and its instance is
    scaled down until its worst score is no more than the median instance's.
    """
    limited, outsized = [], []
    for gaps in instances:
        finite = np.where(np.isfinite(gaps), gaps, 0.0)
        largest = finite.max(axis=1, keepdims=True)
        limited.append((finite * WORST_SCORE / np.maximum(largest, WORST_SCORE)).mean(axis=0))
        outsized.append(largest.max() > WORST_SCORE - 1e-6)
    usual = median_low([each.max() for each in limited if each.any()] or [WORST_SCORE])
    scores = []
    for gaps, means, too_large in zip(instances, limited, outsized):
        shrink = min(1.0, usual / means.max()) if too_large else 1.0
        scores.append(shrink * means + NO_SCHEDULE * np.isinf(gaps).mean(axis=0))
    return scores


def _rounding(value: ArrayLike) -> np.ndarray:
    return np.asarray(1e-9 * (1 + np.abs(value)))


def _level_by_level(keys: np.ndarray) -> np.ndarray:
    values = _without_rounding(keys[:, 0])
    first = gap(values, values.min(), values.max())
    if keys.shape[1] == 1:
        return first
    gaps, steps = first.copy(), np.unique(first)
    for step, following in zip(steps, [*steps[1:], np.inf]):
        if (tied := first == step).sum() > 1:
            later = _level_by_level(keys[tied, 1:])
            room = following / 2 if step == 0 else min(step, following - step) / 100
            gaps[tied] += later * room / later.max() if later.max() > room else later
    return gaps


def _without_rounding(values: np.ndarray) -> np.ndarray:
    """Values that differ only by rounding become equal."""
    ordered = np.sort(values)
    distinct = ordered[np.diff(ordered, prepend=-np.inf) > _rounding(ordered)]
    return distinct[np.searchsorted(distinct, values, "right") - 1]
