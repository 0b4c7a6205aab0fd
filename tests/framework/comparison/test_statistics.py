"""The tests agree with SciPy and scikit-posthocs called directly."""

import numpy as np
import pandas as pd
from pytest import approx
from scipy import stats

from schedlab.comparison.scores.gaps import gap
from schedlab.comparison.statistics.pairs import compare_samples

RANDOM = np.random.default_rng(1)
TABLE = {name: (RANDOM.random(16) + shift).round(4) for name, shift in (("a", 0), ("b", 0.05), ("c", 0.7))}


def test_two_methods_get_wilcoxon_an_effect_and_an_interval():
    tests = compare_samples({"c": TABLE["c"], "a": TABLE["a"]}, "instances")
    (pair,) = tests.pairs
    assert tests.p == approx(stats.wilcoxon(TABLE["a"], TABLE["c"]).pvalue)
    positive = stats.wilcoxon(TABLE["c"], TABLE["a"], alternative="greater").statistic
    assert pair.effect == approx(2 * positive / (16 * 17 / 2) - 1)
    direct = stats.bootstrap((TABLE["c"] - TABLE["a"],), np.mean, method="percentile", rng=RANDOM)
    assert pair.interval == approx(tuple(direct.confidence_interval), abs=0.02)
    assert (pair.better, pair.distinguishable, tests.test, tests.count) == ("a", True, "Wilcoxon", 16)


def test_more_methods_get_friedman_and_holm():
    import scikit_posthocs

    tests = compare_samples(TABLE, "instances")
    assert tests.p == approx(stats.friedmanchisquare(*TABLE.values()).pvalue)
    direct = scikit_posthocs.posthoc_wilcoxon(
        pd.DataFrame(TABLE).melt(), "value", "variable", p_adjust="holm"
    )
    assert [pair.p_holm for pair in tests.pairs] == approx(
        [direct.loc[pair.better, pair.worse] for pair in tests.pairs]
    )
    assert [pair.distinguishable for pair in tests.pairs] == [pair.worse == "c" for pair in tests.pairs]


def test_one_instance_gets_mann_whitney_over_seeds():
    tests = compare_samples({"a": TABLE["a"], "c": TABLE["c"][:9]}, "seeds")
    assert (tests.test, tests.p) == (
        "Mann-Whitney",
        approx(stats.mannwhitneyu(TABLE["a"], TABLE["c"][:9]).pvalue),
    )
    assert compare_samples(TABLE, "seeds").p == approx(stats.kruskal(*TABLE.values()).pvalue)


def test_ties_and_small_samples_say_so():
    for unit in ("instances", "seeds"):
        for names in ("ab", "abc"):
            tests = compare_samples(dict.fromkeys(names, np.zeros(12)), unit)
            assert tests.p == 1 and not any(pair.distinguishable for pair in tests.pairs)
    assert compare_samples({"a": np.zeros(3), "b": np.arange(1.0, 4)}, "instances").p == 0.25


def test_gaps_for_costs_revenues_and_a_best_of_zero():
    assert gap([110, -90, 0, 2, 5000], [100, -100, 0, 0, 1]) == approx([10, 10, 0, 102, 499_900])
