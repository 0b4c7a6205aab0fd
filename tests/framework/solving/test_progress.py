"""Replanning believes the shop floor. The expected times are worked out by hand, or by the oracles."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import plant_oracle
import resource_oracle
import shop_oracle
from schedlab import Budget, Calendar, InputError, Instance, Model, Order, quote, read, replan, solve
from schedlab.model.progress import DONE, NOT_STARTED, RUNNING, Progress

BRIEF = Budget(iterations=60)
MONDAY = "job,p,due\nA,4,4\nB,3,7\nC,2,9\nD,5,14\n"


def times_of(result):
    return {each.label: (each.start, each.end) for each in result.schedule.operations}


@pytest.fixture
def data(tmp_path):
    def written(text, **settings):
        (tmp_path / "jobs.csv").write_text(text, "utf-8")
        return read(tmp_path / "jobs.csv", **settings)

    return written


@pytest.fixture
def monday(data):
    return solve(data(MONDAY), budget=BRIEF)


@pytest.mark.parametrize(
    ("columns", "rows", "expected"),
    [
        ("status", ["done", "open", "", ""], {"C": (8, 10), "B": (10, 13), "D": (13, 18)}),
        (
            "status,remaining_time",
            ["done,", "running,2", ",", ","],
            {"B": (4, 10), "C": (10, 12), "D": (12, 17)},
        ),
        (
            "Status,Actual Start",
            ["Finished,0", "In progress,6", ",", ","],
            {"B": (6, 9), "C": (9, 11), "D": (11, 16)},
        ),
        ("actual_start,actual_end", ["0,5", "5,7", "7.5,", ","], {"C": (7.5, 9.5), "D": (9.5, 14.5)}),
        ("status", ["done", "running", "", ""], {"B": (4, 8), "C": (8, 10), "D": (10, 15)}),
        ("status,actual_start", ["done,", "done,", ",", "running,6"], {"D": (6, 11), "C": (11, 13)}),
        ("status,time left", ["done,", "done,", "done,", "open,1"], {"D": (9, 10)}),
        ("remaining_time", ["", "", "3", ""], {"A": (0, 4), "B": (4, 7), "C": (7, 11), "D": (11, 16)}),
    ],
)
def test_each_way_to_report_progress(data, monday, columns, rows, expected):
    lines = [f"{old},{new}" for old, new in zip(MONDAY.split(), [columns, *rows])]
    result = replan(monday, data("\n".join(lines)), now=8, budget=BRIEF)
    found, finished = times_of(result), result.details["replan"].get("finished", [])
    assert found == expected
    assert sorted([*found, *finished]) == list("ABCD") and not result.details["replan"]["dropped"]


def test_an_unknown_word_counts_as_not_started(data, monday, caplog):
    text = "job,p,due,status\nA,4,4,on hold\nB,3,7,done\nC,2,9,done\nD,5,14,done\n"
    assert times_of(replan(monday, data(text), now=8, budget=BRIEF)) == {"A": (8, 12)}
    assert "'on hold' counts as not started" in caplog.text


def test_work_that_began_before_the_plan_has_only_its_rest_and_no_setup(data):
    text = "job,duration (h),setup (h),due,status,actual start\nA,10,2,2026-03-04,running,2026-03-02 23:00\n"
    instance = data(f"{text}B,1,1,2026-03-03 07:00,,\n", start="2026-03-03 06:00")
    assert times_of(solve(instance, budget=BRIEF)) == {"A": (0, 3), "B": (4, 5)}


def test_a_breakdown_does_not_move_a_running_order_that_should_avoid_breaks():
    plant = {"due_date": [1, 6, 9], "jobs": "ZAB", "breaks": "avoid"}
    old = solve(Model([1, 5, 2], calendars=Calendar([(0, 16)], cycle=24), **plant), budget=BRIEF)
    broken = Model([1, 5, 2], calendars=Calendar([(0, 16)], downtime=[(3, 7)], cycle=24), **plant)
    new = replan(old, broken, now=3, budget=BRIEF)
    assert times_of(new) == {"Z": (0, 1), "A": (1, 10), "B": (10, 12)}
    assert new.details["downtime"] == {"M1": [(3, 7)]}
    assert times_of(replan(new, broken, now=8, budget=BRIEF)) == times_of(new)


def test_the_next_changeover_counts_from_what_really_ran_last(data, tmp_path):
    (tmp_path / "setups.csv").write_text("from\\to,red,white\nred,0,3\nwhite,1,0\n")
    header = "job,p,due,family,status,actual_end\n"

    def plant(rows):
        (tmp_path / "jobs.csv").write_text(header + rows)
        return read(tmp_path)

    old = solve(plant("W,1,1,white,,\nR,1,3,red,,\nX,1,99,red,,\n"), budget=BRIEF)
    new = replan(old, plant("W,1,1,white,done,9\nR,1,3,red,done,4\nX,1,9,red,,\n"), now=10, budget=BRIEF)
    assert times_of(new) == {"X": (11, 12)}
    assert new.details["progress"]["last_family"] == {"M1": "white"}


def test_a_finished_step_still_has_to_cool(data):
    header = "job,operation,machine,p,lag,due,status,actual_end\n"
    old = solve(data(f"{header}A,10,oven,2,5,9,,\nA,20,bench,1,,9,,\n"), budget=BRIEF)
    new = replan(old, data(f"{header}A,10,oven,2,5,9,done,4\nA,20,bench,1,,9,,\n"), now=5, budget=BRIEF)
    assert times_of(new) == {"A/20": (9, 10)}


def test_a_status_that_a_flat_export_repeats_on_every_step_is_the_orders(data):
    rows = "job,operation,machine,p,due,status\nA,10,saw,2,9,{0}\nA,20,mill,3,9,{0}\n"
    old = solve(data(rows.format("open")), budget=BRIEF)
    assert times_of(replan(old, data(rows.format("running")), now=1, budget=BRIEF)) == times_of(old)


def test_of_two_orders_that_run_on_one_machine_the_earlier_was_interrupted(data, monday, caplog):
    text = "job,p,due,status,actual_start,remaining_time\nA,4,4,running,0,1\nB,3,7,running,5,2\n"
    assert times_of(replan(monday, data(text), now=6, budget=BRIEF)) == {"B": (5, 8), "A": (8, 9)}
    assert "A is running, but so is B" in caplog.text


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("5,3,", "actual end is before"),
        ("soon,,", "'soon'"),
        ("1,,-2", "negative"),
        ("2026-03-02,,", "data.start"),
    ],
)
def test_faulty_progress_is_refused_with_its_cell(data, cells, message):
    with pytest.raises(InputError, match=f"(?s)row [12].*{message}"):
        data(f"job,p,due,actual_start,actual_end,remaining_time\nA,4,4,{cells}\nB,1,1,,,\n")


def test_a_quotation_from_now_names_the_orders_that_it_delays():
    result = quote(Model([4, 3], due_date=[14, 17], jobs="AB"), Order(2, weight=9, now=10), budget=BRIEF)
    quoted = result.details["quotation"]
    assert quoted["date"] == 12
    assert [(each["job"], each["old_end"], each["end"]) for each in quoted["delayed"]] == [
        ("A", 14, 16),
        ("B", 17, 19),
    ]


@settings(max_examples=50)
@given(st.data(), st.sampled_from([plant_oracle.plants, shop_oracle.shops, resource_oracle.shops]))
def test_any_reports_give_a_plan_that_believes_them(data, models):
    """However they contradict the old plan, the routes or each other."""
    model = replace(data.draw(models()), deadline=None, fixed_start=None, optional=False, idle=True)
    old = solve(model, budget=BRIEF)
    assume(old.schedule)
    now, times = data.draw(st.integers(1, 20)), st.none() | st.integers(1, 6)
    reports = {
        key: Progress(
            status, start and now - start, remaining=data.draw(times) if status == RUNNING else None
        )
        for key in model.keys
        if (status := data.draw(st.sampled_from([None, DONE, RUNNING, NOT_STARTED])))
        for start in [data.draw(times) if status == RUNNING else None]
    }
    try:
        new = replan(old, Instance.crisp(model, progress=reports), now=now, budget=BRIEF)
    except InputError as error:
        assert "finished" in str(error)
        return
    assume(new.schedule or model.breaks == "pause")
    placed = {each.key: each for each in new.schedule.operations}
    running = {(job, step): left for job, step, left in new.details.get("progress", {}).get("running", ())}
    for key, report in reports.items():
        assert (key not in placed) == (report.status == DONE)
        if report.status == NOT_STARTED:
            assert placed[key].start >= now
        if key in running and report.remaining:
            k = model.machines.index(placed[key].machine)
            calendar = replace(model.calendars[k] if model.calendars else Calendar(), available_from=0)
            assert placed[key].end == approx(
                plant_oracle.after_work(plant_oracle.working_hours(calendar), now, report.remaining)
            )
    later = now + data.draw(st.integers(0, 9))
    assume(max(each.end for each in placed.values()) > later)
    again = replan(new, model, now=later, budget=BRIEF)
    assert {each.key for each in again.schedule.operations} <= placed.keys()
    for each in again.schedule.operations:
        was = placed[each.key]
        assert (
            each[1:] == approx(was[1:])
            if was.start < later
            else each.start >= later or np.isclose(each.start, was.start)
        )
