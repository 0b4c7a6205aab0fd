"""The library: `solve`, results, budgets and fuzzy results."""

import json
import signal
import subprocess
import sys

import pytest
from pytest import approx

import schedlab
from schedlab import Budget, InputError, Instance, Model, Result, build, plugin, solve
from schedlab.extension import registry
from schedlab.solving.payoff import payoff_table
from schedlab.testing import check_plugin

BRIEF = Budget(iterations=50)


def test_the_core_needs_no_hydra_or_mlflow_and_writes_no_files(tmp_path):
    code = (
        "import sys, schedlab; print(schedlab.solve('example:textile', solver='dp').objective);"
        "assert not {'hydra', 'omegaconf', 'mlflow'} & set(sys.modules)"
    )
    reply = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert float(reply.stdout) == approx(204.1867)
    assert not reply.stderr, "a later process compiles nothing"
    assert not list(tmp_path.iterdir())


def test_the_public_names_are_these():
    names = (
        "Budget CheckError Clock Evaluator InputError Instance Judgments Level Model Objective "
        "Operation Order "
        "Outcome Parameters Priorities Range Result Schedule Score Term Unsupported Weights build "
        "check history "
        "load plugin quote read register solve"
    )
    assert dir(schedlab) == sorted([*names.split(), "Calendar", "replan", "Task"])
    assert all(getattr(schedlab, name) for name in dir(schedlab))


@pytest.mark.parametrize(
    ("kind", "name"), [(kind, name) for kind in registry.METHODS for name in registry.names(kind)]
)
def test_built_in_plugins_conform(kind, name):
    check_plugin(kind, name)


def test_conformance_catches_a_false_proof():
    class Boaster:
        def solve(self, model, score, clock, seed):
            return schedlab.Outcome(
                [schedlab.Evaluator(model, score).schedule(range(len(model.jobs)))], proved=True
            )

    with pytest.raises(AssertionError, match="optimal"):
        check_plugin("solver", Boaster())


@pytest.mark.parametrize(
    "solver",
    ["ils", "sa", "ga", "nsga2", plugin("solver", "ils", threads=3), plugin("solver", "sa", threads=2)],
)
def test_a_timed_search_is_replayed_by_its_iterations(solver):
    model = build(plugin("data", "orlib", jobs=60, machines=2, max_setup=30), problem="parallel_machines")
    timed = solve(model, solver=solver, budget=Budget(0.1), seed=5)
    assert (
        solve(model, solver=solver, budget=Budget(iterations=timed.iterations), seed=5).schedule
        == timed.schedule
    )


def test_a_search_stops_at_a_known_bound_or_at_its_target():
    endless = {"iterations": 10**9}
    assert solve(Model([3, 1, 2], due_date=[6, 1, 3]), budget=Budget(**endless)).status == "optimal"
    orders = Model(
        [3, 1], due_date=[4, 1], deadline=[4, 1], revenue=[5, 2], optional=True, objectives=["net_revenue"]
    )
    assert (solve(orders, budget=Budget(**endless)).status, solve(orders).objective) == ("optimal", 7)
    assert solve("example:textile", budget=Budget(target=300, **endless)).objective <= 300
    assert (
        solve("example:fuzzy_orders10", problem="oas", budget=Budget(target=119, **endless)).objective == 119
    )


@pytest.mark.parametrize("name", ["ils", "milp"])
def test_ctrl_c_keeps_the_best_schedule(name):
    class Interrupted:
        def solve(self, model, score, clock, seed):
            record = clock.record
            clock.record = lambda key: (
                record(key),
                clock.stop.is_set() or signal.raise_signal(signal.SIGINT),
            )
            return plugin("solver", name).solve(model, score, clock, seed)

    result = solve(plugin("data", "orlib"), solver=Interrupted(), budget=Budget(3600))
    assert result.interrupted and result.status == "feasible"


@pytest.mark.parametrize("goal", ["weighted_sum", "fuzzy_goals", "pareto"])
def test_a_result_survives_strict_json(goal):
    problem = plugin("problem", "oas", objectives=["net_revenue", "makespan"])
    result = solve("example:fuzzy_orders10", problem=problem, goal=goal, solver="dp")
    again = Result.from_dict(json.loads(json.dumps(result.to_dict(), allow_nan=False)))
    assert (again.to_dict(), again.schedule, again.score) == (result.to_dict(), result.schedule, result.score)
    assert "optimal" in str(again)


def test_fuzzy_completions_and_the_chances_of_being_on_time():
    low, mode, high = (
        Model([p, q], due_date=[d, e]) for p, q, d, e in ((2, 3, 4, 5), (4, 5, 5, 7), (7, 6, 6, 9))
    )
    jobs = solve(Instance(low, mode, high), budget=BRIEF).jobs
    assert (jobs["1"]["completion"], jobs["2"]["completion"]) == ([2, 4, 7], [5, 9, 13])
    # Job 1's falling side meets the due date's rising side at 3/4; job 2's rising side meets its falling one
    # at 2/3.
    assert (jobs["1"]["possibility"], jobs["1"]["necessity"]) == approx((1, 1 - 3 / 4))
    assert (jobs["2"]["possibility"], jobs["2"]["necessity"]) == approx((2 / 3, 0))


def test_the_payoff_table_breaks_ties_and_is_computed_once():
    model = build(
        "example:fuzzy_goals6",
        problem=plugin("problem", "single_machine", objectives=["weighted_tardiness", "makespan"]),
    )
    cache = {}
    ideal, nadir = payoff_table(model, cache)
    assert (list(ideal.values()), list(nadir.values())) == ([1846, 163], [2163, 164])
    cache[model.fingerprint][0]["makespan"] = 999
    assert payoff_table(model, cache).nadir["makespan"] == 999


@pytest.mark.parametrize(
    "goal", ["lp_metric", "goal_programming", "fuzzy_goals", plugin("goal", "weighted_sum", normalise=True)]
)
def test_an_ideal_that_equals_its_nadir_does_not_divide_by_zero(goal):
    model = Model([3, 1, 2], due_date=[0, 0, 0], objectives=["flow_time", "makespan"])
    assert solve(model, goal=goal, budget=BRIEF).objectives == {"flow_time": 10, "makespan": 6}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Model([1, -2]), "processing_time of job 2"),
        (lambda: Model([1, 2], due_date=[1]), "shape"),
        (lambda: Model([1], objectives=["makspan"]), "Did you mean 'makespan'"),
        (lambda: plugin("solver", "ga", populaton=5), "Did you mean 'population'"),
        (lambda: plugin("ranking", "alpha_cut", alpha=2), "ranking.alpha must be"),
        (lambda: Budget(seconds=0), "seconds must be"),
        (lambda: solve("example:parallel10"), "problem=parallel_machines"),
        (lambda: solve("example:textile", problem="oas"), "no revenue column"),
    ],
)
def test_bad_arguments_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_model_takes_the_columns_of_a_data_frame():
    import pandas as pd

    frame = pd.DataFrame({"job": ["a", "b"], "hours": [4, 1]})
    result = solve(Model(frame["hours"], jobs=frame["job"], objectives="flow_time"), solver="dp")
    assert (result.objective, result.schedule.sequences()) == (1 + 5, {"M1": ["b", "a"]})
