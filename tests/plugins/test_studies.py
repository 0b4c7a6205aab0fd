"""The five studies. Every expected value was recomputed independently, by enumeration, DP, LP or MILP."""

import numpy as np
import pytest
from pytest import approx

from schedlab import Budget, Order, plugin, quote, read, solve

SEARCH = Budget(iterations=1500)
BOTH = pytest.mark.parametrize("solver", ["ils", "milp"])


def run(case, solver="ils", **steps):
    result = solve(
        f"example:{case}", solver=solver, budget=None if solver in ("milp", "dp") else SEARCH, **steps
    )
    assert solver != "milp" or result.status in ("optimal", "infeasible")
    return result


def order_of(result):
    return " ".join(operation.job for operation in result.schedule.operations)


def front_of(result):
    return np.array([list(each.objectives.values()) for each in result.front])


@pytest.mark.parametrize("solver", ["milp", "dp", "ils", "ga", "sa"])
def test_textile_with_the_printed_scores(solver):
    result = run("textile", solver)
    assert result.objective == approx(204.1867)
    # Jobs that are on time either way may trade places, so only the tardy ones are fixed.
    assert [job for job, about in result.jobs.items() if about["tardiness"]] == ["2", "3", "6", "9"]


@BOTH
@pytest.mark.parametrize(("most", "optimum"), [(400, 207.522), (300, 260.5057), (181, 307.9521), (180, None)])
def test_textile_with_a_limit_on_tardiness(solver, most, optimum):
    result = run("textile", solver, problem=plugin("problem", "single_machine", max_tardiness=most))
    assert result.objective == approx(optimum)
    assert optimum or result.status == {"ils": "unknown", "milp": "infeasible"}[solver]


def test_textile_topsis_with_the_printed_criteria_weights():
    fixed = plugin("criteria", "fixed", weights=[0.284, 0.335, 0.171, 0.164, 0.040])
    result = run("textile", "dp", weighting=plugin("weighting", "topsis", criteria=fixed))
    scores = [0.3180, 0.3417, 0.4041, 0.3150, 0.4219, 0.2769, 0.7641, 0.2525, 0.2442, 0.3233, 0.4248]
    assert list(result.weights.jobs.values()) == approx(scores, abs=5e-5)
    assert result.objective == approx(203.6844, abs=1e-4)


@pytest.mark.parametrize("method", ["maxmin_lp", "cmaes"])
def test_textile_fuzzy_max_min(method):
    result = run("textile", "dp", weighting=plugin("weighting", "topsis", criteria=method))
    assert result.weights.matrices[0]["G"] == approx(3 * 2**0.5 - 5, abs=1e-6)
    assert list(result.weights.criteria.values()) == approx(
        [0.2751, 0.2468, 0.2214, 0.2214, 0.0355], abs=5e-5
    )
    assert result.objective == approx(210.622, abs=1e-3)


def test_textile_eigenvector():
    result = run("textile", "dp", weighting="topsis")
    assert list(result.weights.criteria.values()) == approx(
        [0.3926, 0.2523, 0.1609, 0.1609, 0.0333], abs=5e-5
    )
    assert result.weights.matrices[0]["consistency_ratio"] == approx(0.0566, abs=5e-5)
    assert result.objective == approx(185.4624, abs=1e-4)
    assert run("textile", "dp", weighting="ahp").objective == approx(42.1929, abs=1e-4)


@pytest.mark.parametrize("solver", ["ils", "dp"])
@pytest.mark.parametrize(("weight", "date", "rise"), [(0.5, 40, 21.8863), (0.1, 637, 0)])
def test_textile_quotation(solver, weight, date, rise):
    problem = plugin("problem", "single_machine", max_tardiness=400)
    result = quote(
        "example:textile", Order(40, weight), problem=problem, solver=solver, budget=Budget(iterations=300)
    )
    quoted = result.details["quotation"]
    assert (quoted["date"], quoted["rise"]) == approx((date, rise), abs=1e-4)
    assert next(each.end for each in result.schedule.operations if each.job == "new") <= date
    dates, rises = np.array(quoted["curve"]).T
    assert (dates[0], rises[0], rises[-1]) == approx((40, 21.8863, 0), abs=1e-4)
    assert len(dates) > 3 and (np.diff(dates) > 0).all() and (np.diff(rises) < 0).all()


SETUPS = plugin(
    "problem", "single_machine", objectives=["weighted_tardy_jobs", "weighted_completion", "makespan"]
)


@BOTH
def test_setups_goal_programming(solver):
    intervals = [[0.5795, 0.6], [38.0588, 45], [72, 90]]
    goal = plugin(
        "goal",
        "goal_programming",
        weights=[0.4, 0.3, 0.3],
        beta=0.29,
        intervals=intervals,
        nadir=[0.6817, 55.9759, 95],
    )
    result = run("setups6", solver, problem=SETUPS, goal=goal)
    assert list(result.score.details["ideal"].values()) == approx([0.5795, 38.0588, 72])
    assert order_of(result) == "3 5 2 6 4 1"
    assert list(result.objectives.values()) == approx([0.5795, 47.4196, 90])
    assert result.objective == approx(0.0576, abs=5e-5)


@pytest.mark.parametrize("solver", ["nsga2", "milp", "dp"])
def test_the_two_fronts(solver):
    budget = Budget(iterations=40) if solver == "nsga2" else None
    nine = [
        (0.5795, 47.4196, 90), (0.5795, 51.6613, 86), (0.5795, 53.6708, 85), (0.5795, 53.9388, 82),
        (0.6779, 38.0588, 86), (0.6817, 47.6954, 75), (0.6817, 48.7951, 72), (0.7801, 41.4847, 84),
        (0.7801, 42.0309, 83),
    ]  # fmt: skip
    assert front_of(
        solve("example:setups6", problem=SETUPS, goal="pareto", solver=solver, budget=budget)
    ) == approx(np.array(nine))
    goal = plugin("goal", "pareto", reference=[2200, 170])
    two = solve("example:fuzzy_goals6", problem=TWO_GOALS, goal=goal, solver=solver, budget=budget)
    assert front_of(two).tolist() == [[1846, 164], [2163, 163]]
    assert two.objective == approx((2200 - 1846) * 6 + (2200 - 2163) * 1)


TWO_GOALS = plugin("problem", "single_machine", objectives=["weighted_tardiness", "makespan"])


@BOTH
@pytest.mark.parametrize(
    ("case", "tardiness", "makespan", "point", "mean"),
    [
        ("fuzzy_goals6", 1800, 160, (1846, 164), 0.947),
        ("fuzzy_goals7", 700, 180, (791, 182), 0.9395),
        ("fuzzy_goals6", 1800, 165, (1846, 164), 0.977),
        ("fuzzy_goals6", 1900, 160, (1846, 164), 0.97),
    ],
)
def test_fuzzy_goals(solver, case, tardiness, makespan, point, mean):
    points = [tardiness + 200 * np.arange(4), makespan + 20 * np.arange(4)]
    goal = plugin("goal", "fuzzy_goals", points=points, memberships=[[1, 0.8, 0.5, 0], [1, 0.7, 0.4, 0]])
    result = run(case, solver, problem=TWO_GOALS, goal=goal)
    assert (tuple(result.objectives.values()), result.objective) == (point, approx(mean))
    if case == "fuzzy_goals6":
        assert order_of(result) == "2 1 6 4 3 5"
        assert list(result.details["distances"].values()) == approx([0.0030] * 3, abs=5e-5)


@pytest.mark.parametrize("solver", ["ils", "dp"])
@pytest.mark.parametrize(
    ("ranking", "revenue"),
    [
        (plugin("ranking", "signed_distance"), 119),
        *(
            (plugin("ranking", "integral_value", alpha=a), r)
            for a, r in ((0, 121), (0.5, 119), (0.7, 119), (1, 116))
        ),
        (plugin("ranking", "necessity", level=1), 116),
    ],
)
def test_fuzzy_orders(solver, ranking, revenue):
    result = run("fuzzy_orders10", solver, problem="oas", ranking=ranking)
    assert result.objective == revenue
    assert solver == "dp" or {each.objectives["net_revenue"] for each in result.alternatives} == {revenue}
    assert "Necessity" not in repr(ranking) or {job["necessity"] for job in result.jobs.values()} == {1}


def test_ranking_first_is_the_direct_fuzzy_comparison():
    """An order is on time in the crisp model exactly if its fuzzy end ranks no later than its due date."""
    from schedlab import Evaluator, build

    instance, ranking = read("example:fuzzy_orders10"), plugin("ranking", "integral_value", alpha=0.7)
    model = build(instance, problem="oas", ranking=ranking)
    evaluate = Evaluator(model, solve(model, budget=Budget(iterations=1)).score)
    times, setups, dues = (
        np.stack(instance.triangle(name), -1) for name in ("processing_time", "setup_time", "due_date")
    )
    for order in np.random.default_rng(0).permuted(np.tile(np.arange(10), (50, 1)), axis=1):
        end, last, accepted = np.zeros(3), -1, []
        for j in order:
            trial = end + setups[last + 1, j] + times[j, 0]
            if (trial - dues[j]) @ [0.3, 1, 0.7] <= 1e-9:
                end, last, accepted = trial, j, [*accepted, model.jobs[j]]
        assert [each.job for each in evaluate.schedule(order).operations] == accepted


@BOTH
@pytest.mark.parametrize(
    ("weights", "idle", "optimum"),
    [
        *(
            (weights, idle, optimum)
            for weights, optimum in zip(np.eye(4), (0, 33.486, 642.2309, 37.1))
            for idle in (False, True)
        ),
        ([0.27, 0.23, 0.29, 0.21], False, 243.0547),
        ([0.27, 0.23, 0.29, 0.21], True, 237.0189),
        ([1, 1, 0, 0], False, 119.1225),
        ([1, 1, 0, 0], True, 98.4409),
    ],
)
def test_parallel(solver, weights, idle, optimum):
    objectives = ["weighted_earliness", "weighted_tardiness", "flow_time", "machine_cost"]
    problem = plugin("problem", "parallel_machines", objectives=objectives, idle=idle)
    result = run(
        "parallel10",
        solver,
        problem=problem,
        ranking="modal",
        goal=plugin("goal", "weighted_sum", weights=weights),
    )
    assert result.objective == approx(optimum, abs=1e-4)
