"""Files as people save them give the clean file's numbers."""

import io
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from schedlab import InputError, read
from schedlab.tables.source import EXAMPLES

CLEAN = "job,processing_time,due_date,weight\n007,12.5,1200,0.25\nŞişli Çağrı,3,40,2\n"
NAMES = ("007", "Şişli Çağrı")


@pytest.fixture
def load(tmp_path):
    def load(content, name="orders.csv", **settings):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read(tmp_path / name, **settings)

    return load


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


BODY = CLEAN.partition("\n")[2]
FORMS = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1254")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "thousands by points": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "thousands by spaces": CLEAN.replace("1200", "1\u00a0200"),
    "spelling": " JOB , Processing Time ,Due date,WEIGHT\n" + BODY,
    "synonyms": "job_index,p,Due-Date,tardiness_unit_time_cost\n" + BODY,
    "units": "Order,Duration (min),Due [minutes],w\n" + BODY,
    "title": "Week 12, hall B\n\n" + CLEAN,
    "empty rows and columns": "\n"
    + "".join(f",{line.replace(',', ',,', 1)},\n,,,\n" for line in CLEAN.splitlines()),
    "total row": CLEAN + "Total,15.5,,\n",
    "excel text": CLEAN.replace("007", '="007"'),
    "workbook": workbook(
        Plan=[["Week 12"], [], ["Job", "p", "Due", "w"], ["007", 12.5, 1200, 0.25], [NAMES[1], 3, "40", 2]]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_clean_numbers(load, form):
    model = load(FORMS[form]).mode
    assert (model.jobs, model.processing_time.ravel().tolist()) == (NAMES, [12.5, 3])
    assert (model.due_date.tolist(), model.weight.tolist()) == ([1200, 40], [0.25, 2])


def test_western_names_survive_and_other_code_pages_need_the_setting(load):
    assert load("job,p\nMüller & Søn,1\nCrème,2\n".encode("cp1252")).mode.jobs == ("Müller & Søn", "Crème")
    for name, page in (("Заказ", "cp1251"), ("Łódź", "cp1250"), ("Þórður", "cp1252")):
        with pytest.raises(InputError, match=r"row 2.*data\.encoding"):
            load(f"job,p\n{name},1\n".encode(page))
        assert load(f"job,p\n{name},1\n".encode(page), encoding=page).mode.jobs == (name,)


def test_extra_columns_are_listed_and_kept_as_text(load, caplog):
    model = load("job,p,colour,wieght\nA,1,red,3\n").mode
    assert "ignored columns: colour, wieght (did you mean weight?)" in caplog.text
    assert model.columns["colour"] == ("red",)


@pytest.mark.parametrize(
    "content",
    [
        'job,p\nA,"(1, 2.5, 3)"\n',
        "job,p\nA,(1, 2.5, 3)\n",
        "job,p\nA,1;2.5;3\n",
        'job;p\nA;"(1; 2,5; 3)"\n',
        "job;p\nA;(1, 2,5, 3)\n",
        "job,p_l,p_m,p_u\nA,1,2.5,3\n",
        "job,duration max,duration min,duration likely\nA,3,1,2.5\n",
        "job,p:M1:low,p:M1,p:M1:high\nA,1,2.5,3\n",
    ],
)
def test_triangular_numbers(load, content):
    assert np.ravel(load(content).triangle("processing_time")).tolist() == [1, 2.5, 3]


def test_an_ambiguous_number_needs_the_setting(load):
    with pytest.raises(InputError, match=r"row 2, column B.*data\.decimal"):
        load("job;p\nA;1.200\n")
    assert [
        load("job;p\nA;1.200\n", decimal=mark).mode.processing_time[0, 0] for mark in ("point", "comma")
    ] == [1.2, 1200]


def test_an_empty_time_bars_a_machine(load):
    model = load("job,p:Lathe,p:Mill,machine_cost:Mill,machine_cost:Lathe\nA,,2,7,\nB,3,4,8,9\n").mode
    assert model.machines == ("Lathe", "Mill")
    assert (model.processing_time.tolist(), model.machine_cost.tolist()) == (
        [[np.inf, 2], [3, 4]],
        [[0, 7], [9, 8]],
    )


def test_matrices_are_matched_by_label(load):
    jobs = [["job", "p"], [1, 5], [2, 6]]
    setups = [["Changeovers"], [None, 2, 1], [2, None, 21], ["Start", 2, 1], [1, 12, "-"]]
    model = load(workbook(Jobs=jobs, Setups=setups, Notes=[["x"]]), "plan.xlsx").mode
    assert model.setup_time.tolist() == [[1, 2], [0, 12], [21, 0]]


@pytest.mark.parametrize("case", sorted(path.parent.name for path in EXAMPLES.glob("*/jobs.csv")))
def test_each_example_as_a_workbook(load, case):
    import csv

    sheets = {
        path.stem: list(csv.reader(path.read_text().splitlines())) for path in (EXAMPLES / case).glob("*.csv")
    }
    saved = load(workbook(**sheets), "case.xlsx", **CALENDAR)
    assert saved.fingerprint == read(f"example:{case}", **CALENDAR).fingerprint


CALENDAR = {"start": "2026-03-02T08:00", "time_unit": "hours"}


@pytest.mark.parametrize(
    "dates",
    [
        ("2026-03-03", "2026-03-25 14:30"),
        ("03/03/2026", "25/03/2026 14:30"),
        ("3/3/2026", "3/25/2026 2:30 PM"),
        ("03.03.2026", "25.03.2026 14:30:00"),
        ("3 Mar 2026", '"March 25, 2026 14:30"'),
    ],
)
def test_dates(load, dates):
    assert load("job,p,due\nA,1,{}\nB,1,{}\n".format(*dates), **CALENDAR).mode.due_date.tolist() == [
        16,
        558.5,
    ]


def test_dates_and_durations_in_a_workbook(load):
    rows = [
        ["job", "p", "due", "release"],
        ["A", timedelta(minutes=90), datetime(2026, 3, 3), datetime(2026, 3, 1)],
    ]
    model = load(workbook(jobs=rows), "plan.xlsx", **CALENDAR).mode
    assert (model.processing_time[0, 0], model.due_date[0], model.release_date[0]) == (1.5, 16, 0)


def test_day_and_month_are_never_guessed(load):
    content = "job,p,due\nA,1,03/04/2026\n"
    with pytest.raises(InputError, match=r"row 2, column C.*data\.day_first"):
        load(content, **CALENDAR)
    with pytest.raises(InputError, match=r"data\.start"):
        load(content)
    assert [load(content, day_first=first, **CALENDAR).mode.due_date[0] for first in (True, False)] == [
        760,
        40,
    ]


def test_a_fraction_that_excel_made_a_date_is_refused_by_cell(load):
    from schedlab import build

    judgments = [[None, "A", "B"], ["A", 1, datetime(2026, 1, 3)], ["B", None, 1]]
    instance = load(workbook(jobs=[["job", "p"], ["A", 1], ["B", 2]], judgments=judgments), "plan.xlsx")
    with pytest.raises(InputError, match=r"sheet judgments, row 2, column C.*=1/3"):
        build(instance, weighting="ahp")


@pytest.mark.parametrize(
    "setups",
    [
        "from,1,2\nstart,5,6\n1,0,7\n2,8,0\n",
        "2,1,from\n6,5,start\n7,0,1\n0,8,2\n",
        ",1.0,2.0\n0,5,6\n1,,7\n2,8,\n",
    ],
)
def test_setups_with_their_labels_last_or_saved_as_decimals(tmp_path, setups):
    (tmp_path / "jobs.csv").write_text("job,p\n1,3\n2,4\n")
    (tmp_path / "setups.csv").write_text(setups)
    assert read(tmp_path).mode.setup_time.tolist() == [[5, 6], [0, 7], [8, 0]]


def test_an_empty_column_is_listed_and_a_cell_with_a_slash_is_quoted_whole(load, caplog):
    load("job,p,due\nA,1,\n")
    assert "due (empty)" in caplog.text
    with pytest.raises(InputError, match="'n/a' is not a number"):
        load("job,p\nA,n/a\n")


@pytest.mark.parametrize(
    "cell, between, half", [("{}", ",", "0.5"), ('"{}"', ";", "0,5"), ("{}", "\t", "0.5")]
)
def test_a_dataslack_file_that_a_spreadsheet_saved(load, cell, between, half):
    rows = [[0, 1, 0], [0, 4, 0], [0, 7, 9], [0, 9, 9], [0, 1, 0], [0, half, 0], [0, 2, 0], [0] * 3, [0] * 3]
    model = load("\r\n".join(between.join(map(cell.format, row)) for row in (*rows, [""] * 3))).mode
    assert (model.release_date, model.deadline, model.weight, model.setup_time[0]) == (1, 9, 0.5, 2)
