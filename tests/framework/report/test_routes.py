"""What the reports show of routes."""

import io
import re

import openpyxl
import pytest

from schedlab import Model, Task, solve
from schedlab.report.gantt.html import gantt_html
from schedlab.report.gantt.timeline import Timeline
from schedlab.report.run.sheets import orders_sheet, schedule_sheet, workbook
from schedlab.report.run.summary import key_figures

TABLE = [Task("saw", 2, "legs"), Task("mill", 3, "top"), Task("bench", 1, "join", after=["legs", "top"])]


@pytest.fixture(scope="module")
def result():
    routes = {"table": TABLE, "<crate>": [("saw", 1), ("bench", 1)]}
    return solve(Model(routes=routes, after={"<crate>": "table"}, due_date=[1, 9]), solver="dispatch")


def test_late_orders_count_orders(result):
    assert key_figures(result)[0][:2] == ("late orders", "1 of 2")
    orders = orders_sheet(result)
    assert [[row[orders.header.index(name)] for name in ("job", "start", "end")] for row in orders.rows] == [
        ["table", 0, 4],
        ["<crate>", 4, 6],
    ]


def test_the_schedules_tardiness_adds_up_to_the_jobs(result):
    sheet = schedule_sheet(result)
    assert len(sheet.rows) == 5
    assert sum(row[sheet.header.index("tardiness")] or 0 for row in sheet.rows) == 3


def test_a_work_list_says_where_each_step_comes_from_and_goes_to(result):
    header, *rows = openpyxl.load_workbook(io.BytesIO(workbook(result)))["bench"].values
    join, packing = (dict(zip(header, row)) for row in rows)
    assert (join["operation"], join["comes_from"], join["goes_to"]) == (
        "join",
        "saw (legs), mill (top)",
        "saw (<crate>/1)",
    )
    assert (packing["comes_from"], packing["goes_to"]) == ("saw (1)", None)


def test_the_bars_of_one_order_light_up_together(result):
    page = str(gantt_html(Timeline.of(result)))
    bars = re.findall(r'routed (route-\d+)"[^>]*data-job="([^"]*)"', page)
    assert len(bars) == 5 and len(set(bars)) == 2
    assert all(f":has(.{route}:hover) .{route}" in page for route, _ in bars)
    assert "<crate>" not in page
