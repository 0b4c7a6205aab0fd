"""Calendars, families, machines and fixed jobs, mixed with the other features, against brute force."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

import oracle
import plant_oracle
from schedlab import Budget, Calendar, Model, Unsupported, plugin, solve

SEARCHES = {"ils": 400, "sa": 300, "ga": 200, "nsga2": 12}


def cost_of(result, model):
    return result.schedule and approx(sum(oracle.costs(model, result.objectives)), abs=1e-5)


@settings(max_examples=40)
@given(plant_oracle.plants(jobs=4))
def test_searches_find_the_optimum_and_rules_never_beat_it(model):
    least = plant_oracle.least_sum(model)
    for solver, iterations in SEARCHES.items():
        assert least == cost_of(solve(model, solver=solver, budget=Budget(iterations=iterations)), model), (
            solver
        )
    if (result := solve(model, solver="dispatch")).schedule:
        assert sum(oracle.costs(model, result.objectives)) >= least - 1e-6


@settings(max_examples=40)
@given(plant_oracle.plants(jobs=4), oracle.st.booleans())
def test_milp_proves_the_optimum_or_that_there_is_none(model, warm_start):
    least = plant_oracle.least_sum(model)
    for formulation in ("auto",) if model.has_breaks else ("precedence", "positional", "network"):
        result = solve(model, solver=plugin("solver", "milp", formulation=formulation, warm_start=warm_start))
        assert (result.status, cost_of(result, model)) == (
            "infeasible" if least is None else "optimal",
            least,
        )


@settings(max_examples=20)
@given(plant_oracle.plants(jobs=4, machines=1))
def test_dp_is_never_wrong_about_a_plant(model):
    least, result = plant_oracle.least_sum(model), solve(model, solver="dp", budget=Budget(iterations=400))
    assert result.status != "infeasible" or least is None
    assert result.status != "optimal" or cost_of(result, model) == least
    assert result.bound is None or result.score.shown(result.bound) <= least + 1e-6


@settings(max_examples=25)
@given(plant_oracle.plants(jobs=4, idle=True, objectives=oracle.CONVEX[:-2], also=["weighted_earliness"]))
def test_idle_time_is_exact_without_breaks_and_never_called_proved_with_them(model):
    searched, exact = solve(model, budget=Budget(iterations=400)), solve(model, solver="milp")
    eager = plant_oracle.least_sum(model)
    assert (searched.schedule is None) == (exact.schedule is None) == (eager is None)
    if eager is not None and model.has_breaks:
        assert exact.status == "feasible" or exact.status == searched.status  # a bound that needs no search
    elif eager is not None:
        assert exact.status == "optimal" and searched.objective == approx(exact.objective, abs=1e-5)


def test_deterioration_under_a_calendar_grows_with_the_clock():
    """The job starts at 24 after a break, so it takes 2 + 24 / 4 = 8 hours: 4 that day, and 4 the next."""
    model = Model([2], release_date=[5], deterioration_rate=0.25, calendars=Calendar([(0, 4)], cycle=24))
    model = replace(model, objectives=("makespan",))
    assert [solve(model, solver=name, budget=Budget(iterations=9)).objective for name in ("ils", "milp")] == [
        52
    ] * 2


DAYS = Calendar([(6, 14)], cycle=24)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"calendars": DAYS, "fixed_start": [15, None]}, "Job A is fixed at 15 on M1, inside a break"),
        ({"fixed_start": [2, 4]}, "over the fixed job A, which runs until 5"),
        ({"calendars": DAYS, "breaks": "avoid"}, "Job B is longer than any shift"),
        ({"calendars": DAYS, "breaks": "avoid", "fixed_start": [12, None]}, "would run into a break"),
        ({"fixed_start": [1, None], "release_date": [2, 0]}, "before its release at 2"),
        (
            {"fixed_start": [0, 4], "setup_time": [[0, 0], [0, 2], [2, 0]]},
            "too little time for its setup of 2",
        ),
        ({"calendars": Calendar(available_from=8), "fixed_start": [7, None]}, "it next works at 8"),
    ],
)
def test_an_impossible_plant_names_its_cause(fields, cause):
    result = solve(Model([3, 9], due_date=[9, 9], jobs="AB", **fields))
    assert result.status == "infeasible" and cause in result.details["reason"]


def test_a_job_in_between_may_shorten_the_changeover_between_fixed_jobs():
    setups = [[0, 0, 0], [0, 9, 0], [9, 0, 9], [9, 0, 0]]
    model = Model([1, 1, 1], due_date=[9] * 3, setup_time=setups, fixed_start=[0, 2, None], jobs="ABC")
    for solver in ("ils", "ga", "milp"):
        assert solve(model, solver=solver, budget=Budget(iterations=50)).schedule.sequences() == {
            "M1": list("ACB")
        }


def test_a_formulation_without_calendars_refuses_them():
    with pytest.raises(Unsupported, match="can't express breaks"):
        solve(
            Model([3, 4], [1, 1], calendars=DAYS), solver=plugin("solver", "milp", formulation="positional")
        )


def test_families_are_never_expanded_into_pairs_of_jobs():
    plant = plugin("data", "plant", jobs=20_000, machines=4, families=200)
    result = solve(plant, problem="parallel_machines", solver=plugin("solver", "dispatch", rule="edd"))
    assert len(result.schedule.operations) == 20_000 and np.isfinite(result.objective)
