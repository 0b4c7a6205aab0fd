"""A planner's use cases on the command line: adjusting, explaining, quoting, comparing and printing."""

from dataclasses import replace

import openpyxl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import plant_oracle
import resource_oracle
import shop_oracle
from schedlab import Budget, load, solve
from schedlab.model.lateness import lateness
from schedlab.model.subset import with_family_setups, without_operations

PLANT = "data.path=plant data.start=2026-03-06T06:00 problem=parallel_machines budget.iterations=60"
JOBS = """job,customer,qty,family,duration (h),due,machine
A,<b>Acme,40,red,4,2026-03-06 10:00,L1
B,=Bolt,15,blue,3,2026-03-06 14:00,L1
C,Cole,8,red,6,2026-03-06 12:00,
D,Dunn,9,red,5,2026-03-07 20:00,L2
"""


@pytest.fixture
def friday(lab):
    """L1 runs A from 06:00 and B from 11:00. L2 runs C from 06:00, and D from 12:00 until Monday."""
    lab.write("plant/jobs.csv", JOBS)
    lab.write("plant/setups.csv", "from\\to (h),red,blue\nred,0,1\nblue,2,0\n")
    lab.write("plant/shifts.csv", "days,from,to\nMon-Fri,06:00,14:00\n")
    lab(f"run {PLANT} name=Friday")
    return lab


def places(name="latest"):
    return {each.label: each[1:] for each in load(name).schedule.operations}


def test_a_pin_is_apart_from_the_data_and_can_be_lifted(friday):
    friday("replan latest --now 0 --pin C L1 2026-03-09T08:00")
    assert places()["C"] == ("L1", 74, 80)
    friday("replan latest --now 0")
    assert places()["C"] == ("L1", 74, 80)
    friday("replan latest --now 0 --undo C")
    assert places()["C"] == ("L2", 0, 6)
    assert "matches" in friday("rerun").out


@pytest.mark.parametrize(
    ("options", "message", "code"),
    [
        ("--pin D L1 3", "D can't run on L1, only on L2", 2),
        ("--pin A L1 74", "A has begun", 2),
        ("--pin B L1 1", "in the past", 2),
        ("--pin B L9 5", "no machine 'L9'", 2),
        ("--done E", "no open work 'E'", 2),
        ("--down L1 1", "must be after", 2),
        ("--add-machine L2 L1", "a name of its own", 2),
        ("--undo A", "no change to 'A'", 2),
        ("--running A soon", "'soon'", 2),
        ("--pin B L1 12", "inside a break", 3),
    ],
)
def test_a_change_that_cant_hold_is_refused(friday, options, message, code):
    reply = friday(f"replan Friday --now 2 {options}", code=code)
    assert message in reply.out + reply.err


def test_progress_by_hand_and_a_breakdown_last_through_later_plans(friday):
    friday("replan latest --now 3 --done C --running A 2h --down L1 4")
    assert {job: places()[job] for job in "AB"} == {"A": ("L1", 0, 6), "B": ("L1", 7, 74)}
    assert places()["D"] == ("L2", 3, 8)
    friday("replan latest --now 5")
    assert places()["A"] == ("L1", 0, 6) and "C" not in places()
    friday("replan latest --now 7.5")
    assert places() == {"B": ("L1", 7, 74), "D": ("L2", 3, 8)}


def test_a_breakdown_that_ends_early_still_happened(friday):
    friday("replan latest --now 1 --down L1 7")
    friday("replan latest --now 3 --undo L1")
    assert places()["A"] == ("L1", 0, 6)
    (late,) = friday("explain latest A --json").json
    assert late["reason"].endswith("It waited 2 hours for downtime of L1.")


def test_begun_work_limits_how_soon_another_order_can_be_done(lab):
    lab.write("jobs.csv", "job,p,due,weight\nX,2,3,1\nY,4,4,9\nZ,1,5,9\n")
    lab("run data.path=jobs.csv budget.iterations=40")
    lab("replan latest --now 1")
    assert "Work that has begun" in lab("explain latest X").out
    assert "at best it is 3 late. 1 order would pay for it: Z." in lab("explain latest X --on-time").out


def test_statuses_that_a_plan_has_used_are_no_news_with_same_data(friday):
    friday.write(
        "plant/jobs.csv", JOBS.replace("machine\n", "machine,status\n").replace(",L1\n", ",L1,open\n")
    )
    friday("replan Friday --now 1 name=Late")
    assert places()["A"][1] == 1
    friday("replan Late --now 2 --same-data")
    assert places()["A"][1] == 1
    assert "--same-data" in friday("replan Late --now 2").err
    assert places()["A"][1] >= 2


def test_a_saturday_and_a_machine_are_compared_with_the_plan(friday):
    friday("release Friday")
    friday("replan released --now 0 --overtime * 2026-03-07T06:00 2026-03-07T12:00 name=Saturday")
    found = friday("diff released Saturday --json").json
    assert [(each["what"], each["change"], each["new"]) for each in found["data"]] == [
        ("every machine", "also works", "Sat 7 Mar 06:00 to Sat 7 Mar 12:00")
    ]
    assert (found["late_orders"], found["settings"]) == ([1, 0], [])
    assert [(each["job"], each["old_end"], each["end"]) for each in found["promises"]] == [("D", 75, 27)]
    friday("replan released --now 0 --add-machine L3 L2")
    text = friday("diff released latest").out
    assert "machine added" in text and "Late orders: 1 of 4 → 0 of 4" in text and "Now on time: D" in text
    assert "Friday (released)" in friday("history").out
    assert [run["late_orders"] for run in friday.runs()] == [0, 0, 1]


def test_a_diff_sees_through_another_start_and_unit(friday):
    friday.write(
        "plant/jobs.csv",
        JOBS.replace("red,5,", "red,2,").replace("06 14:00", "06 13:00") + "E,,1,red,1,none,\n",
    )
    friday.write("plant/setups.csv", "from\\to (h),red,blue\nred,0,0.5\nblue,2,0\n")
    friday(f"run {PLANT.replace('T06:00', 'T05:00')} data.time_unit=minutes")
    found = friday("diff Friday latest --json").json
    changes = {(each["what"], each["change"]): (each["old"], each["new"]) for each in found["data"]}
    assert changes == {
        ("red to blue", "changeover"): ("60 minutes", "30 minutes"),
        ("the plan", "made at"): ("Fri 6 Mar 06:00", "Fri 6 Mar 05:00"),
        ("E", "order added"): ("", ""),
        ("B", "due date"): ("2026-03-06 14:00", "2026-03-06 13:00"),
        ("D", "processing time"): ("300", "120"),
    }
    assert {each["key"] for each in found["settings"]} == {"data.start", "data.time_unit"}


def test_a_name_is_no_factor_of_a_comparison(lab):
    for name, solver in (("one", "dispatch"), ("two", "dp")):
        lab(f"run data=orlib data.jobs=8 solver={solver} name={name}")
    assert [run["name"] for run in lab.runs()] == ["two", "one"]
    assert "name=" not in lab("compare --since 2000-01-01 --json").out


def test_a_date_is_quoted_in_a_running_plan(friday):
    reply = friday("quote Friday --now 2026-03-06T09:00 order.like=A order.processing_time=2 order.weight=50")
    assert "Quote the due date 2026-03-06 12:00 for job new" in reply.out and "It delays B." in reply.out
    assert places()["A"] == ("L1", 0, 4)
    assert "for new" in friday("explain latest B").out
    friday(f"quote {PLANT} --now 2026-03-09T06:00 order.like=A order.weight=50")
    assert places()["new"] == ("L1", 72, 76)


@pytest.mark.parametrize(
    ("rows", "tardiness", "unavoidable", "words"),
    [
        ("job,p,release,due\nX,3,8,9", 2, 2, ["material comes too late", "released at 8"]),
        ("job,p,due\nX,5,3", 2, 2, ["own work of 5 doesn't fit before 3"]),
        ("job,p,due,weight\nX,2,3,1\nY,4,4,9", 3, 0, ["waited 4 for Y"]),
        ("job,p,setup,due,weight\nX,2,1,3,1\nY,4,0,4,9", 4, 0, ["4 for Y", "1 for changeovers"]),
        ("job,p,due,fixed_start\nX,2,3,6", 5, 5, ["start is fixed at 6"]),
        ("job,p,due,after\nX,2,3,Y\nY,4,9,", 3, 3, ["can't start until Y is finished"]),
        ("job,p,due,release,weight\nX,4,3,1,1\nY,2,2,0,9", 3, 2, ["material", "own work", "1 for Y"]),
    ],
)
def test_each_reason_is_found_in_the_schedule(lab, rows, tardiness, unavoidable, words):
    lab.write("jobs.csv", rows)
    lab("run data.path=jobs.csv budget.iterations=40")
    (found,) = lab("explain latest --json").json
    assert (found["job"], found["tardiness"], found["unavoidable"]) == ("X", tardiness, unavoidable)
    assert all(each in found["reason"] for each in words), found["reason"]


def test_breaks_downtime_and_tools_are_reasons(friday):
    assert "64 hours for breaks" in friday("explain Friday D").out
    friday("replan Friday --now 1 --down L1 2")
    assert "1 hour for downtime of L1" in friday("explain latest B").out
    assert "C is on time" in friday("explain latest C").out
    friday.write("tools/jobs.csv", "job,p,due,weight,machine,resource\nX,2,2,1,a,Mould\nY,3,3,9,b,Mould\n")
    friday.write("tools/resources.csv", "resource,count\nMould,1\n")
    friday("run data.path=tools problem=parallel_machines budget.iterations=40")
    assert "3 for the resource Mould" in friday("explain latest X").out


def test_on_time_names_who_pays(lab):
    lab.write("jobs.csv", "job,p,due,weight\nX,2,3,1\nY,4,4,9\nZ,1,9,1\nW,9,5,0\n")
    lab("run data.path=jobs.csv budget.iterations=40")
    found = lab("explain latest X --on-time --json").json
    assert found["on_time"] and [(x["job"], x["old_end"], x["end"]) for x in found["delayed"]] == [
        ("Y", 4, 6)
    ]
    assert "W can't be on time: at best it is 4 late" in lab("explain latest W --on-time").out
    assert "needs the order" in lab("explain latest --on-time", code=2).err
    assert len(lab.runs()) == 1


@settings(max_examples=40)
@given(st.data(), st.sampled_from([plant_oracle.plants, shop_oracle.shops, resource_oracle.shops]))
def test_waits_and_own_work_add_up_and_unavoidable_is_the_job_alone(data, models):
    model = data.draw(models())
    result = solve(model, solver="dispatch")
    assume(result.schedule and not model.deterioration_rate.any() and model.fixed_start is None)
    for late in lateness(model, result.schedule):
        route = [each for each in result.schedule.operations if each.job == late.job]
        assert 0 <= late.unavoidable <= late.tardiness == approx(result.jobs[late.job]["tardiness"])
        if len(route) == 1 and not model.predecessors[row := model.rows[route[0].key]]:
            work = model.processing_time[row, model.machines.index(route[0].machine)]
            waited = sum(time for own in late.waits.values() for time in own.values())
            assert model.earliest_begin[row] + waited + work == approx(route[0].end)
            alone = without_operations(with_family_setups(model), set(range(model.operation_count)) - {row})
            alone = replace(alone, objectives=["max_tardiness"], optional=False, deadline=None)
            assert solve(alone, budget=Budget(iterations=20)).objective == approx(late.unavoidable)


def test_work_lists_are_by_machine_and_day_without_what_is_finished(friday):
    friday("replan Friday --now 4.5")
    friday("show latest --export lists.xlsx")
    book = openpyxl.load_workbook("lists.xlsx")
    header, *rows = book["L1"].values
    assert [
        dict(zip(header, row))[name] for row in rows for name in ("job", "machine", "customer", "quantity")
    ] == [*("B", "L1", "=Bolt", "15")]
    assert book["L1"]["C2"].data_type == "s" and book["L2"].sheet_properties.pageSetUpPr.fitToPage
    friday("show latest --export lists.html")
    assert (friday.folder / "lists.html").read_text("utf-8").count("<td>D</td>") == 2
    friday("replan Friday --now 0 --pin D L2 72")
    friday("show latest --export lists.html")
    page = (friday.folder / "lists.html").read_text("utf-8")
    assert page.count('class="work-list"') == 3 and "Monday 9 March 2026" in page and "<b>Acme" not in page
    friday("show latest --export lists.xlsx")
    assert [each.id for each in openpyxl.load_workbook("lists.xlsx")["L2"].row_breaks.brk] == [2]
