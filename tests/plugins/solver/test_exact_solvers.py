"""Honest statuses, exports and refusals."""

import highspy
import pulp
import pytest
from pytest import approx

from schedlab import Budget, InputError, Model, Unsupported, plugin, solve

HARD = plugin("data", "orlib", jobs=14, max_setup=40)


@pytest.mark.parametrize("budget", [Budget(seconds=0.3), Budget(iterations=1)])
def test_a_limit_gives_a_bound_and_no_claim_of_optimality(budget):
    result = solve(HARD, solver=plugin("solver", "milp", formulation="precedence"), budget=budget)
    assert result.status == "feasible"
    assert result.bound < solve(HARD, solver="dp").objective <= result.objective


def test_dp_out_of_budget_claims_nothing():
    assert solve(HARD, solver="dp", budget=Budget(iterations=1)).status == "feasible"


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_exported_program_has_the_same_optimum(tmp_path, suffix):
    path = str(tmp_path / f"model.{suffix}")
    problem = plugin("problem", "single_machine", objectives=["weighted_tardiness", "flow_time"])
    solve("example:fuzzy_goals6", problem=problem, solver=plugin("solver", "milp", export=path))
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(path)
    highs.run()
    assert highs.getObjectiveValue() == approx(
        solve("example:fuzzy_goals6", problem=problem, solver="dp").objective
    )


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_every_installed_backend_works():
    for backend in {"PULP_CBC_CMD", "COIN_CMD", "GLPK_CMD", "HiGHS"} & set(
        pulp.listSolvers(onlyAvailable=True)
    ):
        result = solve(
            "example:fuzzy_goals6", solver=plugin("solver", "milp", backend=backend, warm_start=False)
        )
        assert (result.status, result.objective) == ("optimal", 1846)
    with pytest.raises(InputError, match=r"It finds: .*HiGHS"):
        solve("example:fuzzy_goals6", solver=plugin("solver", "milp", backend="abacus"))


def test_a_model_that_is_too_large_for_milp_is_refused():
    with pytest.raises(Unsupported, match="over the limit"):
        solve(plugin("data", "orlib", jobs=2000), solver="milp")


def test_a_front_that_is_too_large_for_dp_is_refused():
    problem = plugin("problem", "single_machine", objectives=["weighted_tardiness", "flow_time"])
    with pytest.raises(Unsupported, match="more than 20 jobs"):
        solve(plugin("data", "orlib", jobs=21), problem=problem, goal="pareto", solver="dp")


@pytest.mark.parametrize("solver", ["ils", "milp", "dispatch"])
def test_waits_are_optimal_under_a_goal_that_is_not_linear(solver):
    """One job of length 2, due at 10: the larger of earliness and flow time is least when it ends at 5."""
    model = Model([2], due_date=[10], objectives=["weighted_earliness", "flow_time"])
    goal = plugin("goal", "lp_metric", p="inf", ideal=[0, 0], nadir=[1, 1])
    assert solve(model, goal=goal, solver=solver, budget=Budget(iterations=9)).schedule.operations[
        0
    ].end == approx(5)
