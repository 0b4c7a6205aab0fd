"""Sublimation against brute force, mostly without the search, which could hide a cut-off optimum."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import exact_cases
from exact_cases import awkward, fault, provable, sublimated, weighted_sum
from schedlab import Model, plugin, solve
from schedlab_plugins.solver.dp import tuning
from schedlab_plugins.solver.dp.time_grid import common_step


@pytest.fixture
def weak_multipliers(monkeypatch):
    """Weak multipliers and tiny slices take even small models through every stage."""
    for name in ("TIME_STAGE", "ADJACENCY_STAGE", "SUBLIMATION_STAGE"):
        monkeypatch.setattr(tuning, name, tuning.Stage(first_step=0.5, window=1, progress=0.9))
    for name, value in {"BATCH": 1, "SLICE": 300, "TENTATIVE_NODES": 2, "FIRST_ADDED_JOBS": 2}.items():
        monkeypatch.setattr(tuning, name, value)


def test_one_machine_is_proved_for_any_sum_over_the_jobs():
    for seed in range(60):
        model, score, least = provable(seed)
        assert fault(model, score, least, sublimated(model, score, seed % 4 == 0), True) is None, seed


def test_the_late_stages_keep_the_optimum(weak_multipliers):
    rounds = limits = 0
    for seed in range(100, 160):
        model, score, least = provable(seed)
        outcome = sublimated(model, score, search=False)
        assert fault(model, score, least, outcome, True) is None, seed
        counts = outcome.details["stages"].get("sublimation", {})
        rounds, limits = rounds + counts.get("rounds", 0), limits + counts.get("tentative_limits", 0)
    assert rounds > 10 and limits > 10


def test_no_bound_passes_the_optimum_of_a_model_that_is_only_relaxed():
    for seed in range(50):
        model, score, least = awkward(seed)
        outcome = sublimated(model, score, search=seed % 2 == 0, iterations=300)
        assert fault(model, score, least, outcome, False) is None, seed


def test_a_bound_is_valid_wherever_the_budget_ends(weak_multipliers):
    model, score, least = max(map(provable, range(12)), key=lambda case: len(case[0].jobs) * bool(case[2]))
    for iterations in range(1, 600, 37):
        assert fault(model, score, least, sublimated(model, score, False, iterations), False) is None


@pytest.mark.parametrize("factor", [1e-7, np.pi, 1e11])
def test_scaling_the_weights_scales_the_optimum(factor):
    model = plugin("data", "orlib", jobs=16, seed=2).load(None).mode
    least = exact_cases.least_over_sets(small := _first_jobs(model, 10), weighted_sum(small), 1.0)
    scaled = replace(small, weight=small.weight * factor)
    outcome = sublimated(scaled, weighted_sum(scaled), search=False)
    assert least > 0 and outcome.proved and outcome.bound == approx(least * factor, rel=1e-12)


def _first_jobs(model, count):
    return Model(model.processing_time[:count], model.due_date[:count] // 2, model.weight[:count])


def test_sixty_jobs_by_weighted_completion_follow_smiths_rule():
    random = np.random.default_rng(0)
    times, weights = random.integers(1, 40, 60) / 4, random.random(60)
    order = np.argsort(times / weights)
    result = solve(Model(times, weight=weights, objectives="weighted_completion"), solver="dp")
    assert result.status == "optimal"
    assert result.objective == approx(weights[order] @ times[order].cumsum(), rel=1e-9)


def test_a_weight_of_a_millionth_still_decides_the_order():
    """Thirty jobs of one hour are due at 20 or 31. That leaves room for one more job at the very start."""
    due = [20] * 19 + [31] * 11
    model = Model([1] * 31, due_date=[*due, 0], weight=[*np.linspace(0.1, 1, 30), 1e-6])
    result = solve(model, solver="dp")
    assert (result.status, result.objective) == ("optimal", approx(1e-6))


def test_deadlines_that_clash_are_proved_infeasible():
    assert solve(Model([3] * 30, deadline=[40] * 14 + [90] * 16), solver="dp").status == "infeasible"


@pytest.mark.parametrize(
    ("numbers", "step"),
    [([6, 9, 0, np.inf], 3), ([0.5, 1.25, 3], 0.25), ([7 / 60, 1.5, 2 / 3], 1 / 60), ([3e-7, 5e-7], 1e-7)],
)
def test_the_common_step_is_the_largest(numbers, step):
    assert common_step(np.array(numbers, float), 1e-13) == approx(step)


def test_unrelated_numbers_have_no_common_step():
    assert common_step(np.random.default_rng(0).random(9), 1e-13) is None


def test_tardy_jobs_agree_with_the_recursion_of_lawler_and_moore():
    model = replace(
        plugin("data", "orlib", jobs=50, seed=3).load(None).mode, objectives="weighted_tardy_jobs"
    )
    on_time = {0.0: 0.0}
    for job in np.argsort(model.due_date):
        for load, weight in list(on_time.items()):
            if (end := load + model.processing_time[job, 0]) <= model.due_date[job]:
                on_time[end] = max(on_time.get(end, 0.0), weight + model.weight[job])
    result = solve(model, solver="dp")
    assert (result.status, result.objective) == ("optimal", model.weight.sum() - max(on_time.values()))
