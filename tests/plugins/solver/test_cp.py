"""CP-SAT against brute force and against `milp`, on shops and on models without routes."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import oracle
import plant_oracle
import shop_oracle
from schedlab import Budget, Clock, Model, Unsupported, build, plugin, solve
from schedlab_plugins.solver import cp
from schedlab_plugins.solver.cp.scaling import exact_scale

pytestmark = pytest.mark.skipif(cp.find_spec("ortools") is None, reason="the extra cp is not installed")
COLD = plugin("solver", "cp", warm_start=False, threads=1)


def proved_cost(model, solver=COLD):
    result = solve(replace(model, tie_break=()), solver=solver)
    assert result.status in ("optimal", "infeasible"), result.details
    return result.schedule and approx(sum(oracle.costs(model, result.objectives)), abs=1e-5)


@settings(max_examples=60)
@given(shop_oracle.shops(), st.booleans())
def test_it_proves_the_optimum_of_a_shop_or_that_there_is_none(model, warm_start):
    assert shop_oracle.least_sum(model) == proved_cost(model, replace(COLD, warm_start=warm_start))


@settings(max_examples=40)
@given(plant_oracle.plants(jobs=4, objectives=shop_oracle.REGULAR))
def test_it_proves_the_optimum_of_a_plant(model):
    model = replace(model, deterioration_rate=None)
    assert plant_oracle.least_sum(model) == proved_cost(model)


@settings(max_examples=20)
@given(shop_oracle.shops(also=["weighted_earliness"], calendars=False))
def test_it_inserts_no_idle_time_where_that_is_forbidden(model):
    assert shop_oracle.least_sum(model) == proved_cost(model)


@settings(max_examples=20)
@given(shop_oracle.shops(also=["weighted_earliness"], idle=True, calendars=False))
def test_it_agrees_with_milp_on_the_best_waits(model):
    exact = solve(model, solver="milp")
    assert (exact.schedule and sum(oracle.costs(model, exact.objectives))) == proved_cost(model)


@pytest.mark.parametrize(
    "goal",
    [("lexicographic", {}), ("lp_metric", {"p": "inf"}), ("goal_programming", {}), ("fuzzy_goals", {})],
)
def test_it_agrees_with_milp_under_each_goal(goal):
    problem = plugin("problem", "job_shop", objectives=["weighted_tardiness", "makespan"])
    model, goal = (
        build(plugin("data", "shop", jobs=4, machines=3), problem=problem),
        plugin("goal", goal[0], **goal[1]),
    )
    ours, theirs = solve(model, goal=goal, solver=COLD), solve(model, goal=goal, solver="milp")
    assert (ours.status, ours.objective) == ("optimal", approx(theirs.objective, abs=1e-6))


@pytest.mark.parametrize(("factor", "status"), [(1 / 60, "optimal"), (0.37, "optimal"), (np.pi, "feasible")])
def test_it_claims_a_proof_only_if_rounding_lost_nothing(factor, status):
    times = np.array([3, 5 * factor, 4, 2 * factor, 6])
    model = Model(times, due_date=[4, 5, 6, 7, 8], weight=[0.3137, 1 / 3, 2, 1, np.e])
    result = solve(model, solver=COLD)
    assert (result.status, result.objective) == (status, approx(solve(model, solver="dp").objective))
    assert status == "optimal" or "rounded" in result.details["reason"]


@pytest.mark.parametrize(
    ("values", "scale"),
    [([2, 6], 0.5), ([0.25, 1.5, np.inf], 4), ([1 / 3, 0.1], 30), ([0], 1), ([1, 2**0.5], None)],
)
def test_the_scale_is_the_least_that_makes_all_whole(values, scale):
    assert exact_scale(np.array(values, float), 1e5) == scale


def test_at_its_limit_it_gives_a_schedule_and_a_true_bound():
    problem = plugin("problem", "job_shop", objectives=["makespan"])
    model = build(plugin("data", "shop", jobs=20, machines=15), problem=problem)
    result = solve(model, solver="cp", budget=Budget(0.5))
    assert result.status == "feasible" and result.bound < result.objective
    assert result.bound >= model.processing_time.min(axis=1).sum() / 15


def test_an_interrupt_keeps_the_best_schedule():
    model = build(plugin("data", "shop", jobs=20, machines=15), problem="job_shop")
    score, stop = plugin("goal", "weighted_sum").score(model, None), threading.Event()
    solver = plugin("solver", "cp")
    solver.prepare()
    threading.Timer(1.5, stop.set).start()
    outcome = solver.solve(model, score, Clock(Budget(600), score, stop=stop), 0)
    assert len(outcome.schedules) == 1 and not outcome.proved


def test_it_names_a_solver_for_what_it_cannot_take():
    with pytest.raises(Unsupported, match=r"deterioration.*solver=milp"):
        solve(Model([1, 2], deterioration_rate=0.1), solver="cp")


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(cp, "find_spec", lambda name: None)
    with pytest.raises(Unsupported, match=r"pip install .*\[cp\]"):
        solve(Model([1, 2]), solver="cp")
