"""`compare` on real sweeps."""

import csv

import numpy as np
from pytest import approx

from schedlab import Instance, Model, Unsupported, plugin, register, solve
from schedlab.comparison.scores.scenarios import Scenarios
from schedlab.model.replay import steps


def test_two_labels_for_one_solver_are_not_distinguishable_and_a_weak_one_is(lab):
    lab.write("conf/solver/twin.yaml", "defaults:\n  - ils\n")
    lab(
        "run -m data=orlib data.jobs=25 data.max_setup=40 data.seed=range(8) solver=ils,twin,dispatch "
        "budget.iterations=40"
    )
    found = lab("compare --json").json
    assert "ils is better than dispatch" in found["verdict"]
    assert "not distinguishable from twin" in found["verdict"]
    assert [(row["method"], row["hits"], row["mean_rank"]) for row in found["methods"]] == [
        ("ils", 8, 1.5),
        ("twin", 8, 1.5),
        ("dispatch", 0, 3),
    ]
    values = {
        solver: np.array([run["objective"] for run in lab.runs(f"solver={solver}")])
        for solver in ("ils", "dispatch")
    }
    assert found["methods"][2]["mean_gap"] == approx(100 * np.mean(values["dispatch"] / values["ils"] - 1))
    assert "not distinguishable" in lab("compare --json solver=ils,twin").json["verdict"]
    assert [row["method"] for row in csv.DictReader(lab("compare --csv").out.splitlines())] == [
        "ils",
        "twin",
        "dispatch",
    ]
    assert r"p\_holm" in lab("compare --latex --table pairs").out


def test_failures_missing_cells_and_unequal_budgets_are_flagged(lab, own_registry):
    @register("solver", "fussy")
    class Fussy:
        def solve(self, model, score, clock, seed):
            if len(model.jobs) > 8:
                raise Unsupported("That is too many jobs.")
            return plugin("solver", "dispatch").solve(model, score, clock, seed)

    lab("run -m data=orlib data.jobs=8,30 solver=fussy,ils budget.iterations=20", code=1)
    first = lab.runs("--sweeps")[0]["sweep"]
    lab("run -m data=orlib data.jobs=8 solver=sa budget.seconds=0.01")
    found = lab("compare --json latest", first).json
    assert {row["method"].split()[0]: row["failed"] for row in found["methods"]} == {
        "fussy": 1,
        "ils": 0,
        "sa": 0,
    }
    assert all(
        words in " ".join(found["warnings"]) for words in ("Unequal budgets", "Missing cells", "1 run failed")
    )


def test_reference_values_set_the_best_known(lab):
    lab("run -m solver=dp")
    lab.write("published.csv", "instance,value,seconds\ntextile,200,10\n")
    assert lab("compare --json --reference published.csv").json["methods"][0]["mean_gap"] == approx(
        100 * (204.1867 / 200 - 1)
    )


def test_other_yardsticks_get_regret_and_no_ranking_by_objective(lab):
    lab.write("jobs.csv", "job,p,due,weight\nA,1,0,1\nB,3,0,9\n")
    lab("run -m data.path=jobs.csv weighting=given,equal solver=dp")
    found = lab("compare --json").json
    assert found["tests"] is None and [row["mean_gap"] for row in found["methods"]] == [0, 0]
    regret = {(row["setting"][10:], row["yardstick"][10:]): row["regret"] for row in found["regret"]}
    # B first costs 31 with the given weights and 7 with equal ones; A first costs 37 and 5.
    assert regret == approx(
        {("given", "given"): 0, ("equal", "equal"): 0, ("given", "equal"): 40, ("equal", "given"): 600 / 31}
    )
    assert "by weighting=equal" in found["verdict"]


def test_rankings_are_simulated_and_caution_keeps_every_promise(lab):
    lab("run -m experiment=fuzzy_orders ranking=alpha_cut ranking.alpha=0 ranking.pessimism=0,1 solver=dp")
    bold, careful = lab("compare --json").json["simulation"]
    assert (careful["on_time"], careful["net_revenue_mean"], careful["net_revenue_p5"]) == approx(
        (100, 116, 116)
    )
    assert bold["on_time"] < 99


def test_fronts_are_compared_by_hypervolume(lab):
    lab("run -m experiment=setups goal=pareto solver=dp,nsga2 budget.iterations=1")
    exact, rough = lab("compare --json").json["methods"]
    assert (exact["method"], exact["mean_gap"]) == ("dp", 0)
    assert rough["mean_gap"] == approx(100 * (1 - rough["mean_objective"] / exact["mean_objective"]))


def test_scenarios_follow_the_triangular_distribution_with_common_numbers():
    instance = Instance(*(Model([x, 2 * x], due_date=[1, 100], objectives=["makespan"]) for x in (0, 1, 4)))
    schedules = [
        solve(instance, solver="dispatch").schedule,
        solve(Model([9, 1], due_date=[99, 0]), solver="dispatch").schedule,
    ]
    first, second = (
        Scenarios(instance, 20_000).outcomes(list(steps(model, each)))
        for model, each in zip((instance.upper, Model([9, 1])), schedules)
    )
    assert first["makespan"] == approx(second["makespan"])
    assert first["makespan"].mean() == approx(5, abs=0.05)
    assert first["on_time"].mean() == approx((1 / 4 + 1) / 2, abs=0.01)
