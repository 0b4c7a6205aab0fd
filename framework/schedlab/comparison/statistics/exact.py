"""Rank tests of two samples that stay exact with ties, where SciPy turns to the normal approximation."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

ALPHA = 0.05
DIGITS = 9
"""Values that agree to this many decimals are tied."""
MOST_EXACT_PAIRS = 300
MOST_EXACT_VALUES = 120
MOST_EXACT_UNTIED = 24


class Difference(NamedTuple):
    """`p` is two-sided. `effect` is the rank-biserial correlation: 1 if the first is always smaller."""

    p: float
    effect: float


def paired_test(first: ArrayLike, second: ArrayLike) -> Difference:
    """Wilcoxon's signed-rank test. Equal pairs are left out, and tied differences share their ranks.

    Infinity is the worst value. The p-value counts all ways to flip the signs, up to 300 unequal
    pairs; beyond that it is the normal approximation.
    """
    ours, theirs = np.asarray(first, float), np.asarray(second, float)
    if ours.ndim != 1 or ours.shape != theirs.shape or np.isnan(ours).any() or np.isnan(theirs).any():
        raise ValueError("A paired test needs two equally long lists of numbers.")
    unequal = ours != theirs
    leads = (theirs[unequal] - ours[unequal]).round(DIGITS)
    leads = leads[leads != 0]
    if len(leads) == 0:
        return Difference(1.0, 0.0)
    ranks = doubled_ranks(np.abs(leads))
    won, lost = int(ranks[leads > 0].sum()), int(ranks[leads < 0].sum())
    if len(leads) > MOST_EXACT_PAIRS:
        tail = stats.norm.sf(abs(won - lost) / np.linalg.norm(ranks))
    else:
        tail = _signed_rank_distribution(tuple(np.sort(ranks).tolist()))[min(won, lost)]
    return Difference(min(1.0, 2 * float(tail)), (won - lost) / (won + lost))


def unpaired_test(first: ArrayLike, second: ArrayLike) -> Difference:
    """The Mann-Whitney test. The p-value counts all ways to split up to 24 values, or 120 if some are tied.

    Beyond that it is SciPy's.
    """
    ours, theirs = np.asarray(first, float).round(DIGITS), np.asarray(second, float).round(DIGITS)
    pooled = np.concatenate([ours, theirs])
    distinct = len(np.unique(pooled))
    if distinct == 1:
        return Difference(1.0, 0.0)
    ranks = doubled_ranks(pooled)
    observed = int(ranks[: len(ours)].sum())
    effect = (len(ours) * (len(pooled) + 1) - observed) / (len(ours) * len(theirs))
    tied = distinct < len(pooled)
    if len(pooled) > (MOST_EXACT_VALUES if tied else MOST_EXACT_UNTIED):
        return Difference(float(stats.mannwhitneyu(ours, theirs).pvalue), effect)
    chances = _rank_sum_chances(ranks, len(ours))
    return Difference(
        min(1.0, 2 * float(min(chances[: observed + 1].sum(), chances[observed:].sum()))), effect
    )


def seed_test(first: np.ndarray, second: np.ndarray, certain: bool = False) -> Difference:
    """For two methods' results over seeds: Mann-Whitney, or the sign test if one of them is constant.

    Mann-Whitney must then agree, in case a method with few seeds is constant by chance. `certain` says
    that both methods are deterministic. Chance then has no part in a difference, so its p is 0.
    """
    difference = unpaired_test(first, second)
    if certain:
        return difference._replace(p=0.0 if difference.effect else 1.0)
    if not (is_constant(first) or is_constant(second)):
        return difference
    varying = second if is_constant(first) else first
    count = len(varying) if not is_constant(varying) else max(len(first), len(second))
    leads = (np.resize(second, count) - np.resize(first, count)).round(DIGITS)
    wins, untied = int((leads > 0).sum()), int((leads != 0).sum())
    p = stats.binomtest(wins, untied).pvalue if untied else 1.0
    return difference._replace(p=max(float(p), difference.p))


def is_constant(values: np.ndarray) -> bool:
    return bool(np.ptp(values.round(DIGITS)) == 0)


def holm(values: list[float]) -> list[float]:
    """Holm's correction of p-values for their number."""
    order = np.argsort(values, kind="stable")
    corrected = np.empty(len(values))
    corrected[order] = np.maximum.accumulate(np.array(values)[order] * np.arange(len(values), 0, -1))
    return list(corrected.clip(max=1).tolist())


def doubled_ranks(values: np.ndarray) -> np.ndarray:
    """Twice each value's rank, which is a whole number even where ties share ranks."""
    ordered = np.sort(values, axis=None)
    return np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right") + 1


@lru_cache(maxsize=256)
def _signed_rank_distribution(ranks: tuple[int, ...]) -> np.ndarray:
    """The chance that the ranks which a fair coin picks add up to at most each number."""
    chances = np.zeros(sum(ranks) + 1)
    chances[0] = 1.0
    for rank in ranks:
        chances[rank:] = chances[rank:] + chances[:-rank]
        chances /= 2
    return chances.cumsum()


def _rank_sum_chances(ranks: np.ndarray, size: int) -> np.ndarray:
    """The chance of each sum of `size` ranks drawn at random."""
    ways = np.zeros((size + 1, ranks.sum() + 1))
    ways[0, 0] = 1.0
    for rank in ranks:
        ways[1:, rank:] = ways[1:, rank:] + ways[:-1, :-rank]
    return np.asarray(ways[size] / ways[size].sum())
