"""Names, numbers and headers that look like something else."""

import pytest

from schedlab import InputError

HOURS = {"start": "2026-03-02", "time_unit": "hours"}


def notes(instance):
    return " ".join(instance.reading.notes)


def test_a_setup_matrix_may_be_between_jobs_named_from_and_to(tables):
    model = tables(
        jobs="job,p | from,1 | to,2 | time,1", setups=",from,to,time | from,0,3,1 | to,1,0,4 | time,5,2,0"
    ).mode
    assert model.setup_time[1:].tolist() == [[0, 3, 1], [1, 0, 4], [5, 2, 0]]


@pytest.mark.parametrize(
    "rows",
    [
        "Average,9,9,0",
        "Subtotal,1,1,1",
        "Min,2,7,5",
        "Min,2.04,7,1",
        "Total,6,3,0 | Zoe,1,1,0",
        "Total,5,6,0 | Min,1,1,0",
    ],
)
def test_a_job_named_like_a_summary_stays_if_its_numbers_are_no_aggregate(tables, rows):
    read = tables(jobs=f"job,p,d,r | Ada,4,9,1 | Eva,2,7,3 | {rows}")
    assert read.mode.jobs == ("Ada", "Eva", *(row.split(",")[0] for row in rows.split(" | ")))
    assert "named like a total" in notes(read)


@pytest.mark.parametrize("rows", ["Total,6,9 | Average,3,8", "Min,2,7", "Total,99,99", "Subtotal,6,0"])
def test_summaries_are_still_skipped(tables, rows):
    assert tables(jobs=f"job,p,d | Ada,4,9 | Eva,2,7 | {rows}").mode.jobs == ("Ada", "Eva")


def test_the_only_job_may_be_named_total(tables):
    assert tables(jobs="job,p | Total,4").mode.jobs == ("Total",)


@pytest.mark.parametrize("unit", ["minutes", "hours"])
def test_a_lone_number_is_no_excel_date_years_ahead(tables, unit):
    read = tables(HOURS | {"time_unit": unit}, jobs="job,p,d | A,4,46880")
    assert read.mode.due_date.tolist() == [46880]
    assert "If they are dates" in notes(read)


def test_a_lone_excel_date_near_the_start_is_a_date(tables):
    assert tables(HOURS, jobs="job,p,d | A,4,46084").mode.due_date.tolist() == [24]


@pytest.mark.parametrize("header", ["Liefertermin (KW)", "due date (calendar week)", "Due (CW)"])
def test_weeks_of_the_year_are_not_read_as_times(tables, header):
    with pytest.raises(InputError, match=r"weeks of the year|no column"):
        tables(HOURS | {"columns": {"due_date": header}}, jobs=f"job,p,{header} | A,4,11 | B,5,12")


def test_a_due_week_gets_a_warning(tables):
    assert "weeks from data.start" in notes(tables(HOURS, jobs="job,p,due week | A,4,11"))


@pytest.mark.parametrize(
    ("headers", "hours"),
    [
        ("quantity (m),rate (m/min)", 1),
        ("Menge (l),Leistung (l/h)", 60),
        ("qty,unit time (h/1000)", 24),
        ("qty,run time (min per 100)", 4),
    ],
)
def test_metres_litres_and_times_per_thousand_give_the_time(tables, headers, hours):
    assert tables(HOURS, jobs=f"job,{headers} | A,1200,20").mode.processing_time.tolist() == [[hours]]


def test_a_third_of_a_triangular_quantity_is_refused(tables):
    with pytest.raises(InputError, match="quantity needs one column"):
        tables(jobs="job,qty max,rate | A,1200,20")


@pytest.mark.parametrize("cells", ["M1,100 | M2,80", "M1,100% | M2,80%", "M1, | M2,80"])
def test_speeds_may_be_in_percent(tables, cells):
    model = tables(jobs="job,p | A,4", machines=f"machine,speed (%) | {cells}").mode
    assert model.processing_time.tolist() == [[4, 5]]


def test_speeds_that_are_no_factors_are_refused_or_get_a_warning(tables):
    with pytest.raises(InputError, match="a speed is a factor"):
        tables(jobs="job,p | A,4", machines="machine,speed (m/min) | M1,120 | M2,80")
    assert "add (%)" in notes(tables(jobs="job,p | A,4", machines="machine,speed | M1,100 | M2,80"))


def test_an_unread_column_of_machine_names_is_pointed_out(tables):
    read = tables(jobs="job,p,Line | A,4,L1 | B,2,L1/L2", machines="Line | L1 | L2")
    assert "data.columns.machine=Line" in notes(read)


def test_closed_orders_are_left_out(tables):
    read = tables(jobs="job,p,Status | A,4,open | B,2,Storniert")
    assert read.mode.jobs == ("A",) and "row 3: finished or cancelled" in notes(read)


def test_no_field_is_suggested_that_is_read_already_or_is_a_mass(tables):
    assert "did you mean" not in notes(tables(jobs="job,p,due date,Order date,Weight (lbs) | A,4,9,1,300"))
