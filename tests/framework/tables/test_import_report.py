"""An import reports what it did, lets the user overrule it, and warns of implausible data."""

import json
import pickle
import re
import shlex
import subprocess
import sys

import pytest

from schedlab import InputError, build, cli, limits, plugin
from schedlab.tables.faults import Fault
from schedlab.tables.meaning.table_kinds import fields_of
from schedlab.tables.reading import read_grids
from schedlab.tables.sanity_checks import preview_warnings, sanity_warnings
from schedlab.tables.source import Source
from schedlab_plugins.weighting.customers import Customers

DATED = {"start": "2026-03-02", "time_unit": "hours"}


def test_the_summary_names_fields_units_due_dates_and_what_was_skipped(tables):
    jobs = "Auftrag,Dauer (min),Termin,Notiz | A,90,2026-03-01,x | B,30,2026-03-04, | Summe,120,,"
    assert tables(DATED, jobs=jobs).reading.summary() == [
        "Read 2 jobs from plan.",
        "Columns: 'Auftrag' → job, 'Dauer (min)' → processing_time (minutes), 'Termin' → due_date (dates).",
        "Times are in hours from 2026-03-02 00:00. Due dates run from 2026-03-01 00:00 to 2026-03-04 00:00; "
        "1 already overdue.",
        "Skipped: jobs row 4 (totals or averages); column Notiz.",
    ]


def test_the_setting_in_a_refusal_can_be_pasted_into_inspect(tmp_path, capsys):
    path = tmp_path / "plan.csv"
    path.write_text("Zakázka,Doba práce (h),Ship\nA,2,5\nB,3,9\n", encoding="utf-8")
    assert cli.main(["inspect", f"data.path={path}"]) == 2
    settings = shlex.split(re.search(r"as in (.*?)\. The header", capsys.readouterr().err)[1])
    assert cli.main(["inspect", f"data.path={path}", *settings, "--json"]) == 0
    columns = json.loads(capsys.readouterr().out)["columns"]
    read = [(column["field"], column["unit"]) for column in columns]
    assert read == [("job", None), ("processing_time", "hours"), ("due_date", "hours")]


def test_a_setting_may_add_a_unit_or_name_a_column_by_its_letter(tables):
    columns = {"processing_time": "x (min)", "due_date": "column C"}
    model = tables({"columns": columns, "time_unit": "hours"}, jobs="job,x,y,y | A,90,3,4").mode
    assert (model.processing_time[0, 0], model.due_date[0]) == (1.5, 3)


def test_every_listed_field_is_accepted_and_no_other(tables):
    columns = dict.fromkeys(fields_of("jobs")) | {"processing_time": "d"}
    assert tables({"columns": columns}, jobs="job,p,d | A,1,2").mode.processing_time[0, 0] == 2
    with pytest.raises(InputError, match="Did you mean 'due_date'"):
        tables({"columns": {"duedat": "d"}}, jobs="job,p,d | A,1,2")


def test_a_missing_due_date_comes_with_the_likeliest_column(tables):
    instance = tables(jobs="job,p,price,wanted | A,1,7,2026-03-05")
    assert (
        "data.columns.due_date=wanted" in preview_warnings(instance, plugin("problem", "single_machine"))[0]
    )


def test_faults_of_one_kind_take_one_line_and_all_come_as_data(tables):
    with pytest.raises(InputError) as caught:
        tables(jobs=" | ".join(["job,p,due", *(f"J{j},1,KW {j}" for j in range(262))]))
    assert str(caught.value).endswith("'KW 0' is not a number. There are 261 more like it.")
    faults = pickle.loads(pickle.dumps(caught.value)).faults
    assert len(faults) == 262 and faults[1] == Fault("jobs", 3, 2, "'KW 1' is not a number")


def test_a_fault_points_into_the_rows_of_cells_even_if_jobs_are_in_columns(tables):
    text = "Plan\n\njob,A,B\nduration,1,soon\ndue,3,4"
    with pytest.raises(InputError) as caught:
        tables(jobs=text)
    (fault,) = caught.value.faults
    rows = read_grids(Source("a.csv", {"a.csv": text.encode()}))[0].rows
    assert [row.at(fault.column) for row in rows if row.number == fault.row] == ["soon"]


def test_reading_stops_at_the_limit_on_jobs(tables):
    with pytest.raises(InputError, match="over the limit of 20,000"):
        tables(jobs="job,p | " + "A,1 | " * limits.JOB_ROWS + 'B,"never closed | C,1 | ')


@pytest.mark.parametrize(
    ("texts", "warning"),
    [
        ({"jobs": "job,p,due | A,1,none"}, "no job has a due date"),
        ({"jobs": "job,p,due | A,1,86400 | B,2,172800"}, "under 'due' lie 43,200 times beyond"),
        ({"jobs": "job,p,due | A,100,46086 | B,200,46090"}, "If they are dates"),
        ({"jobs": "job,p,due | A,1,2 | B,2,3", "setups": ",A,B | A,,30 | B,45,"}, "longer than every job"),
        ({"jobs": "job,p,due,setup | A,1,2,30 | B,2,3,45"}, "under 'setup' are longer"),
        ({"jobs": "job,p,due | A,1,2 | B,2,30", "setups": ",A,B | A,,3 | B,1,"}, None),
    ],
)
def test_a_model_that_makes_no_sense_gets_a_warning(tables, texts, warning):
    found = sanity_warnings(tables(**texts))
    assert [warning in each for each in found] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("jobs", "names"),
    [
        ("job,p,due | Max,2,2 | Sum,4,9 | Min,1,1 | Bob,3,3", "Max Sum Min Bob"),
        ("customer,job,p | Total,J1,1 | Shell,J2,2 | Shell total,,3 | Total,J3,3", "J1 J2 J3"),
        ("job,p,release | first,1,1 |  | second,2,", "first second"),
        ("job,p,due | Week 1 | J1,2,2 | Week 2 | J2,3,3 | ,5,5", "J1 J2"),
        ("job,p,due | A,2,2 | B,3,3 |  | EDD | job,p,due | B,3,3 | A,2,2", "A B"),
        ("job,p,due | A,2,2 | B,3,3 | Makespan,5, |  | Late jobs,1", "A B"),
        ("j,1,2,3 | p,4,5,6 | d,7,8,9", "1 2 3"),
    ],
)
def test_jobs_are_told_from_the_rows_around_them(tables, jobs, names):
    assert tables(jobs=jobs).mode.jobs == tuple(names.split())


def test_a_small_csv_needs_no_heavy_library():
    script = "import sys, schedlab; schedlab.read('example:plant_a', start='2026-03-02', time_unit='hours'); "
    script += "print({'pandas', 'openpyxl', 'dateparser', 'holidays', 'python_calamine'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_a_row_of_words_under_the_header_is_no_row_of_units(tables):
    customers = "customer,margin,delay | A,1,3 | B,2,2"
    criteria = "direction,criterion | max,margin | min,delay"
    assert Customers(tables(jobs="job,p | A,1", customers=customers, criteria=criteria)).directions == {
        "margin": True,
        "delay": False,
    }


@pytest.mark.parametrize(
    "judgments",
    [
        "Made with AHP | A,B | 1,4 | 0.25,1 | 0.8,0.2",
        "A,1,4 | B,1/4,1",
        ",A,B | A,1,4 | B,,1 | Priority,0.8,0.2",
    ],
)
def test_judgments_with_labels_on_one_side_or_results_below(tables, judgments):
    assert build(
        tables(jobs="job,p | A,1 | B,1", judgments=judgments), weighting="ahp"
    ).weight == pytest.approx([0.8, 0.2])
