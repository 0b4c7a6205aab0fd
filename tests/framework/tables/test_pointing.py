"""`data.tables` reads any table, and each alert names the setting that reads what would be lost."""

import io
import json
import re
import shlex
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedlab import InputError, cli
from schedlab.tables.source import Source
from schedlab.tables.table_names import TABLES
from schedlab_plugins.data.file import File

JOBS = "job,p,due | A,3,4 | B,2,3"
DATED = ["data.start=2026-03-02", "data.time_unit=hours"]


def workbook(sheets, hidden=()):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in (each.split(",") for each in rows.split(" | ")) if isinstance(rows, str) else rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(buffer)
    return buffer.getvalue()


@pytest.fixture(params=["workbook", "folder"])
def inspect(request, tmp_path, capsys, monkeypatch):
    """Runs `schedlab inspect` on these sheets, and gives what it read."""
    monkeypatch.chdir(tmp_path)

    def run(sheets, *overrides):
        path = Path("plan.xlsx" if request.param == "workbook" else "plan")
        if path.suffix:
            path.write_bytes(workbook(sheets))
        else:
            path.mkdir(exist_ok=True)
            for name, rows in sheets.items():
                (path / f"{name}.csv").write_text(rows.replace(" | ", "\n"), encoding="utf-8")
        code, output = cli.main(["inspect", f"data.path={path}", *overrides, "--json"]), capsys.readouterr()
        return json.loads(output.out) if code == 0 else output.err

    return run


def test_every_table_is_read_under_any_names(inspect):
    sheets = {
        "Zakázky": "Výpis,3 | x,y | Číslo,Výrobek,Kusy,Termín | Z1,a,10,2026-03-03 | Z2,b,20,2026-03-04",
        "Normy": "Kód,Stroj,Norma | a,S1,6 | b,S2,3",
        "Stroje": "Název | S1 | S2",
        "Směny": "Dny,Od,Do | Mon-Fri,6:00,14:00",
        "Údržba": "S1,2026-03-03 06:00,2026-03-03 08:00",
        "Změny": "Z,Na,Čas | a,b,10 | b,a,20",
    }
    read = inspect(
        sheets,
        *DATED,
        "data.tables.jobs.sheet=Zakázky",
        "data.tables.jobs.header_row=3",
        "data.tables.jobs.columns={job:Číslo,product:Výrobek,quantity:Kusy,due_date:Termín}",
        "data.tables.routes={sheet:Normy,columns:{product:Kód,machine:Stroj,unit_time:Norma (min)}}",
        "data.tables={machines:{sheet:Stroje,columns:{machine:Název}}}",
        "data.tables.shifts={sheet:Směny,columns:{days:Dny,from:Od,to:Do}}",
        "data.tables.downtime={sheet:Údržba,header_row:0}",
        "data.tables.downtime.columns={machine:column A,from:column B,to:column C}",
        "data.tables.setups={sheet:Změny,columns:{from:Z,to:Na,setup_time:Čas (min)}}",
    )
    assert (read["jobs"], read["machines"], read["alerts"]) == (2, ["S1", "S2"], [])
    assert {each["name"]: each["content"] for each in read["tables"]} == {
        "routes": "2 operations",
        "machines": "S1, S2",
        "setups": "a list of 2 in minutes, between 2 families",
        "shifts": "1 row",
        "downtime": "1 row",
    }


@pytest.mark.parametrize(
    ("rows", "header_row"),
    [
        (f"{JOBS} | , | Our lines | machine,speed | L1,1 | L2,2", 6),
        ("job,p,,, | A,3,,machine,speed | B,2,,L1,1 | ,,,L2,2", 2),
    ],
)
def test_two_tables_may_share_a_sheet(tables, rows, header_row):
    model = tables({"tables": {"machines": {"header_row": header_row}}}, jobs=rows).mode
    assert (model.machines, model.processing_time.tolist()) == (("L1", "L2"), [[3, 1.5], [2, 1]])


@pytest.mark.parametrize(
    ("sheets", "field"),
    [
        ({"jobs": "job,p,Prev. order | A,3, | B,2,A"}, "after"),
        ({"jobs": "job,p,Musí počkat na | A,3, | B,2,A"}, "after"),
        ({"jobs": "job,p,Vorgängerauftrag | 1,3, | 2,2,1"}, "after"),
        ({"jobs": "job,p,Progress | A,3,done | B,2,open"}, "status"),
        ({"jobs": "job,p,Done | A,3,yes | B,2,no"}, "status"),
        ({"jobs": "job,p,Cleaning (h) | A,3,1 | B,2,2"}, "setup_time"),
        ({"jobs": "job,p,NotBefore | A,3,1 | B,2,2"}, "release_date"),
        ({"jobs": "job,p,Filling line | A,3,L1 | B,2,L2"}, "machine"),
        ({"jobs": JOBS, "machines": "machine,OEE | L1,0.8 | L2,0.5"}, "speed"),
        (
            {"jobs": JOBS, "machines": "machine | L1 | L2", "downtime": "Asset tag,from,to | L1,1,2"},
            "machine",
        ),
        ({"jobs": JOBS, "Planned maintenance": "from,to | 1,2"}, "downtime"),
        ({"jobs": JOBS, "Lines": "machine | L1 | L2"}, "machines"),
        ({"jobs": JOBS, "Work calendar": "days,from,to | Mon,6:00,14:00"}, "shifts"),
    ],
)
def test_the_setting_in_an_alert_reads_the_rule_and_ends_the_alert(inspect, sheets, field):
    (alert,) = inspect(sheets, *DATED)["alerts"]
    setting = shlex.split(re.search(r", set (.*?)(;|\.$)", alert)[1])
    assert f".{field}" in setting[0]
    assert inspect(sheets, *DATED, *setting)["alerts"] == []
    assert inspect(sheets, *DATED, f"{setting[0].partition('=')[0]}=null")["alerts"] == []


def test_a_remark_gets_no_alert(inspect):
    sheets = {
        "jobs": "job,p,Remark,Price,Line total,Colour | A,3,rush,3,9,red | B,2,,4,8,blue",
        "Read me": "Hello",
    }
    assert inspect(sheets)["alerts"] == []


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("data.tables.shift.sheet=a", "no such table. Did you mean 'shifts'"),
        ("data.tables.jobs.header=2", "Did you mean 'header_row'"),
        ("data.tables.jobs.header_row=9", "has nothing in row 9"),
        ("data.tables.jobs.header_row=two", "must be a row's number"),
        ("data.tables.shifts.sheet=Hours", "has no 'Hours'. It has: .*jobs, machines"),
        ("data.tables.shifts.columns.from=Start", "data.tables.shifts.sheet=NAME"),
        ("data.tables.machines.columns.sped=machine", "Did you mean 'speed'"),
        ("data.tables.machines.columns.speed=Tempo", "has no header 'Tempo'. It has: machine"),
    ],
)
def test_a_wrong_pointer_is_named(inspect, setting, message):
    assert re.search(message, inspect({"jobs": JOBS, "machines": "machine | L1"}, setting))


def test_a_hidden_sheet_is_not_chosen_over_a_visible_one():
    sheets = {"orders": "job,p | old,9", "This week": JOBS}
    assert File().load(Source("a.xlsx", {"a.xlsx": workbook(sheets, ["orders"])})).mode.jobs == ("A", "B")


def test_orders_and_their_products_times_are_told_apart_without_names():
    sheets = {
        "Master": "Item,Machine,min/pc | x,L1,6 | x,L2,12 | y,L1,3",
        "Week 10": "Order,Item,Qty,Due | A,x,10,1",
    }
    assert File().load(Source("a.xlsx", {"a.xlsx": workbook(sheets)})).mode.processing_time.tolist() == [
        [60, 120]
    ]


def test_finished_operations_are_left_out_and_the_rest_keep_their_order(tables):
    rows = "A,10,M1,1,9,done, | A,20,M2,2,,, | A,30,M1,3,,Done, | A,40,M3,4,,open, | B,10,M4,5,9,done,"
    model = tables(jobs=f"job,operation,machine,p,due,status,remark | {rows}").mode
    assert (model.keys, model.predecessors) == ((("A", "20"), ("A", "40")), ((), (0,)))
    assert (model.due_date.tolist(), model.machines) == ([9], ("M1", "M2", "M3", "M4"))


def test_a_saved_reading_serves_tomorrows_file(lab):
    Path("monday.csv").write_text("Ref,Load,Due,Class\nA,3,2026-03-03,x\n")
    Path("tuesday.csv").write_text("Ref,Load,Due,Class\nB,30,2026-03-03,x\n")
    mapping = "data.columns.processing_time=Load data.priorities.x=2 data.due_time=17:00"
    lab(f"inspect data.path=monday.csv {' '.join(DATED)} {mapping} --save daily")
    assert (
        "already an experiment"
        in lab(f"inspect data.path=monday.csv {' '.join(DATED)} {mapping} --save daily", code=2).err
    )
    lab("inspect experiment=daily data.due_time=04:00 --save daily")
    assert "objective 4" in lab("run experiment=daily data.path=tuesday.csv solver=dp").out


WORDS = (
    "job p due duration machine from to days operation after status product quantity rate family resource "
    "count break Mon Tue hours date Total done closed yes A B M1 * - #N/A 0 1 2,5 -1 1e999 (1,2,3) 08:00 "
    "6:00-14:00 2026-03-03 03/04/2026 9999-12-31 0001-01-01 20260303 90min start setup_time speed group none"
)
CELLS = st.sampled_from([*WORDS.split(), *[""] * 8, 1.0, 7.5, time(8), datetime(2026, 3, 3)])
GRIDS = st.lists(st.lists(CELLS, max_size=6), max_size=6)
HEADERS = {
    "jobs": ["job", "p", "due", "status", "after"],
    "operations": ["job", "operation", "machine", "p", "status"],
    "routes": ["product", "rate"],
    "shifts": ["days", "from", "to", "break", "Mon", "Tue"],
    "downtime": ["from", "to", "machine"],
    "setups": ["from", "to", "setup_time"],
    "machines": ["machine", "speed"],
}


@st.composite
def inputs(draw):
    sheets, pointers = {"jobs": [HEADERS["jobs"], ["A", 1.0, "2026-03-03"]]}, {}
    for name in draw(st.lists(st.sampled_from([*TABLES[:8], "Other"]), min_size=1, max_size=3)):
        sheets[name] = draw(st.sampled_from([[], [HEADERS.get(name, [])]])) + draw(GRIDS)
        if name in HEADERS and draw(st.booleans()):
            columns = {draw(st.sampled_from(["from", "machine", "processing_time"])): "column B"}
            pointers[name] = {
                "header_row": draw(st.integers(0, 2)),
                "columns": draw(st.sampled_from([{}, columns])),
            }
    if draw(st.booleans()):
        return Source("a.xlsx", {"a.xlsx": workbook(sheets)}), pointers
    texts = {name: "\n".join(";".join(map(str, row)) for row in rows) for name, rows in sheets.items()}
    return Source("a", {f"{name}.csv": text.encode() for name, text in texts.items()}, folder=True), pointers


@settings(max_examples=400)
@given(inputs(), st.booleans())
def test_any_grid_of_cells_is_read_or_refused_with_a_message(given_input, is_dated):
    source, pointers = given_input
    dated = {"start": "2026-03-02", "time_unit": "hours", "due_time": "end"} if is_dated else {}
    try:
        assert File(tables=pointers, **dated).load(source).mode.jobs
    except InputError as error:
        assert re.search(r"^a\b|data\.|faults", str(error)), error
