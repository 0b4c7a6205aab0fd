"""Rank tests between methods, by SciPy, and the verdict in a sentence. Smaller values are better."""

import warnings
from dataclasses import dataclass, replace
from itertools import combinations
from math import comb

import numpy as np
from scipy import stats

ALPHA = 0.05
RESAMPLES = 2000


@dataclass(frozen=True)
class Pair:
    """`better` ranks ahead of `worse`. `effect` is the rank-biserial correlation, up to 1 if it always wins.

    `difference` is how much smaller its mean gap is, in percentage points, and `interval` the 95%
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

    def verdict(self) -> str:
        best, *others = self.ranks
        basis = (
            f"{self.test} over {self.count} {self.unit if self.count > 1 else self.unit[:-1]}, "
            f"p = {self.p:.2g}"
        )
        if not any(pair.distinguishable for pair in self.pairs):
            few = f" So few {self.unit} could never show a difference: add more." if self._too_few() else ""
            after = ", and no pair differs after Holm's correction" if self.p < ALPHA else ""
            return (
                f"The data can't tell {_and(list(self.ranks))} apart: "
                f"they are not distinguishable ({basis}{after}).{few}"
            )
        basis += "; pairs Holm-corrected" if len(others) > 1 else ""
        beaten = [pair.worse for pair in self.pairs if pair.distinguishable and pair.better == best]
        level = [name for name in others if name not in beaten]
        if not beaten:
            found = _and([f"{pair.better} beats {pair.worse}" for pair in self.pairs if pair.distinguishable])
            return f"{best} ranks first but is not distinguishable from the others; {found} ({basis})."
        undecided = f", and not distinguishable from {_and(level)}" if level else ""
        return f"{best} is better than {_and(beaten)}{undecided} ({basis})."

    def _too_few(self) -> bool:
        """Whether even a clean sweep would not be significant."""
        ways = 2**self.count if self.unit == "instances" else comb(2 * self.count, self.count)
        return 2 / ways * len(self.pairs) >= ALPHA


def compare_samples(samples: dict[str, np.ndarray], unit: str) -> Tests:
    """Paired over "instances" (Wilcoxon, Friedman); unpaired over "seeds" (Mann-Whitney, Kruskal-Wallis)."""
    paired, columns = unit == "instances", list(samples.values())
    if paired:
        ranks = stats.rankdata(np.column_stack(columns), axis=1).mean(axis=0)
    else:
        pooled = np.split(
            stats.rankdata(np.concatenate(columns)), np.cumsum([len(each) for each in columns])[:-1]
        )
        ranks = [each.mean() for each in pooled]
    order = sorted(zip(samples, map(float, ranks)), key=lambda each: (each[1], samples[each[0]].mean()))
    with warnings.catch_warnings(action="ignore"):
        pairs = [_pair(a, b, samples, paired) for (a, _), (b, _) in combinations(order, 2)]
        if len(columns) == 2:
            test, p = "Wilcoxon" if paired else "Mann-Whitney", pairs[0].p
        elif paired:
            test, p = "Friedman", stats.friedmanchisquare(*columns).pvalue
        else:
            varied = np.ptp(np.concatenate(columns)) > 0
            test, p = "Kruskal-Wallis", stats.kruskal(*columns).pvalue if varied else 1.0
    p = 1.0 if np.isnan(p) else float(p)
    corrected = zip(pairs, holm([pair.p for pair in pairs]))
    pairs = [replace(pair, p_holm=value, distinguishable=max(value, p) < ALPHA) for pair, value in corrected]
    return Tests(test, p, min(map(len, columns)), unit, dict(order), pairs)


def holm(values: list[float]) -> list[float]:
    order = np.argsort(values, kind="stable")
    corrected = np.empty(len(values))
    corrected[order] = np.maximum.accumulate(np.array(values)[order] * np.arange(len(values), 0, -1)).clip(
        max=1
    )
    return list(corrected.tolist())


def _pair(first: str, second: str, samples: dict[str, np.ndarray], paired: bool) -> Pair:
    ours, theirs = samples[first], samples[second]
    if paired:
        leads = (theirs - ours).round(9)
        ranks = stats.rankdata(np.abs(leads[leads != 0]))
        p = stats.wilcoxon(leads).pvalue if len(ranks) else 1.0
        effect = ranks @ np.sign(leads[leads != 0]) / ranks.sum() if len(ranks) else 0.0
    else:
        wins, p = stats.mannwhitneyu(theirs, ours)
        effect = 2 * wins / (len(ours) * len(theirs)) - 1
    if effect < 0:  # the mean ranks over all methods may order a pair the other way round
        return _pair(second, first, samples, paired)
    difference = float(theirs.mean() - ours.mean())
    interval = difference, difference
    if min(len(ours), len(theirs)) > 1:
        interval = stats.bootstrap(
            (theirs, ours),
            lambda a, b, axis: a.mean(axis=axis) - b.mean(axis=axis),
            n_resamples=RESAMPLES,
            paired=paired,
            method="percentile",
            rng=np.random.default_rng(0),
        ).confidence_interval
    p = 1.0 if np.isnan(p) else float(p)
    return Pair(first, second, p, p, float(effect), difference, (float(interval[0]), float(interval[1])))


def _and(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
