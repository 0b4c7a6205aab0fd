"""What decides between schedules that the goal finds equal."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

import plant_oracle
from schedlab import Budget, InputError, Model, check, plugin, solve


def easy_orders(count=40, **changes):
    """Four families on two machines, with two hours for each changeover and no order near its due date."""
    times = np.random.default_rng(0).integers(1, 6, count)
    changeovers = np.vstack([np.zeros(4), 2 * (1 - np.eye(4))])
    families = ["abcd"[job % 4] for job in range(count)]
    model = Model(
        times,
        1000 + np.arange(count),
        machines="xy",
        family=families,
        families="abcd",
        changeover_time=changeovers,
    )
    return replace(model, **changes)


@pytest.mark.parametrize("solver", ["ils", "sa", "ga"])
@pytest.mark.parametrize("count", [12, 40, 200])
def test_easy_orders_get_the_fewest_changeovers(solver, count):
    """Each machine makes two families, so each changes over once."""
    model = easy_orders(count)
    result = solve(model, solver=solver, budget=Budget(iterations=3000))
    assert (result.status, result.objective, set(result.objectives)) == ("optimal", 0, {"weighted_tardiness"})
    assert check(model, result.schedule)["setup_time"] == result.details["tie_break"]["setup_time"] == 4


def test_among_the_fewest_changeovers_the_orders_end_as_early_as_can_be():
    model = easy_orders(8)
    levels = replace(model, objectives=("weighted_tardiness", "setup_time", "flow_time"))
    proved = solve(levels, goal="lexicographic", solver="milp")
    values = check(model, solve(model, budget=Budget(iterations=2000)).schedule)
    assert proved.status == "optimal"
    assert {name: values[name] for name in levels.objectives} == approx(dict(proved.objectives))


def test_without_tie_breaks_the_search_stops_at_the_goal():
    result = solve(easy_orders(tie_break=()))
    assert (result.objective, result.iterations) == (0, 1)


def test_any_objective_can_break_ties():
    model = Model([4, 4, 3, 3, 2, 2], 100, machines="xy", tie_break=["makespan"])
    assert check(model, solve(model, budget=Budget(iterations=500)).schedule)["makespan"] == 9


def test_an_unknown_tie_break_is_refused():
    with pytest.raises(InputError, match=r"tie_break.*setup_time"):
        solve(plugin("data", "plant"), problem=plugin("problem", "parallel_machines", tie_break=["setups"]))


@pytest.mark.parametrize("iterations", [1, 5, 40])
def test_breaking_ties_keeps_within_the_budget(iterations):
    assert solve(easy_orders(), budget=Budget(iterations=iterations)).iterations <= iterations


def test_a_run_that_broke_ties_repeats_from_its_iteration_count():
    timed = solve(easy_orders(200), budget=Budget(0.05), seed=2)
    assert (
        solve(easy_orders(200), budget=Budget(iterations=timed.iterations), seed=2).schedule == timed.schedule
    )


def test_ties_are_broken_where_an_order_must_be_late():
    """No bound shows that the goal is at its best, so the search has to share its time."""
    model = easy_orders()
    model = replace(model, due_date=np.where(np.arange(40) < 3, 0, model.due_date))
    result, plain = (
        solve(each, budget=Budget(iterations=1500)) for each in (model, replace(model, tie_break=()))
    )
    assert result.objective == plain.objective > 0
    assert check(model, result.schedule)["setup_time"] <= 8


@settings(max_examples=15)
@given(plant_oracle.plants(jobs=4, objectives=["weighted_tardiness", "weighted_tardy_jobs", "makespan"]))
def test_a_tie_break_never_worsens_the_goal(model):
    plain, tidied = (
        solve(replace(model, tie_break=names), budget=Budget(iterations=400))
        for names in ((), ("setup_time", "flow_time"))
    )
    assert (tidied.status, tidied.objective) == (plain.status, plain.objective and approx(plain.objective))


def test_in_a_replan_staying_near_the_old_plan_comes_first():
    old = solve(easy_orders(tie_break=()), solver="dispatch").schedule
    new = solve(easy_orders(baseline=old), budget=Budget(iterations=300)).schedule
    assert set(new.operations) == set(old.operations)
