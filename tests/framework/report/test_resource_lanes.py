"""What the reports show of resources."""

import io
import json
from itertools import pairwise

import openpyxl
import pytest

from schedlab import Calendar, Model, plugin, solve
from schedlab.report.gantt.figure import gantt
from schedlab.report.gantt.html import gantt_html
from schedlab.report.gantt.timeline import Timeline
from schedlab.report.resources import utilisation
from schedlab.report.run.sheets import schedule_sheet, workbook
from schedlab.report.run.summary import resources_line
from schedlab.solving.result import Result

JIG = "=<b>$jig$"


@pytest.fixture(scope="module")
def result():
    """The crew sets up from 0 to 1 and from 1 to 2, and the jobs run from 1 to 5 and from 2 to 6."""
    model = Model(
        [[4, float("inf")], [float("inf"), 4]],
        jobs=["a", "b"],
        machines=["M1", "M2"],
        job_setup_time=[1, 1],
        due_date=[5, 6],
        resources={"Crew": 1, JIG: 3, "Spare": 0},
        resource=JIG,
        setup_resource="Crew",
    )
    return solve(model, solver="dispatch")


def test_a_lane_has_a_line_for_each_unit_in_use(result):
    lanes = {
        lane.resource: [(bar.row, bar.job, bar.start, bar.end) for bar in bars]
        for lane, bars in Timeline.of(result).lanes
    }
    assert lanes == {"Crew": [(0, "a", 0, 1), (0, "b", 1, 2)], JIG: [(0, "a", 1, 5), (1, "b", 2, 6)]}


def test_both_charts_name_the_resources_as_text(result):
    page = str(gantt_html(Timeline.of(result)))
    assert JIG not in page and "=&lt;b&gt;$jig$" in page and "Crew sets up M2 for b" in page
    names = [each.get_text() for each in gantt(result).axes[0].get_yticklabels(minor=True)]
    assert names[0] == "Crew  33%" and names[1].endswith("×3, 44%")


def test_a_work_list_names_the_tool_and_the_crew(result):
    header, row = openpyxl.load_workbook(io.BytesIO(workbook(result)))["M2"].rows
    cells = {name.value: cell for name, cell in zip(header, row)}
    assert (cells["resource"].value, cells["setup_resource"].value) == (JIG, "Crew")
    assert cells["resource"].data_type == "s"


def test_the_summary_puts_the_busiest_first(result):
    assert resources_line(result).endswith(f"{JIG} 44% of 3 units, Crew 33%, Spare 0%.")


def test_breaks_count_neither_as_use_nor_as_idle_time():
    shift = Calendar([(0, 8)], cycle=24)
    model = Model([10, 10], due_date=[1, 2], calendars=shift, resources={"Jig": 1}, resource=["Jig", None])
    assert utilisation(solve(model, solver="dispatch")) == {"Jig": pytest.approx(0.5)}


def test_a_stored_plant_shows_the_same_lanes_and_none_is_overfull():
    plant = plugin("data", "plant", jobs=30, crew=2, operators=3, tools=4).load(None)
    result = solve(plant, problem="parallel_machines", solver="dispatch")
    stored = Result.from_dict(json.loads(json.dumps(result.to_dict())))
    assert gantt_html(Timeline.of(stored)) == gantt_html(Timeline.of(result))
    for lane, _ in Timeline.of(stored).lanes:
        assert len(lane.units) <= lane.count and 0 < lane.utilisation <= 1
        assert all(one.end <= other.begin + 1e-6 for unit in lane.units for one, other in pairwise(unit))


def test_without_resources_nothing_is_added():
    result = solve(Model([1, 2], due_date=[1, 1]), solver="dispatch")
    assert not Timeline.of(result).lanes and resources_line(result) is None
    assert "resource" not in schedule_sheet(result).header
