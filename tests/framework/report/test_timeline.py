"""What the Gantt chart, the convergence plot and the titles say."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from schedlab import Result
from schedlab.model.calendar import TimeAxis
from schedlab.model.schedule import Operation, Schedule
from schedlab.report.gantt.ticks import ticks
from schedlab.report.gantt.timeline import Timeline
from schedlab.report.run.figures import convergence, gaps
from schedlab.report.run.page import run_page
from schedlab.report.run.sheets import orders_sheet
from schedlab.report.run.summary import key_figures
from schedlab.tracking.connection import connected

OPERATIONS = Operation("A", "M1", 6, 21), Operation("B", "M1", 31, 34), Operation("C", "M2", 0, 4)
PLANT = Result(
    "feasible",
    objective=10,
    schedule=Schedule(OPERATIONS, (), {}),
    jobs={
        "A": {"setup": 0, "due_date": 20, "tardiness": 1, "family": "x"},
        "B": {"setup": 2, "setup_begin": 21, "due_date": 25, "tardiness": 9, "family": "y"},
        "C": {"setup": 0, "due_date": None, "tardiness": 0, "family": "x"},
    },
    calendar={"start": "2026-03-02T00:00:00", "time_unit": "hours"},
    details={"breaks": {"M1": [[0, 6], [22, 30]], "M2": []}, "reading": ["Read 3 jobs from <here>."]},
)


def test_a_timeline_has_breaks_a_colour_per_family_and_setups_that_pause():
    timeline = Timeline.of(PLANT)
    first, second, third = timeline.bars
    assert timeline.breaks == [(0, 0, 6), (0, 22, 30)]
    assert first.colour == third.colour != second.colour
    assert second.setup == [(21, 22), (30, 31)]
    assert "Due Tue 3 Mar 01:00, late by 9 hours" in second.facts


def test_ticks_fall_on_round_dates():
    axis = TimeAxis(datetime(2026, 3, 2, 7, 30), "hours")
    assert ticks(0, 30, axis, 3) == [(4.5, "Mon 12:00"), (16.5, "Tue 3 Mar"), (28.5, "Tue 12:00")]
    assert [text for _, text in ticks(0, 400, axis, 3)] == ["Mon 9 Mar", "Mon 16 Mar"]


def test_the_answer_names_the_late_orders_first():
    assert [figure.value for figure in key_figures(PLANT)] == [
        "2 of 3",
        "9 hours",
        "Tue 3 Mar 10:00",
        "1 (2 hours)",
    ]
    assert [row[0] for row in orders_sheet(PLANT).rows] == ["B", "A", "C"]
    assert b"Read 3 jobs from &lt;here&gt;." in run_page("plant", PLANT, {})


@pytest.mark.parametrize(
    "changes",
    [
        {"jobs": {}, "details": {}, "calendar": None},
        {"schedule": Schedule((), ("A", "B", "C"), {}), "jobs": {}},
        {"schedule": Schedule((Operation("A", "M1", 0, 0),), (), {})},
        {"schedule": Schedule((Operation("A", "M1", 0, 1e14),), (), {})},
        {"curve": ((0.0, 0, 0.0),), "bound": 0.0},
    ],
)
def test_bare_and_extreme_results_are_drawn(changes):
    assert b'class="gantt' in run_page("odd", replace(PLANT, **changes), {})


def test_convergence_is_the_gap_on_logarithmic_axes():
    result = replace(PLANT, curve=((0.01, 1, 30.0), (0.1, 5, 11.0), (1.0, 9, 10.0)), seconds=2)
    assert gaps(result) == (pytest.approx([200, 10, 0]), "gap to the best found (%)")
    assert gaps(replace(result, bound=5))[0] == pytest.approx([500, 120, 100])
    (axes,) = convergence(result).axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")


def test_runs_sweeps_and_reports_have_readable_titles_and_a_dataset(lab):
    lab("run weighting=equal solver=dispatch solver.rule=edd hydra.run.dir=out")
    (run,) = lab.runs()
    assert run["name"] == "textile: single machine, equal weighting, dispatch solver (rule edd)"
    assert f"<h1>{run['name']}</h1>" in Path("out/report.html").read_text()
    with connected(lab.store) as connection:
        (logged,) = connection.client.get_run(run["run_id"]).inputs.dataset_inputs
    assert logged.dataset.name == "textile"
    lab("run -m solver=dispatch weighting=given,equal seed=1,2")
    assert lab.runs("--sweeps")[0]["name"] == "textile: 2 weightings × 2 seeds"
