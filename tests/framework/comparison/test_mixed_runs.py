"""Runs that differ in more than their methods: in age, in notes, in floors, or as replans."""

import sqlite3
from contextlib import closing

import numpy as np
from pytest import approx
from scipy.stats import gmean

SMALL = "run -m data=orlib data.jobs=6"
JOBS = "job,p,d,w\na,5,1,10\nb,1,3,0.1\nc,3,2,4\n"


def combinations(found):
    return sorted(row["combination"] for row in found["combinations"])


def execute(lab, statement):
    with closing(sqlite3.connect(lab.store.database)) as database, database:
        assert database.execute(statement).rowcount


def test_the_time_of_a_run_is_no_factor_but_a_plain_note_is(lab):
    for solver in ("dp", "dispatch"):
        lab(SMALL, f"solver={solver}", "+note=${now:%H-%M-%S-%f}")
    assert combinations(lab("compare --json data=orlib").json) == ["solver=dispatch", "solver=dp"]
    lab(SMALL, "solver=dp", "+label=a,b")
    assert combinations(lab("compare --json").json) == ["++label=a", "++label=b"]


def test_a_run_without_a_newer_key_has_its_default(lab):
    lab(SMALL, "solver=dispatch")
    execute(lab, "DELETE FROM params WHERE key IN ('weighting.floor', 'problem.breaks')")
    lab(SMALL, "solver=dp")
    assert combinations(lab("compare --json data=orlib").json) == ["solver=dispatch", "solver=dp"]
    lab(SMALL, "solver=dispatch", "weighting.floor=0.9")
    found = lab("compare --json solver=dispatch").json
    assert combinations(found) == ["weighting.floor=0", "weighting.floor=0.9"]


def test_replans_are_compared_with_each_other_and_not_with_their_plan(lab):
    lab("run -m data=orlib data.jobs=6 solver=dispatch")
    plan = lab.runs()[0]["run_id"]
    for rule in ("edd", "wspt"):
        lab("replan", plan, "--now", 30, f"solver.rule={rule}")
    found = lab("compare --json --by instance data=orlib").json
    rows = {row["class"] for row in found["by"]} - {"all"}
    assert sorted("replanned at 30" in row for row in rows) == [False, True]
    assert not any("replan" in name for name in combinations(found))


def test_a_named_weighting_keeps_the_floor_of_the_runs(lab):
    lab.write("jobs.csv", JOBS)
    lab("run -m data.path=jobs.csv weighting=equal weighting.floor=0.5 solver=dispatch solver.rule=edd,wspt")
    times, due = {"a": 5, "b": 1, "c": 3}, {"a": 1, "b": 3, "c": 2}

    def scores(*yardstick):
        found = lab("compare --json --yardstick weighting=given", *yardstick).json
        return [row["score"] for row in found["combinations"]]

    def by_hand(weights):
        costs = []
        for order in orders:
            ends = np.cumsum([times[job] for job in order])
            costs.append(sum(weights[job] * max(end - due[job], 0) for job, end in zip(order, ends)))
        return sorted(100 * (cost / min(costs) - 1) for cost in costs)

    orders = [
        [row["job"] for row in lab("show --json", run["run_id"]).json["schedule"]] for run in lab.runs()
    ]
    assert scores() == approx(by_hand({"a": 10, "b": 5, "c": 5}))
    assert scores("weighting.floor=0") == approx(by_hand({"a": 10, "b": 0.1, "c": 4}))
    assert scores() != approx(scores("weighting.floor=0"))


def test_a_first_place_that_depends_on_the_kind_of_mean_is_named(lab):
    """EDD wins by a little on the close files, and loses by over 100% on the other."""
    for number in range(6):
        lab.write(f"close{number}.csv", f"job,p,due\nA,{20 + number},0\nB,1,99\n")
    lab.write("far.csv", "job,p,due\nA,9,0\nB,1,1\nC,1,1\nD,1,1\n")
    lab("run -m data.path=*.csv solver=dispatch solver.rule=edd,wspt")
    costs = np.array(
        [[run["objective"] for run in lab.runs(f"solver.rule={rule}")] for rule in ("edd", "wspt")]
    )
    gaps = 100 * (costs / costs.min(axis=0) - 1)
    found = lab("compare --json").json
    scores = {row["combination"]: row["score"] for row in found["combinations"]}
    assert [scores["solver.rule=edd"], scores["solver.rule=wspt"]] == approx(gmean(gaps + 1, axis=1) - 1)
    assert (gaps.mean(axis=1).argmin(), found["combinations"][0]["combination"]) == (1, "solver.rule=edd")
    assert any(f"{gaps[1].mean():.3g}% for dispatch rule=wspt" in warning for warning in found["warnings"])


def test_no_budget_is_missed_unless_a_run_used_its_time(lab):
    lab(SMALL, "solver=dp,dispatch")
    for seconds, warned in ((0.001, False), (2, True)):
        execute(lab, f"UPDATE latest_metrics SET value = {seconds} WHERE key = 'seconds'")
        assert ("No budget was set" in lab("compare --brief").out) == warned


def test_the_best_run_in_the_history_is_best_on_all_levels(lab):
    """Every order has the same makespan, so only the second level tells them apart."""
    lab.write("jobs.csv", JOBS.replace("c,3,2,4", "c,3,2,9"))
    goal = "goal=lexicographic problem.objectives=[makespan,weighted_tardiness]"
    lab(f"run -m data.path=jobs.csv {goal} solver=dispatch solver.rule=edd,wspt seed=0,1")
    tardiness = [run["weighted_tardiness"] for run in lab.runs()]
    assert len(set(tardiness)) == 2
    # The worse schedules were found sooner, which must only break ties.
    worse = (
        f"SELECT run_uuid FROM latest_metrics WHERE key = 'weighted_tardiness' AND value > {min(tardiness)}"
    )
    execute(
        lab, f"UPDATE latest_metrics SET value = 0 WHERE key = 'seconds_to_best' AND run_uuid IN ({worse})"
    )
    assert [run["weighted_tardiness"] for run in lab.runs("--best")] == [min(tardiness)]


def test_a_reversal_between_yardsticks_asks_for_one(lab):
    objectives = "problem.objectives=[max_tardiness],[weighted_completion]"
    lab("run -m data=orlib data.jobs=20 data.seed=range(8) solver=dispatch solver.rule=edd,wspt", objectives)
    assert "`--yardstick problem.objectives=VALUE`" in lab("compare --json").json["verdict"]
    named = lab("compare --json --yardstick problem.objectives=[max_tardiness]").json
    assert "--yardstick" not in named["verdict"]


def test_instances_with_one_method_do_not_hide_the_one_that_has_two(lab):
    lab(SMALL, "data.seed=range(3)", "solver=dp")
    lab(SMALL, "data.seed=7", "solver=dispatch", "solver.rule=edd,wspt")
    found = lab("compare --json data=orlib").json
    assert combinations(found) == [f"solver=dispatch solver.rule={rule}" for rule in ("edd", "wspt")]
    assert any("too few shared instances to rank solver=dp" in warning for warning in found["warnings"])
