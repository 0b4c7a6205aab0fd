"""Every solver against brute force on small random models. `solve` adds the trusted check."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

import oracle
from schedlab import Budget, Objective, Unsupported, plugin, solve

SEARCHES = {"ils": 600, "sa": 400, "ga": 400, "nsga2": 25}


def least_sum(model):
    return min((sum(oracle.costs(model, values)) for values in oracle.points(model)), default=None)


def assert_reaches(result, model, least, exact=False):
    if least is None:
        assert result.status in (["infeasible"] if exact else ["infeasible", "unknown"])
    else:
        assert sum(oracle.costs(model, result.objectives)) == approx(least, abs=1e-5)
        assert result.status == "optimal" or not exact


@pytest.mark.parametrize("solver", SEARCHES)
@settings(max_examples=15)
@given(model=oracle.models(jobs=4))
def test_searches_find_the_optimum(solver, model):
    assert_reaches(
        solve(model, solver=solver, budget=Budget(iterations=SEARCHES[solver])), model, least_sum(model)
    )


@settings(max_examples=60)
@given(
    oracle.models(
        jobs=5,
        objectives=[
            name for name in oracle.OBJECTIVES if name not in ("weighted_earliness", "max_tardiness")
        ],
    )
)
def test_the_fast_path_of_ils_finds_the_optimum(model):
    assert_reaches(solve(model, budget=Budget(iterations=600)), model, least_sum(model))


@pytest.mark.parametrize("rule", ["edd", "wspt", "atc", "atcs", "best"])
@settings(max_examples=10)
@given(model=oracle.models(jobs=4))
def test_dispatch_rules_never_beat_the_optimum(rule, model):
    result = solve(model, solver=plugin("solver", "dispatch", rule=rule))
    if result.schedule:
        assert sum(oracle.costs(model, result.objectives)) >= least_sum(model) - 1e-6
    else:
        assert np.isfinite(model.deadline).any()


@pytest.mark.parametrize("formulation", ["precedence", "positional"])
@pytest.mark.parametrize("warm_start", [False, True])
@settings(max_examples=20)
@given(model=oracle.models(jobs=4))
def test_milp_proves_the_optimum(formulation, warm_start, model):
    solver = plugin("solver", "milp", formulation=formulation, warm_start=warm_start)
    assert_reaches(solve(model, solver=solver), model, least_sum(model), exact=True)


@settings(max_examples=20)
@given(
    oracle.models(
        jobs=4, plain=True, objectives=[name for name in oracle.OBJECTIVES if name != "weighted_earliness"]
    )
)
def test_time_indexed_milp_proves_the_optimum(model):
    solver = plugin("solver", "milp", formulation="time_indexed", warm_start=False)
    assert_reaches(solve(model, solver=solver), model, least_sum(model), exact=True)


@pytest.mark.parametrize("plain", [False, True])
@settings(max_examples=40)
@given(data=oracle.st.data())
def test_dp_proves_the_optimum(plain, data):
    model = data.draw(oracle.models(jobs=5, machines=1, plain=plain))
    model = (
        replace(model, release_date=None, idle="weighted_earliness" not in model.objectives)
        if plain
        else model
    )
    assert_reaches(solve(model, solver="dp"), model, least_sum(model), exact=True)


@settings(max_examples=15)
@given(oracle.models(jobs=4, objectives=oracle.CONVEX, idle=True, also=["weighted_earliness"]))
def test_milp_waits_optimally(model):
    least = oracle.least_sum_with_waits(model)
    for formulation in ("precedence", "positional", "time_indexed"):
        try:
            result = solve(model, solver=plugin("solver", "milp", formulation=formulation, warm_start=False))
        except Unsupported:
            assert formulation == "time_indexed"
        else:
            assert_reaches(result, model, least, exact=True)


@settings(max_examples=12)
@given(oracle.models(jobs=4, objectives=oracle.CONVEX[:-2], idle=True, also=["weighted_earliness"]))
def test_searches_wait_optimally(model):
    least = oracle.least_sum_with_waits(model)
    for solver in ("ils", "sa", "ga"):
        assert_reaches(solve(model, solver=solver, budget=Budget(iterations=SEARCHES[solver])), model, least)


@settings(max_examples=7)
@given(oracle.models(jobs=4, count=(2, 3)))
def test_fronts_are_exact(model):
    expected = oracle.front(model)
    for solver in ["milp", "nsga2", *["dp"] * (len(model.machines) == 1)]:
        result = solve(
            model, goal="pareto", solver=solver, budget=Budget(iterations=50) if solver == "nsga2" else None
        )
        found = sorted(oracle.costs(model, each.objectives) for each in result.front)
        assert np.array(found) == approx(np.array(expected), abs=1e-5), solver


def goal_and_definition(name, low, high):
    """A goal, and its key for a vector of costs, straight from its formula."""
    weights, span = np.arange(2, len(low) + 2) / 10, high - low
    scaled = {"ideal": low, "nadir": high}

    def deviations(f):
        return (f - low) / span

    def programming(f):
        over = (f - (low + span / 3)) / span
        return [((0.15 + weights) * over.clip(0) + (0.15 - weights) * (-over).clip(0)).sum()]

    def fuzzy(f):
        grades = [np.interp(x, [0, 0.2, 0.5, 0.9], [1, 0.4, 0.3, 0]) for x in deviations(f)]
        return [-min(grades), -np.mean(grades)]

    points = low[:, None] + span[:, None] * [0, 0.2, 0.5, 0.9]
    return {
        "lexicographic": (("lexicographic", {}), list),
        "normalised": (
            ("weighted_sum", {"normalise": True, "weights": weights, **scaled}),
            lambda f: [weights @ deviations(f)],
        ),
        "p=2": (
            ("lp_metric", {"p": 2, "weights": weights, **scaled}),
            lambda f: [np.linalg.norm(weights * deviations(f))],
        ),
        "p=inf": (
            ("lp_metric", {"p": "inf", "weights": weights, **scaled}),
            lambda f: [max(weights * deviations(f))],
        ),
        "programming": (
            (
                "goal_programming",
                {"weights": weights, "beta": 0.15, "intervals": np.c_[low, low + span / 3], **scaled},
            ),
            programming,
        ),
        "fuzzy": (
            ("fuzzy_goals", {"points": points, "memberships": [[1, 0.4, 0.3, 0]] * len(low), **scaled}),
            fuzzy,
        ),
    }[name]


@pytest.mark.parametrize("name", ["lexicographic", "normalised", "p=2", "p=inf", "programming", "fuzzy"])
@settings(max_examples=4)
@given(model=oracle.models(jobs=4, count=(2, 3)))
def test_every_goal_is_optimised_as_defined(name, model):
    every = np.array([oracle.costs(model, values) for values in oracle.points(model)])
    if not len(every):
        return
    (goal, parameters), key = goal_and_definition(name, every.min(axis=0), every.max(axis=0) + 1)
    signs = np.array([-1 if each == "net_revenue" else 1 for each in model.objectives])
    for field in parameters.keys() & {"ideal", "nadir", "points", "intervals"}:
        parameters[field] = (parameters[field].T * signs).T
    if "intervals" in parameters:
        parameters["intervals"] = np.sort(parameters["intervals"])
    best = min(tuple(np.round(key(f), 7)) for f in every)
    for solver in ["ils", "sa", "ga", *["milp"] * (name != "p=2"), *["dp"] * (len(model.machines) == 1)]:
        chosen = plugin("solver", solver, **({"warm_start": False} if solver == "milp" else {}))
        result = solve(
            model,
            goal=plugin("goal", goal, **parameters),
            solver=chosen,
            budget=Budget(iterations=SEARCHES.get(solver)),
        )
        assert key(np.array(oracle.costs(model, result.objectives))) == approx(best, abs=1e-5), solver
        shown = {"fuzzy": -best[-1], "lexicographic": best[0] * signs[0]}.get(name, best[0])
        assert result.objective == approx(shown, abs=1e-5)


@pytest.mark.parametrize("solver", SEARCHES)
def test_a_python_objective_is_optimised(solver):
    def flow_by_hand(model, schedule):
        return sum(operation.end for operation in schedule.operations)

    plain = oracle.Model(
        [[4, 6], [2, 5], [7, 3], [5, 5], [1, 8]], due_date=[9] * 5, objectives=("flow_time",)
    )
    model = replace(plain, objectives=("by_hand",), custom_objectives=(Objective("by_hand", flow_by_hand),))
    assert solve(
        model, solver=solver, budget=Budget(iterations=150 if solver == "ils" else 30)
    ).objective == least_sum(plain)
