"""A new plan keeps what has begun, is optimal for the rest, and stays near the old one."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import oracle
import plant_oracle
from schedlab import Budget, Calendar, InputError, Model, Order, build, plugin, quote, replan, solve

BUDGET = Budget(iterations=300)
REGULAR = ["weighted_tardiness", "weighted_tardy_jobs", "makespan", "setup_time"]


def places(result):
    return {each.job: (each.machine, approx(each.start)) for each in result.schedule.operations}


@settings(max_examples=25)
@given(plant_oracle.plants(jobs=4, objectives=REGULAR, count=(1, 1)), st.integers(0, 12), st.integers(0, 4))
def test_unchanged_data_moves_nothing(model, now, freeze):
    old = solve(model := replace(model, now=0), budget=BUDGET)
    if old.schedule:
        new = replan(old, model, now=now, freeze=freeze, budget=BUDGET, seed=1)
        assert new.objective == approx(old.objective)
        assert places(new) == places(old) or not model.idle  # without idle time, `now` may delay a setup


@settings(max_examples=25)
@given(plant_oracle.plants(jobs=5, objectives=REGULAR, count=(1, 1)), st.integers(0, 9), st.integers(0, 99))
def test_the_rest_is_optimal_and_of_the_optima_moves_fewest(model, now, seed):
    model = replace(model, now=0, optional=False, deadline=None, objectives=model.objectives[-1:])
    if not (old := solve(model, budget=BUDGET)).schedule:
        return
    changed = replace(model, due_date=np.random.default_rng(seed).permutation(model.due_date))
    new = replan(old, changed, now=now, budget=BUDGET)
    before = {
        int(job) - 1: (int(machine[1:]) - 1, start) for job, machine, start, _ in old.schedule.operations
    }
    kept = [int(job) - 1 for job in new.details["replan"]["kept"]]
    assert {job for job, (_, start) in before.items() if start < now} <= set(kept)
    times, fixed = (
        changed.processing_time.copy(),
        [before[j][1] if j in kept else None for j in sorted(before)],
    )
    for job in kept:
        times[job, np.arange(times.shape[1]) != before[job][0]] = np.inf
    rest = replace(changed, processing_time=times, fixed_start=fixed, now=now)
    options = [
        (
            sum(oracle.costs(rest, plant_oracle.objectives(rest, timed))),
            sum((k, start) != approx(before[job]) for job, (k, _, start, _) in timed.items()),
        )
        for timed in plant_oracle.timings(rest)
    ]
    assert (sum(oracle.costs(rest, new.objectives)), len(new.details["replan"]["moved"])) == approx(
        min(options)
    )


def line(**fields):
    return Model(**{"processing_time": [4, 4, 4], "due_date": [4, 8, 12], "jobs": "ABC"} | fields)


def test_a_rush_order_goes_after_the_frozen_jobs_and_the_changes_are_named():
    rush = Model([4, 4, 4, 1], due_date=[4, 8, 12, 5], weight=[1, 1, 1, 9], jobs="ABCR")
    assert replan(solve(line()), rush, now=1, budget=BUDGET).schedule.sequences() == {"M1": list("ARBC")}
    new = replan(solve(line()), rush, now=1, freeze=4, budget=BUDGET)
    about = new.details["replan"]
    assert new.schedule.sequences() == {"M1": list("ABRC")} and (about["kept"], about["added"]) == (
        ["A", "B"],
        ["R"],
    )
    assert about["promises"] == [
        {"job": "C", "old_end": 12, "end": 13, "due_date": 12, "was_late": False, "late": True}
    ]


def test_a_job_keeps_its_old_time_when_the_one_before_is_cancelled():
    new = replan(solve(line()), Model([4, 4], due_date=[4, 12], jobs="AC"), now=1, budget=BUDGET)
    assert places(new)["C"] == ("M1", 8) and new.details["replan"]["dropped"] == ["B"]


def test_a_breakdown_delays_the_running_job_and_frees_the_frozen_one(caplog):
    new = replan(solve(line()), line(calendars=Calendar(downtime=[(2, 5)])), now=2, freeze=3, budget=BUDGET)
    assert new.schedule.operations[0][2:] == (0, 7) and "job B can't start at 4" in caplog.text


def test_a_machine_remembers_the_family_of_a_finished_job_that_was_deleted():
    colours = {"families": ["white", "black"], "changeover_time": [[0, 0], [0, 1], [5, 0]]}
    old = solve(Model([2, 2], due_date=[2, 9], jobs="AB", family=["black", "white"], **colours))
    new = replan(old, Model([2], due_date=[9], jobs="B", family=["white"], **colours), now=2, budget=BUDGET)
    assert new.jobs["B"]["setup"] == 5 and places(new)["B"] == ("M1", 7)


def test_finished_jobs_stay_when_the_machine_is_said_to_be_free_from_now():
    new = replan(solve(line()), line(calendars=Calendar(available_from=6)), now=4, budget=BUDGET)
    assert [each.start for each in new.schedule.operations] == [0, 6, 10]


def test_times_are_dates_or_numbers_and_bad_ones_are_named():
    plant = {
        "data": plugin("data", "plant", jobs=14, machines=2),
        "problem": "parallel_machines",
        "budget": BUDGET,
    }
    old = solve(**plant)
    for now, freeze in (
        (34, 2.5),
        ("2026-03-03 10:00", "2h 30min"),
        (datetime(2026, 3, 3, 10), timedelta(hours=2.5)),
    ):
        about = replan(old, now=now, freeze=freeze, **plant).details["replan"]
        assert (about["now"], about["freeze"]) == (34, 2.5)
    for times, message in (
        ({"now": "Tuesday"}, "now must be"),
        ({"now": 1, "freeze": "2 shifts"}, "freeze must be"),
    ):
        with pytest.raises(InputError, match=message):
            replan(old, **times, **plant)


def test_a_quotation_knows_the_calendar_the_speed_and_the_colour():
    """After 4 hours of changeover from 6:00, the 6 hours at double speed end at 13:00."""
    colours = {"families": "ab", "changeover_time": [[0, 0], [0, 4], [4, 0]], "initial_family": "a"}
    model = Model([2], [99], speed=[2], family="a", calendars=Calendar([(6, 14)], cycle=24), **colours)
    assert quote(model, Order(6, family="b"), budget=BUDGET).details["quotation"]["date"] == 13
    with pytest.raises(InputError, match=r"order\.family"):
        quote(model, Order(6))


def test_fuzzy_ends_of_a_plant_enclose_its_crisp_ones():
    steps = {"data": plugin("data", "plant", jobs=14, machines=2), "problem": "parallel_machines"}
    result = solve(**steps, fuzzification="spread", ranking="modal", budget=BUDGET)
    for job, _, _, end in result.schedule.operations:
        low, mode, high = result.jobs[job]["completion"]
        assert low < mode == approx(end) and mode < high
    slow = build(**steps, fuzzification="spread", ranking="necessity")
    assert slow.changeover_time == approx(1.2 * build(**steps).changeover_time)


def test_the_command_reads_the_changed_file_and_links_the_runs(lab):
    path = lab.write("jobs.csv", "job,p:M1,p:M2,due\nA,4,4,4\nB,4,4,8\nC,4,4,4\n")
    lab("run -m data.path=jobs.csv problem=parallel_machines solver=sa budget.iterations=50")
    path.write_text(path.read_text() + "R,1,1,5\n")
    assert "Added: R." in lab("replan latest --now 1 solver=ils problem.max_tardiness=9").out
    new, old = lab.runs()
    assert (new["replan.of"], new["solver"], new["problem.max_tardiness"]) == (old["run_id"], "ils", 9)
    assert new["budget.iterations"] == 50 and "matches" in lab("rerun").out
    lab("show --export plan.xlsx")
    assert openpyxl.load_workbook("plan.xlsx").sheetnames[:3] == ["schedule", "M1", "M2"]


def two_colours(**plant):
    changeovers = [[0, 0], [0, 1], [3, 0]]
    colours = {"family": ["white", "navy", "navy"], "families": ["white", "navy"]}
    return Model([2, 4, 2], due_date=[2, 7, 9], jobs="ABC", changeover_time=changeovers, **colours, **plant)


def test_todays_initial_family_does_not_move_the_past():
    old = solve(two_colours(initial_family=["white"]), budget=BUDGET)
    new = replan(old, two_colours(initial_family=["navy"]), now=4, budget=BUDGET)
    assert places(new) == {"A": ("M1", 0), "B": ("M1", 3), "C": ("M1", 7)}


def test_a_quoted_family_may_be_in_capitals():
    quoted = quote(two_colours(), Order(1, family="NAVY"), budget=Budget(iterations=20))
    assert quoted.jobs["new"]["family"] == "navy"


def test_a_changeover_before_the_new_start_is_not_done_again(tmp_path):
    (tmp_path / "setups.csv").write_text(",white,navy\nwhite,0,3\nnavy,9,0\n")

    def data(start, rows):
        (tmp_path / "jobs.csv").write_text(f"job,family,p,d\n{rows}")
        return plugin("data", "file", path=str(tmp_path), start=start, time_unit="hours")

    old = solve(data("2026-03-02", "A,white,22,22\nB,navy,4,29\n"), budget=BUDGET)
    new = replan(old, data("2026-03-03", "B,navy,4,5\n"), now=3, budget=BUDGET)
    assert places(new) == {"B": ("M1", 1)}
