"""Exact tests, the group of the best and the factors, on plain arrays."""

from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from schedlab.comparison.statistics.best import fewest_instances, instances_needed, standing
from schedlab.comparison.statistics.exact import paired_test, unpaired_test
from schedlab.comparison.statistics.factors import effects
from schedlab.comparison.statistics.pairs import compare_samples

FEW_VALUES = st.lists(st.integers(-3, 3), min_size=1, max_size=6)


def grid(**counts):
    return [dict(zip(counts, map(str, values))) for values in product(*map(range, counts.values()))]


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


@settings(max_examples=40)
@given(st.lists(st.integers(-3, 3), min_size=1, max_size=10))
def test_the_paired_p_counts_all_flips_of_signs_with_ties_and_zeros(leads):
    untied = np.array([lead for lead in leads if lead])
    ranks = stats.rankdata(np.abs(untied))
    sums = [abs(ranks @ signs) for signs in product((1, -1), repeat=len(untied))]
    expected = np.mean(np.array(sums) >= abs(ranks @ np.sign(untied)))
    assert paired_test(np.zeros(len(leads)), leads).p == approx(expected)


@settings(max_examples=40)
@given(FEW_VALUES, FEW_VALUES)
def test_the_unpaired_p_counts_all_splits_with_ties(first, second):
    ranks = stats.rankdata(first + second)
    sums, ours = np.array([*map(sum, combinations(ranks, len(first)))]), ranks[: len(first)].sum()
    expected = min(1, 2 * np.mean(sums <= ours), 2 * np.mean(sums >= ours))
    assert unpaired_test(first, second).p == approx(expected)


def test_the_paired_test_takes_infinity_large_samples_and_no_nonsense():
    assert paired_test([1, 1, np.inf], [np.inf, 2, np.inf]) == (0.5, 1)
    first, second = noise(2, 400)
    assert paired_test(first, second).p == approx(stats.wilcoxon(first, second).pvalue)
    for bad in ([1], [1, np.nan]):
        with pytest.raises(ValueError, match="equally long"):
            paired_test([1, 2], bad)


def test_copies_of_a_method_are_no_further_evidence_against_another():
    best, worse = np.zeros(5), np.arange(1.0, 6)
    assert compare_samples({"a": best, "b": best, "c": best, "d": worse}, "instances").p == 0.0625
    assert standing([best] * 11 + [worse], True).beaten == []
    assert standing([np.zeros(6)] * 11 + [np.arange(1.0, 7)], True).beaten == [11]


def test_the_best_group_holds_the_equally_good_and_no_other():
    table = noise(20, 6) + np.array([3, 0, 3, 0, 0, 3])
    assert standing(list(table.T), True).among_best == [False, True, False, True, True, False]


def test_a_leader_among_equals_is_rarely_called_a_winner():
    claims = [bool(standing(list(table), True).beaten) for table in noise(150, 8, 15)]
    assert sum(claims) <= stats.binom.ppf(0.95, 150, 0.05)


def test_a_method_that_only_scatters_more_over_seeds_is_not_called_worse():
    steady, wild = np.linspace(-0.1, 0.1, 10), np.array([-9.0, -7, 2, 3, 4, 5, 6, 7, 8, 9])
    assert stats.mannwhitneyu(steady, wild).pvalue < 0.05
    assert standing([steady, wild], False).beaten == [] and standing([steady, abs(wild)], False).beaten == [1]


@pytest.mark.parametrize("rivals", [1, 2, 3, 11])
def test_the_fewest_instances_are_just_enough_for_a_clean_sweep(rivals):
    def shown(count):
        return bool(standing([np.arange(1.0, count + 1) * k for k in range(rivals + 1)], True).beaten)

    assert shown(fewest_instances(rivals)) and not shown(fewest_instances(rivals) - 1)


def test_the_instances_needed_are_near_those_of_a_t_test():
    leads = stats.norm.ppf(np.linspace(0.005, 0.995, 100)) + 0.5
    assert 34 <= instances_needed(np.zeros(100), leads, 1) <= 45  # the t-test needs 34
    assert instances_needed(leads, np.zeros(100), 1) == np.inf


def test_shares_are_the_sums_of_squares_of_an_analysis_of_variance():
    cube = noise(12, 2, 3) + np.array([0, 1, 3])
    found = {each.name: each for each in effects(cube.reshape(12, 6), grid(a=2, b=3))}
    within = cube - cube.mean(axis=(1, 2), keepdims=True)
    a, b = within.mean(axis=(0, 2)), within.mean(axis=(0, 1))
    both = within.mean(axis=0) - a[:, None] - b
    squares = {"a": 36 * a @ a, "b": 24 * b @ b, "a:b": 12 * (both**2).sum()}
    assert {name: each.share for name, each in found.items()} == approx(
        {name: value / (within**2).sum() for name, value in squares.items()}, abs=1e-8
    )
    assert [(each.name, each.best) for each in found.values() if each.significant] == [("b", "0")]


def test_a_reversal_needs_each_value_to_win_somewhere():
    crossing, fanning = (
        next(each for each in effects(noise(15, 4) + shift, grid(a=2, b=2)) if each.name == "a:b")
        for shift in ([0, 4, 4, 0], [0, 4, 0, 12])
    )
    assert crossing.reversal.winners == {"0": "0", "1": "1"}
    assert fanning.significant and fanning.reversal is None


def test_a_missing_combination_lends_no_effect_to_another_factor():
    found = effects(noise(15, 3) + np.array([0, 9, 9]), [grid(a=2, b=2)[k] for k in (0, 2, 3)])
    assert {each.name: each.significant for each in found} == {"a": True, "b": False}


def test_a_parameter_is_compared_within_its_plugin_and_tangled_factors_not_at_all():
    levels = [{"s": "ils"}, {"s": "ga", "s.size": "1"}, {"s": "ga", "s.size": "2"}]
    found = effects(noise(15, 3) + np.array([0, 9, 9]), levels)
    assert {each.name: each.significant for each in found} == {"s": True, "s.size": False}
    assert effects(noise(15, 2), [{"a": "0", "b": "0"}, {"a": "1", "b": "1"}]) == []
