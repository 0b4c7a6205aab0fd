"""Every method against every other, after a test over all of them."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy import stats

from schedlab.comparison.statistics.exact import ALPHA, DIGITS, holm, is_constant, paired_test, seed_test

RESAMPLES = 2000


@dataclass(frozen=True)
class Pair:
    """`better` ranks ahead of `worse`. `effect` is the rank-biserial correlation, up to 1 if it always wins.

    `difference` is how much smaller its mean score is, in percentage points, and `interval` the 95%
    percentile bootstrap interval of that.
    """

    better: str
    worse: str
    p: float
    p_holm: float
    effect: float
    difference: float
    interval: tuple[float, float]
    distinguishable: bool = False


@dataclass(frozen=True)
class Tests:
    """`test` and `p` are over all the methods. `ranks` are mean ranks, the best first."""

    test: str
    p: float
    count: int
    unit: str
    ranks: dict[str, float]
    pairs: list[Pair]


def compare_samples(samples: dict[str, np.ndarray], unit: str, deterministic: Collection[str] = ()) -> Tests:
    """Unpaired over "seeds" (`seed_test`, Kruskal-Wallis), and paired otherwise (Wilcoxon, Friedman).

    `deterministic` names the samples over seeds that repeat a method's only possible result.
    """
    paired, columns = unit != "seeds", list(samples.values())
    ranks = dict(zip(samples, mean_ranks(columns, paired)))
    order = sorted(samples, key=lambda name: (ranks[name], samples[name].mean()))
    resampled = dict(zip(samples, resampled_means(columns, paired)))
    pairs = [
        _pair(first, second, samples, resampled, paired, {first, second} <= set(deterministic))
        for first, second in combinations(order, 2)
    ]
    test, p = _overall_test(columns, paired)
    if len({samples[name][0] for name in deterministic}) > 1:
        p = 0.0  # two of the methods certainly differ
    corrected = zip(pairs, holm([pair.p for pair in pairs]))
    pairs = [replace(pair, p_holm=value, distinguishable=max(value, p) < ALPHA) for pair, value in corrected]
    return Tests(test, p, min(map(len, columns)), unit, {name: ranks[name] for name in order}, pairs)


def seed_test_name(columns: list[np.ndarray]) -> str:
    """What `seed_test` is between the first of these samples and each of the others."""
    signs = {is_constant(columns[0]) or is_constant(other) for other in columns[1:]}
    return " or ".join(name for name, sign in (("Mann-Whitney", False), ("sign test", True)) if sign in signs)


def mean_ranks(columns: list[np.ndarray], paired: bool) -> list[float]:
    """Within each row if the columns are paired, and otherwise among all their values."""
    return [float(ranks.mean()) for ranks in _ranks(columns, paired)]


def resampled_means(columns: list[np.ndarray], paired: bool) -> list[np.ndarray]:
    """Each column's mean in each of the seeded bootstrap samples. Paired columns draw the same rows."""
    random = np.random.default_rng(0)

    def weights(size: int) -> np.ndarray:
        return random.multinomial(size, np.full(size, 1 / size), RESAMPLES) / size

    if paired:
        return list(np.array(columns) @ weights(len(columns[0])).T)
    return [weights(len(column)) @ column for column in columns]


def interval(resampled: np.ndarray) -> tuple[float, float]:
    low, high = np.percentile(resampled, [2.5, 97.5]).round(DIGITS)
    return float(low), float(high)


def _overall_test(columns: list[np.ndarray], paired: bool) -> tuple[str, float]:
    """The name and p-value of a test that the columns are all alike."""
    if paired and len(distinct := np.unique(columns, axis=0)) > 1:
        columns = list(distinct)  # a copy of a column is no further evidence against the others
    if len(columns) == 2:
        return (
            ("Wilcoxon", paired_test(*columns).p)
            if paired
            else (seed_test_name(columns), seed_test(columns[0], columns[1]).p)
        )
    name, ranks = "Friedman" if paired else "Kruskal-Wallis", _ranks(columns, paired)
    distinct_ranks = len(np.unique(np.concatenate(ranks)))
    if distinct_ranks == 1:
        return name, 1.0
    if paired:
        tied = bool((np.diff(np.sort(ranks, axis=0), axis=0) == 0).any())
    else:
        tied = distinct_ranks < sum(map(len, columns))
    if tied or max(map(len, columns)) < 8:
        return name, _permutation_p(ranks, paired)
    return name, float((stats.friedmanchisquare if paired else stats.kruskal)(*columns).pvalue)


def _ranks(columns: list[np.ndarray], paired: bool) -> list[np.ndarray]:
    if paired:
        return list(stats.rankdata(columns, axis=0))
    ends = np.cumsum([len(column) for column in columns])
    return np.split(stats.rankdata(np.concatenate(columns)), ends[:-1])


def _permutation_p(ranks: list[np.ndarray], paired: bool) -> float:
    """For ties and small samples, where the chi-squared approximation of both tests is poor."""
    sizes = np.array([len(each) for each in ranks])
    random = np.random.default_rng(0)
    if paired:
        rows = np.transpose(ranks)
        sums = sum(random.permuted(np.tile(row, (RESAMPLES, 1)), axis=1) for row in rows)
    else:
        shuffled = random.permuted(np.tile(np.concatenate(ranks), (RESAMPLES, 1)), axis=1)
        sums = np.add.reduceat(shuffled, sizes.cumsum() - sizes, axis=1)
    observed = sum(each.sum() ** 2 / len(each) for each in ranks)
    as_large = (sums**2 / sizes).sum(axis=1) >= observed * (1 - 1e-12)
    return float((as_large.sum() + 1) / (RESAMPLES + 1))


def _pair(
    first: str,
    second: str,
    samples: dict[str, np.ndarray],
    resampled: dict[str, np.ndarray],
    paired: bool,
    certain: bool,
) -> Pair:
    both = samples[first], samples[second]
    p, effect = paired_test(*both) if paired else seed_test(*both, certain)
    if effect < 0:  # the mean ranks over all methods may order a pair the other way round
        first, second = second, first
    difference = float(samples[second].mean() - samples[first].mean())
    return Pair(first, second, p, p, abs(effect), difference, interval(resampled[second] - resampled[first]))
