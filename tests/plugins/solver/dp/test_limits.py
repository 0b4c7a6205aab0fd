"""What `dp` gives where it can't finish, and how it keeps its budget."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from exact_cases import weighted_sum
from schedlab import Budget, Clock, InputError, Model, plugin, solve
from schedlab_plugins.solver.dp import DynamicProgramming, proves_quickly
from schedlab_plugins.solver.dp.time_grid import discretise


def orlib(jobs, **settings):
    return plugin("data", "orlib", jobs=jobs, seed=1, **settings).load(None).mode


FORTY = orlib(40)
NOISE = np.random.default_rng(0).random((40, 1)) / 100


@pytest.mark.parametrize(
    ("model", "reason", "gap"),
    [
        (orlib(30, machines=3), "several machines", 0.05),
        (replace(FORTY, processing_time=FORTY.processing_time + NOISE), "no common grid", 0.05),
        (replace(FORTY, deterioration_rate=1e-4), "deteriorate", 0.1),
    ],
    ids=["machines", "no grid", "deterioration"],
)
def test_a_model_beyond_proof_gets_a_schedule_a_close_bound_and_the_reason(model, reason, gap):
    result = solve(model, solver="dp", budget=Budget(iterations=400))
    assert result.status == "feasible" and reason in result.details["reason"]
    assert (1 - gap) * result.objective < result.bound < result.objective


def test_a_memory_limit_gives_a_bound_below_the_optimum():
    result = solve(FORTY, solver=plugin("solver", "dp", memory_mb=1), budget=Budget(iterations=400))
    assert result.status == "feasible" and "memory" in result.details["reason"]
    assert 0 < result.bound <= solve(FORTY, solver="dp").objective <= result.objective
    with pytest.raises(InputError, match="memory_mb"):
        plugin("solver", "dp", memory_mb=0)


def test_the_bound_of_a_maximised_objective_lies_above():
    model = replace(FORTY, objectives="net_revenue", revenue=900, optional=True)
    cut_short = solve(model, solver="dp", budget=Budget(iterations=24))
    assert cut_short.bound > solve(model, solver="dp").objective >= cut_short.objective


def test_a_goal_that_is_not_linear_is_bounded_by_its_objectives():
    model = replace(FORTY, objectives=("weighted_tardiness", "flow_time"))
    result = solve(model, goal="lexicographic", solver="dp", budget=Budget(iterations=500))
    assert result.status == "feasible" and "not a weighted sum" in result.details["reason"]
    assert result.bound == approx(solve(FORTY, solver="dp").objective)


@pytest.mark.parametrize("iterations", [1, 25, 33])
def test_an_iteration_budget_is_kept_and_repeats(iterations):
    first, second = (solve(FORTY, solver="dp", budget=Budget(iterations=iterations)) for _ in range(2))
    assert first.iterations == iterations and "budget" in first.details["reason"]
    assert (first.schedule, first.bound, first.details) == (second.schedule, second.bound, second.details)


def test_an_interrupt_gives_a_schedule_at_once():
    stop, score = threading.Event(), weighted_sum(FORTY)
    stop.set()
    clock = Clock(Budget(), score, stop=stop)
    outcome = DynamicProgramming().solve(FORTY, score, clock, 0)
    assert outcome.schedules[0] is not None and not outcome.proved and clock.iterations == 1


def test_changeovers_and_now_enter_the_relaxation():
    model = Model([2, 3, 4], family=list("aab"), changeover_time=[[1, 5], [0, 7], [2, 0]], now=6)
    grid = discretise(model, weighted_sum(model), 1e9)
    setups = grid.shortest_setup[0] + grid.extra_setup[0] * grid.step
    for previous, job in [(-1, 0), (-1, 2), (0, 1), (1, 2), (2, 0)]:
        assert setups[previous, job] == model.setup_between(0, previous, job)
    assert (grid.release * grid.step == 6).all()


@pytest.mark.parametrize(
    ("model", "quick"),
    [
        (orlib(100), True),
        (orlib(10, max_setup=9), True),
        (orlib(40, max_setup=9), False),
        (orlib(10, machines=2), False),
        (orlib(1000), False),
        (replace(FORTY, processing_time=FORTY.processing_time + NOISE), False),
    ],
)
def test_proves_quickly_knows_what_dp_is_good_at(model, quick):
    assert proves_quickly(model, weighted_sum(model)) is quick


def test_a_grid_that_is_too_long_names_the_due_dates_or_the_memory():
    far = replace(
        FORTY,
        due_date=np.append(FORTY.due_date[:-1], 1e12),
        earliness_weight=1,
        objectives=("weighted_earliness", "weighted_tardiness"),
    )
    short = Budget(iterations=5)
    assert "due dates span too many steps" in solve(far, solver="dp", budget=short).details["reason"]
    small = plugin("solver", "dp", memory_mb=1)
    assert "solver.memory_mb" in solve(FORTY, solver=small, budget=short).details["reason"]
