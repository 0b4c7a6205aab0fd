"""What a referee would check: shared luck, gaps, unfair runs, the evidence that is counted, and time."""

import csv
import re
import sqlite3
import time
from contextlib import closing
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import schedlab
from schedlab import Evaluator, Model, Outcome, register
from schedlab.comparison.analysis import compare
from schedlab.comparison.selection import Selection
from schedlab.testing import check_plugin
from schedlab.tracking.history import everything

pytestmark = pytest.mark.usefixtures("own_registry")
RULES = "run -m data=orlib data.jobs=20 data.tardiness_factor=0.3 data.seed=range(13,21) solver=dispatch"


def add_solver(name, order, **outcome):
    """A solver that returns the order which `order(model, clock, seed)` gives."""

    @register("solver", name)
    class Solver:
        def solve(self, model, score, clock, seed):
            return Outcome([Evaluator(model, score).schedule(order(model, clock, seed))], **outcome)

    return Solver()


def shuffled(model, clock, seed):
    return np.random.default_rng(seed).permutation(len(model.jobs))


def by_due_date(model, clock, seed):
    return np.argsort(model.due_date)


def execute(lab, statement):
    with closing(sqlite3.connect(lab.store.database)) as database, database:
        assert database.execute(statement).rowcount


def table(reply):
    return list(csv.DictReader(reply.out.splitlines()))


def test_each_instance_has_a_stream_of_its_own_alone_in_a_sweep_and_in_python(lab):
    seeds = []
    solver = add_solver("spy", lambda model, clock, seed: seeds.append(seed) or shuffled(model, clock, seed))
    lab("run -m data=orlib data.jobs=6 data.seed=range(4) seed=0,1 solver=spy")
    assert len(set(seeds)) == 8
    lab("run data=orlib data.jobs=6 data.seed=3 seed=1 solver=spy")
    schedlab.solve(schedlab.plugin("data", "orlib", jobs=6, seed=3), solver=solver, seed=1)
    assert seeds[-3:] == [seeds[7]] * 3
    assert "random stream" not in lab("compare --brief").out


def test_an_old_run_keeps_its_stream_and_is_warned_of(lab):
    seeds = []
    add_solver("spy", lambda model, clock, seed: seeds.append(seed) or shuffled(model, clock, seed))
    lab("run -m data=orlib data.jobs=6 data.seed=0,1 seed=7 solver=spy,dispatch")
    execute(lab, "DELETE FROM tags WHERE key = 'schedlab.stream'")  # as version 1.1.0 stored it
    assert "Runs of spy were made by version 1.1.0 or older" in lab("compare --json").json["warnings"][0]
    assert "random stream" in lab("compare --latex").out
    for _ in range(2):  # the second repeats the repetition
        schedlab.cli.main(["rerun", lab.runs("solver=spy")[0]["run_id"]])
        lab._capture.readouterr()
    assert seeds[2:] == [7, 7]


def test_a_gap_in_a_papers_table_is_the_usual_one_whoever_else_ran(lab):
    lab(RULES, "solver.rule=edd,atc,wspt")
    costs = {
        rule: np.array([run["objective"] for run in lab.runs(f"solver.rule={rule}", "--sort", "data.seed")])
        for rule in ("edd", "atc", "wspt")
    }
    best = np.min([*costs.values()], axis=0)
    for rules in ("edd,atc,wspt", "edd,atc"):
        (row,) = table(lab("compare", f"solver.rule={rules}", "--by", "data.jobs", "--csv"))
        for rule in rules.split(","):
            assert float(row[f"rule={rule}"]) == approx(100 * np.mean(costs[rule] / best - 1))
    assert r"109.29 & \textbf{24.18}" in lab("compare --by data.jobs --latex").out


def test_adding_a_method_changes_no_other_methods_gap_to_a_fixed_reference(lab):
    add_solver("random", shuffled)
    sweep = "run -m data=orlib data.jobs=8 data.tardiness_factor=0.1,0.3 data.seed=range(3)"
    goals = ["goal=weighted_sum", "goal=lexicographic"]
    objectives = "problem.objectives=[weighted_tardiness,flow_time]"
    for goal in ([], [goals[1], objectives]):
        lab(sweep, *goal, "solver=dp,random,dispatch", "solver.rule=edd,wspt")
    stored = everything(lab.store)
    methods = [("dp", None), ("random", None), ("dispatch", "edd"), ("dispatch", "wspt")]

    def gaps(goal, chosen):
        runs = [
            run
            for run in stored
            if (run.params.get("solver"), run.params.get("solver.rule")) in chosen
            and f"goal={run.params['goal']}" == goal
        ]
        found = compare(Selection(runs, stored))
        assert set(found.runs["reference"]) == {"proved optimum"}
        return dict(zip((trial.run for trial in found.trials), found.runs["gap"].fillna(-1)))

    @settings(max_examples=10)
    @given(st.sampled_from(goals), st.sets(st.sampled_from(methods), min_size=1), st.sampled_from(methods))
    def check(goal, chosen, added):
        assert gaps(goal, chosen).items() <= gaps(goal, chosen | {added}).items()

    check()


def test_a_reference_of_zero_is_left_out_and_marked_in_every_export(lab):
    lab.write("easy.csv", "job,p,due\nA,1,9\nB,5,5\n")
    lab.write("hard.csv", "job,p,due\nA,1,2\nB,5,0\n")  # A first costs 6, and B first 9
    lab("run -m data.path=easy.csv,hard.csv solver=dispatch solver.rule=edd,wspt")
    easy, hard, both = table(lab("compare --by instance --csv"))
    assert (easy["rule=edd"], easy["rule=wspt"], hard["note"]) == ("0", "", "")
    assert (both["rule=edd"], both["rule=wspt"]) == ("50", "0") and "reference value is 0" in both["note"]
    latex = lab("compare --by instance --latex").out
    assert r"50.00\S{}" in latex and r"\S{} Instances whose reference value is" in latex
    assert all("is 0" in row["note"] for row in table(lab("compare --csv")))


def test_the_simulation_decides_between_rankings(lab):
    lab("run -m experiment=fuzzy_orders ranking=signed_distance,necessity solver=dp")
    found = lab("compare --json").json
    earned = {row["setting"]: row["net_revenue_mean"] for row in found["simulation"]}
    assert max(earned, key=earned.get) == "ranking=signed_distance"
    assert found["verdict"].endswith("use: ranking=signed_distance")
    assert lab("compare --json --yardstick ranking=necessity").json["verdict"].endswith("ranking=necessity")


def test_weights_have_a_least_regret_and_are_better_only_on_a_named_yardstick(lab):
    lab("run -m data=orlib data.jobs=10 data.seed=range(8) weighting=given,equal solver=dp")
    verdict = lab("compare --json").json["verdict"]
    assert "least regret among these" in verdict and "better" not in verdict and "Recommended" not in verdict
    named = lab("compare --json --yardstick weighting=given").json["verdict"]
    assert named.startswith("weighting=given is better than weighting=equal")


def test_a_solver_that_ignores_the_clock_is_named_and_fails_the_plugin_check(lab):
    slow = add_solver("slow", lambda model, clock, seed: time.sleep(0.15) or by_due_date(model, clock, seed))
    add_solver("random", shuffled)
    lab("run -m data=orlib data.tardiness_factor=0.3 solver=slow,random budget.seconds=0.001")
    found = lab("compare --json").json
    assert any(each.startswith("slow overran its time limit in 1 of 1 run") for each in found["warnings"])
    assert found["verdict"].endswith("overran its time limit: solver=slow")
    with pytest.raises(AssertionError, match="stop when its clock expires"):
        check_plugin("solver", slow)


@pytest.mark.parametrize("claim", [{"proved": True}, {"bound": 36}])
def test_a_refuted_claim_is_named_and_is_no_reference(lab, claim):
    lab.write("jobs.csv", "job,p,due,weight\nA,1,0,1\nB,3,0,9\n")  # A first costs 37, and B first 31
    add_solver("boaster", lambda *_: [0, 1], **claim)
    lab("run -m data.path=jobs.csv solver=boaster,dispatch")
    for filters in ([], ["solver=boaster"]):
        found = lab("compare --json", *filters).json
        row = next(row for row in found["methods"] if row["method"] == "boaster")
        assert (row["reference"], row["proofs"], row["mean_gap"]) == ("best found", 0, approx(600 / 31))
        assert any("boaster claimed" in each and "dispatch found 31" in each for each in found["warnings"])


def test_variants_of_a_data_set_are_not_further_data_sets(lab):
    sweep = "run -m data=orlib fuzzification=random fuzzification.seed=range(8) solver=dispatch"
    lab(sweep, "solver.rule=edd,atc")
    verdict = lab("compare --json").json["verdict"]
    assert "8 variants" in verdict and "nothing about other data" in verdict and "8 instances" not in verdict
    lab(sweep, "solver.rule=edd,atc", "data.seed=0,1")
    found = lab("compare --json").json
    assert "2 data sets" in found["verdict"] and (found["tests"]["count"], found["tests"]["p"]) == (2, 0.5)


@pytest.mark.parametrize("rule_seeds", ["seed=0", "seed=range(12)"])
def test_seeds_that_all_beat_a_deterministic_rule_get_the_sign_test(lab, rule_seeds):
    lab("run -m data=orlib data.jobs=40 solver=ga seed=range(12) budget.iterations=20")
    lab("run -m data=orlib data.jobs=40 solver=dispatch solver.rule=edd budget.iterations=20", rule_seeds)
    found = lab("compare --json data=orlib").json
    assert found["tests"]["p"] == found["combinations"][1]["p"] == approx(stats.binomtest(12, 12).pvalue)
    assert "ga is better than dispatch (sign test over 12 seeds, p = 0.00049)" in found["verdict"]


def test_a_method_that_always_fails_is_never_among_the_best(lab):
    add_solver("broken", lambda *_: 1 / 0)
    lab("run -m data=orlib data.jobs=6 data.seed=0,1 solver=broken,dispatch", code=1)
    found = lab("compare --json").json
    assert [(row["combination"], row["among_best"]) for row in found["combinations"]] == [
        ("solver=dispatch", True),
        ("solver=broken", False),
    ]


def test_a_mean_over_fewer_instances_is_marked_and_never_bold(lab):
    lab("run -m data=orlib data.jobs=6,8 solver=dispatch")
    lab("run -m data=orlib data.jobs=8,9 solver=dp")
    last = next(
        line for line in lab("compare data=orlib --by data.jobs --latex").out.splitlines() if "all &" in line
    )
    assert last.count("ddagger") == 2 and "textbf" not in last
    assert "Not run on all" in table(lab("compare data=orlib --by data.jobs --csv"))[-1]["note"]


def test_time_decides_between_equally_good_solvers(lab):
    lab("run -m data=orlib data.jobs=5 data.seed=range(7) solver=milp,dp")
    for solver, seconds in (("milp", 0.48), ("dp", 0.03)):
        own = f"SELECT run_uuid FROM params WHERE key = 'solver' AND value = '{solver}'"
        execute(
            lab, f"UPDATE latest_metrics SET value = {seconds} WHERE key = 'seconds' AND run_uuid IN ({own})"
        )
    found = lab("compare --json --by data.jobs").json
    assert "dp proves optimality after 0.03 s on average; milp after 0.48 s" in found["verdict"]
    assert "faster than milp (Wilcoxon over 7 instances, p = 0.016)" in found["verdict"]
    assert found["verdict"].endswith("Recommended: solver=dp")
    for rows in (found["methods"], found["by"]):
        times = {row["method"]: (row["proofs"], row["total_seconds"]) for row in rows}
        assert times == {"dp": (7, approx(0.21)), "milp": (7, approx(3.36))}


def test_runs_with_a_target_are_ranked_by_success_and_time_and_not_by_overshoot(lab):
    lab.write("jobs.csv", "job,p,due\nA,1,0\nB,2,0\nC,3,0\n")  # ABC costs 10, BAC 11 and CBA 14
    add_solver("thorough", lambda *_: time.sleep(0.1) or [0, 1, 2])
    add_solver("quick", lambda *_: [1, 0, 2])
    add_solver("hasty", lambda *_: [2, 1, 0])
    lab("run -m data.path=jobs.csv solver=hasty,thorough,quick seed=range(7) budget.target=11")
    found = lab("compare --json").json
    assert [(row["combination"][7:], row["success_rate"]) for row in found["combinations"]] == [
        ("quick", 1),
        ("thorough", 1),
        ("hasty", 0),
    ]
    assert not found["combinations"][2]["among_best"] and found["verdict"].endswith("solver=quick")


def test_each_p_value_stands_beside_its_own_claim_and_there_is_one_estimate(lab):
    lab(
        "run -m data=orlib data.jobs=15 data.seed=range(9) solver=dispatch solver.rule=edd,atc",
        "solver.look_ahead=2,1.5",
    )
    found = lab("compare --json").json
    better, undecided = (
        float(re.search(rf"{claim} [^(]*\([^)]*p . ([\d.e-]+)\)", found["verdict"])[1])
        for claim in ("better than", "not distinguishable from")
    )
    assert better < 0.05 <= undecided and found["verdict"].count("more instance") == 1


def test_the_history_is_exported_as_csv(lab):
    lab("run -m data=orlib data.jobs=6 solver=dp,dispatch +note='=1+1'")
    rows = table(lab("history --csv"))
    assert [float(row["objective"]) for row in rows] == [run["objective"] for run in lab.runs()]
    assert [(row["solver"], row["note"]) for row in rows] == [("dispatch", "'=1+1"), ("dp", "'=1+1")]
    assert len(table(lab("history --sweeps --csv"))) == 1


@pytest.mark.parametrize(
    ("kind", "value"),
    [
        *product(["data", "problem", "fuzzification", "weighting", "goal", "solver"], [np.ones(2)]),
        ("weighting", schedlab.Weights([1, 2])),
        ("ranking", None),
        ("ranking", np.ones(5)),
        ("solver", Outcome([[0, 1]])),
    ],
)
def test_a_plugin_that_returns_the_wrong_type_is_named(kind, value):
    methods = dict.fromkeys(("load", "pose", "fuzzify", "weigh", "rank", "score", "solve"), lambda *_: value)
    wrong = register(kind, "mine")(type("Wrong", (), methods))()
    fuzzy = schedlab.Instance(*(Model([time, time], due_date=[1, 1]) for time in (1, 2, 3)))
    with pytest.raises(
        schedlab.CheckError, match=rf"The {kind} plugin 'mine' \(Wrong\) returned .* must return"
    ):
        schedlab.solve(**{"data": fuzzy, kind: wrong})


def test_with_overlapping_sweeps_the_pairs_and_the_verdict_rest_on_the_same_instances(lab):
    lab("run -m data=orlib data.jobs=15 data.seed=range(7) solver=dispatch solver.rule=edd,atc")
    lab("run -m data=orlib data.jobs=15 data.seed=range(4,10) solver=dispatch solver.rule=wspt,atc")
    found = lab("compare --json solver=dispatch").json
    assert (found["tests"]["count"], found["tests"]["p"]) == (7, found["combinations"][1]["p"])
    assert "too few shared instances" in table(lab("compare solver=dispatch --table pairs --csv"))[0]["note"]
