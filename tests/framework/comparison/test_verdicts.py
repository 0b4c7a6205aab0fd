"""Sweeps on which a verdict could easily be false."""

import csv
import json
import shlex
import sqlite3
from contextlib import closing
from itertools import permutations

import numpy as np
import pytest
from pytest import approx

import schedlab
from schedlab.comparison.selection import select_runs
from schedlab.extension import registry
from schedlab.tracking.yardsticks import StoredYardsticks

SMALL = "run -m data=orlib data.jobs=8"
RULES = "run -m data=orlib data.jobs=20 solver=dispatch solver.rule=edd,wspt"
RANKING = """
from schedlab import register

@register("ranking", "mine")
class Mine:
    def rank(self, low, mode, high, more_is_better):
        return {corner}
"""
PLUGIN = """
from schedlab import Evaluator, Outcome, register

@register("solver", "mine")
class Mine:
    def solve(self, model, score, clock, seed):
        return Outcome([Evaluator(model, score).schedule([0, 1][::{step}])], bound={bound})
"""
CRASH = """
from schedlab import register

@register("solver", "mine")
class Mine:
    def solve(self, model, score, clock, seed):
        raise RuntimeError
"""
SHUFFLE = """
import numpy as np
from schedlab import Evaluator, Outcome, register

@register("solver", "mine")
class Mine:
    def solve(self, model, score, clock, seed):
        return Outcome([Evaluator(model, score).schedule(np.random.default_rng(seed).permutation(20))])
"""


def ranked(found):
    return [row["combination"] for row in found["combinations"]]


def as_stored_by_version_1(lab):
    """It stored the fingerprint without the levels."""
    with closing(sqlite3.connect(lab.store.database)) as database, database:
        database.execute("UPDATE tags SET value = substr(value, 1, 16) WHERE key = 'schedlab.yardstick'")
    for path in lab.store.artifacts.rglob("result.json"):
        result = json.loads(path.read_bytes())
        path.write_text(json.dumps(result | {"yardstick": result["yardstick"][:16]}))


def test_goals_with_the_same_terms_differ_and_old_runs_pool_with_new_ones(lab):
    sweep = f"{SMALL} problem.objectives=[weighted_tardiness,makespan] goal=lexicographic,weighted_sum"
    lab(sweep, "solver=dp")
    as_stored_by_version_1(lab)
    old = lab("compare --json").json["methods"]
    assert [row["mean_gap"] for row in old] == [0, 0]
    lab(sweep, "solver=dispatch", "solver.rule=edd")
    for optimum, row in zip(old, lab("compare --json").json["methods"]):
        assert row["reference"] == "proved optimum"
        assert row["mean_gap"] == approx(100 * (row["mean_objective"] / optimum["mean_objective"] - 1))


@pytest.mark.parametrize(
    "goal",
    [
        "problem.objectives=[weighted_tardiness,flow_time] goal=fuzzy_goals",
        "problem.objectives=[makespan,weighted_tardiness] goal=lexicographic",
    ],
)
def test_a_proved_optimum_wins_on_whichever_level_decides(lab, goal):
    lab(f"{SMALL} data.seed=7 {goal} solver=dispatch,dp")
    found = lab("compare --json").json
    assert ranked(found) == ["solver=dp", "solver=dispatch"] and found["combinations"][1]["score"] > 0
    assert [(row["method"], row["hits"]) for row in found["methods"]] == [("dp", 1), ("dispatch", 0)]
    assert min(select_runs(lab.store).runs, key=StoredYardsticks().key).params["solver"] == "dp"


def test_a_setting_that_often_has_no_schedule_comes_last(lab):
    header = "job,p,due,deadline,weight\n"
    lab.write("loose.csv", header + 'A,"(1,2,20)",0,99,1\nB,4,0,99,1\n')
    for number in (1, 2):
        lab.write(f"tight{number}.csv", header + f'A,"(2,3,9)",3,8,1\nB,"(2,3,9)",3,8,{number + 1}\n')
    lab("run -m data.path=loose.csv,tight1.csv,tight2.csv ranking=necessity,modal solver=dp")
    for options in ("", "--yardstick ranking=modal", "--yardstick simulation"):
        found = lab(f"compare --json {options}").json
        assert ranked(found) == ["ranking=modal", "ranking=necessity"]
    assert "ranking=necessity gave no schedule in 2 of 3 runs" in found["verdict"]
    assert "miss a deadline in the simulation" in " ".join(found["warnings"])
    assert "no schedule" in lab("compare --by instance --csv ranking=necessity").out


def test_five_untied_pairs_show_nothing_and_the_verdict_asks_for_more(lab):
    lab("run -m data=orlib data.jobs=5 data.seed=range(14) solver=dp,dispatch")
    found = lab("compare --json").json
    wins = 14 - found["methods"][1]["hits"]
    assert wins <= 5 and found["tests"]["p"] == found["factors"][0]["p"] == 2 / 2**wins
    assert all(row["among_best"] for row in found["combinations"]) and "more instances" in found["verdict"]


@pytest.mark.parametrize(
    "copies", ["seed=range(7)", "fuzzification=random ranking=modal fuzzification.seed=range(7)"]
)
def test_copies_of_a_result_are_one_observation(lab, copies):
    lab(f"{RULES} {copies}")
    found = lab("compare --json").json
    assert (found["tests"]["p"], found["tests"]["count"]) == (1, 1)
    assert ranked(found) == ["solver.rule=wspt", "solver.rule=edd"]
    assert all(row["among_best"] for row in found["combinations"]) and not found["factors"][0]["significant"]
    assert found["verdict"].endswith(": solver=dispatch solver.rule=wspt")


def test_a_reversal_is_said_first_and_a_named_yardstick_settles_it(lab):
    lab(f"{RULES} data.seed=range(7) problem.objectives=[max_tardiness],[weighted_completion]")
    found = lab("compare --json").json
    assert found["verdict"].startswith("A reversal")
    assert found["factors"][0]["factor"] == "problem.objectives:solver.rule"
    assert found["factors"][0]["reversal"]["winners"] == {
        "[max_tardiness]": "edd",
        "[weighted_completion]": "wspt",
    }
    named = lab("compare --json --yardstick problem.objectives=[weighted_completion]").json
    assert [("wspt" in row["combination"]) for row in named["combinations"] if row["among_best"]] == [
        True
    ] * 2
    assert [row["factor"] for row in named["factors"] if row["significant"]] == ["solver.rule"]
    assert r"{[}max\_tardiness] & 7 & \textbf{0.00} & " in lab("compare --by problem.objectives --latex").out
    lab("run -m data=orlib", *shlex.split(named["verdict"].rpartition(": ")[2]))


def test_a_front_is_scored_by_its_one_reported_schedule(lab):
    lab(f"{SMALL} problem.objectives=[weighted_tardiness,flow_time] goal=pareto,lexicographic solver=dp")
    results = {run["goal"]: schedlab.load(run["run_id"]) for run in lab.runs()}
    compromise, optimum = (
        results[goal].objectives["weighted_tardiness"] for goal in ("pareto", "lexicographic")
    )
    regret = {
        (row["setting"], row["yardstick"]): row["regret"] for row in lab("compare --json").json["regret"]
    }
    assert regret["goal=pareto", "goal=lexicographic"] == approx(100 * (compromise / optimum - 1)) != 0


def test_fronts_have_their_distances_to_the_best_front(lab):
    lab("run -m experiment=setups goal=pareto solver=dp,nsga2 budget.iterations=1")
    fronts = {
        run["solver"]: np.array(
            [[*point.objectives.values()] for point in schedlab.load(run["run_id"]).front]
        )
        for run in lab.runs()
    }
    behind = (fronts["nsga2"][None] - fronts["dp"][:, None]) / np.ptp(fronts["dp"], axis=0)
    exact, rough = lab("compare --json").json["fronts"]
    assert (exact["igd_plus"], exact["epsilon"]) == (0, 0)
    assert rough["igd_plus"] == approx(np.linalg.norm(behind.clip(0), axis=2).min(axis=1).mean(), abs=1e-8)
    assert rough["epsilon"] == approx(behind.max(axis=2).min(axis=1).max(), abs=1e-8)


def test_seeds_that_make_data_are_instances_and_equal_yardsticks_count_once(lab):
    sweep = f"{SMALL} fuzzification=random fuzzification.right=[0,3] fuzzification.seed=0,1 solver=dp"
    lab(sweep, "ranking=signed_distance,necessity")
    two = lab("compare --json").json
    lab(sweep, "ranking=signed_distance,necessity,integral_value")
    three = {row["combination"]: row["score"] for row in lab("compare --json").json["combinations"]}
    assert [row["factor"] for row in two["factors"]] == ["ranking"] and "2 variants" in two["verdict"]
    assert all(three[row["combination"]] == row["score"] > 0 for row in two["combinations"])


def test_a_yardstick_that_no_run_had_is_built(lab):
    times, weights = np.array([[1, 2, 12], [3, 3, 3], [1, 4, 4]]), np.array([1, 1, 2])
    rows = [
        f'{job},"{tuple(time.tolist())}",0,{weight}\n' for job, time, weight in zip("ABC", times, weights)
    ]
    lab.write("jobs.csv", "job,p,due,weight\n" + "".join(rows))
    lab("run -m data.path=jobs.csv weighting=given,equal ranking=modal,necessity solver=dp")
    costs = {
        "".join("ABC"[job] for job in order): weights[[*order]] @ times.mean(axis=1)[[*order]].cumsum()
        for order in permutations(range(3))
    }
    ours = {
        f"weighting={run['weighting']} ranking={run['ranking']}": costs[
            "".join(schedlab.load(run["run_id"]).schedule.sequences()["M1"])
        ]
        for run in lab.runs()
    }
    expected = {name: 100 * (cost / min(ours.values()) - 1) for name, cost in ours.items()}
    found = lab("compare --json --yardstick weighting=given ranking=centroid").json
    assert {row["combination"]: row["score"] for row in found["combinations"]} == approx(expected)
    # The centroid is the mean of a triangular distribution, and this cost is linear in the times.
    simulated = lab("compare --json --yardstick simulation weighting=given").json
    assert {row["combination"]: row["score"] for row in simulated["combinations"]} == approx(expected, abs=3)
    assert all(row["interval"][0] <= row["score"] <= row["interval"][1] for row in simulated["combinations"])
    assert "500 simulated scenarios" in simulated["verdict"] and any(row["moved"] for row in found["moves"])


def test_bad_options_get_one_clear_message(lab):
    lab(f"{SMALL} solver=dp,dispatch")
    for options, message in {
        "--yardstick solver=dp": "neither 'simulation' nor KEY=VALUE",
        "--yardstick ranking=modl": "Did you mean 'modal'",
        "--yardstick goal.weights=[1": "can't read the value",
        "--yardstick goal.weights.x=1": "no key 'goal.weights.x'",
        "--yardstick simulation": "needs fuzzy data",
        "--by data.job": "Did you mean 'data.jobs'",
        "--csv --table fronts": "no fronts table",
    }.items():
        assert message in lab(f"compare {options}", code=2).err


def test_an_edited_plugin_is_another_method_and_its_bound_is_a_reference(lab, own_registry):
    lab.write("jobs.csv", "job,p,due,weight\nA,1,0,1\nB,3,0,9\n")
    lab.write("conf/experiment/none.yaml", "")
    for step, bound in ((1, 20), (-1, 25)):
        registry._files.clear()
        lab.write("plugins/mine.py", PLUGIN.format(step=step, bound=bound))
        lab("run -m data.path=jobs.csv solver=mine")
    found = lab("compare --json solver=mine").json
    assert [(row["mean_objective"], row["hits"], row["reference"]) for row in found["methods"]] == [
        (31, 1, "bound"),
        (37, 0, "bound"),
    ]
    assert [row["mean_gap"] for row in found["methods"]] == approx([24, 48])
    assert "was edited" in found["warnings"][0] and found["verdict"].endswith(": solver=mine")


def test_the_yardstick_of_an_edited_ranking_is_not_rebuilt_with_todays_code(lab, own_registry):
    lab.write("jobs.csv", 'job,p,due\nA,"(1,2,12)",0\nB,3,0\n')
    lab.write("conf/experiment/none.yaml", "")
    for corner in ("low", "high"):
        registry._files.clear()
        lab.write("plugins/mine.py", RANKING.format(corner=corner))
        lab("run -m data.path=jobs.csv ranking=mine solver=dp")
    found = lab("compare --json ranking=mine").json
    # With the longest times, B first costs 3 + 15 and A first 12 + 15.
    assert [row["score"] for row in found["combinations"]] == approx([0, 50])
    assert "today's code builds another model" in " ".join(found["warnings"])


def test_the_table_by_class_has_the_mean_gaps_of_each_class(lab):
    lab("run -m data=orlib data.jobs=6,9 data.seed=0,1 solver=dispatch solver.rule=edd,atc")
    gaps = {}
    for run in (runs := lab.runs()):
        best = min(each["objective"] for each in runs if each["instance"] == run["instance"])
        gaps.setdefault((str(run["data.jobs"]), run["solver.rule"]), []).append(
            100 * (run["objective"] / best - 1)
        )
    *rows, last = csv.DictReader(lab("compare --by data.jobs --csv").out.splitlines())
    assert last["data.jobs"] == "all" and [row["instances"] for row in rows] == ["2", "2"]
    table = {(row["data.jobs"], rule): float(row[f"rule={rule}"]) for row in rows for rule in ("edd", "atc")}
    assert table == approx({cell: np.mean(values) for cell, values in gaps.items()})


@pytest.mark.parametrize("seeds", [2, 7])
def test_two_rules_differ_however_many_seeds_a_third_method_had(lab, own_registry, seeds):
    lab.write("plugins/mine.py", SHUFFLE)
    lab("run -m data=orlib data.jobs=20 solver=dispatch solver.rule=atc,edd")
    lab(f"run -m data=orlib data.jobs=20 solver=mine seed=range({seeds})")
    found = lab("compare --json data=orlib").json
    assert "rule=atc is better than dispatch rule=edd (no test is needed" in found["verdict"]
    assert f"(sign test over {seeds} seeds" in found["verdict"]
    among_best = {row["combination"]: row["among_best"] for row in found["combinations"]}
    assert not among_best["solver=dispatch solver.rule=edd"]
    assert among_best["solver=mine"] == (seeds == 2)
    pairs = {(pair["better"], pair["worse"]): pair for pair in found["tests"]["pairs"]}
    rules = pairs["dispatch rule=atc", "dispatch rule=edd"]
    assert (rules["p"], rules["distinguishable"]) == (0, True)


def test_a_method_that_always_fails_has_no_time_and_counts_in_the_correction(lab, own_registry):
    lab.write("plugins/mine.py", CRASH)
    lab("run -m data=orlib data.jobs=20 data.seed=range(3) solver=dispatch,mine solver.rule=atc,edd", code=1)
    found = lab("compare --json --by data.jobs").json
    assert "Roughly 4 more instances" in found["verdict"]  # with 6, the corrected p is 2 * 2 / 2**6
    for rows in (found["methods"], found["by"]):
        assert [row["total_seconds"] for row in rows if row["method"] == "mine"] == [None]
    assert "A run that failed has no time" in lab("compare --by data.jobs --table by_time --csv").out


def test_an_arithmetic_mean_says_that_it_leaves_out_the_instances_with_a_best_value_of_0(lab):
    data = "data.jobs=10 data.tardiness_factor=0.2,0.6 data.due_date_range=1 data.seed=range(4)"
    lab(f"run -m data=orlib {data} solver=dispatch solver.rule=edd,wspt")
    warnings = " ".join(lab("compare --json").json["warnings"])
    assert "mean, without the 4 instances whose best value is 0, is 4.09% for" in warnings


def test_a_lead_over_seeds_that_the_test_does_not_show_is_only_a_guess(lab, own_registry):
    lab.write("plugins/mine.py", SHUFFLE)
    lab("run -m data=orlib data.jobs=20 solver=dispatch,mine seed=1,2")
    assert lab("compare --json").json["verdict"].endswith("The best guess for this data set: solver=dispatch")
