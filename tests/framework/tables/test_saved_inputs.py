"""Invented files as a person would save them, each beside a clean one that means the same."""

from pathlib import Path

import pytest

from schedlab import InputError, build, read, solve

INPUTS = Path(__file__).parents[2] / "fixtures" / "inputs"
HOURS = {"time_unit": "hours"}
DATED = {"start": "2026-03-02", "time_unit": "hours"}


def load(case, side="saved", **settings):
    return read(sorted((INPUTS / case).glob(f"{side}*"))[0], **settings)


def assert_same(case, **settings):
    clean = {name: value for name, value in settings.items() if name in DATED}
    assert load(case, **settings).fingerprint == load(case, "clean", **clean).fingerprint


SAME = {
    "due_yyyymmdd": DATED,
    "due_clock_time": DATED | {"start": "2026-03-02T06:00"},
    "due_header_with_format": DATED,
    "weekday_and_month_names": DATED,
    "merged_release": {},
    "summary_rows": {},
    "machine_column": {},
    "jobs_in_columns": {},
    "other_headers": {},
    "setups_long_list": {},
    "time_is_a_clock": HOURS,
    "setups_in_minutes": HOURS,
    "unit_column": HOURS,
    "duration_h_mm_text": HOURS,
    "duration_with_unit": HOURS,
    "setup_time_cells": HOURS,
    "units_row": HOURS,
    "quantity_and_rate": HOURS,
}


@pytest.mark.parametrize("case", SAME)
def test_the_saved_file_gives_the_clean_model(case):
    assert_same(case, **SAME[case])


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_older_and_open_workbooks(suffix):
    assert read(INPUTS / "xls_ods" / f"saved.{suffix}").fingerprint == load("xls_ods", "clean").fingerprint


@pytest.mark.parametrize(
    "case", ["ahp_priority_column", "ahp_workings_below", "ahp_words", "ahp_lmu_columns"]
)
def test_the_saved_judgments_give_the_clean_weights(case):
    saved, clean = (build(load(case, side), weighting="ahp").weight for side in ("saved", "clean"))
    assert saved == pytest.approx(clean, abs=1e-12)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("due_day_month", r"column C \(due date\).*may be a date without a year"),
        ("half_converted_dates", r"row 2, column C.*day and month swapped"),
        ("formulas_not_calculated", r"row 2, column C.*'=B2\*3' has no value"),
        ("ahp_no_labels", r"^[^\n]*the matrix needs labels[^\n]*$"),
    ],
)
def test_what_cant_be_known_is_refused(case, message):
    with pytest.raises(InputError, match=message):
        build(load(case, **DATED), weighting="ahp")


@pytest.mark.parametrize(
    ("case", "note", "setting"),
    [
        ("filtered_rows", "hides row 3", {"hidden_rows": "skip"}),
        ("priority_column", "data.priorities={High:3,Low:1}", {"priorities": {"High": 3, "Low": 1}}),
        ("w_and_d_are_sizes", "'w' as weight", {"columns": {"weight": None, "due_date": None}}),
    ],
)
def test_a_note_names_the_setting_that_gives_the_clean_model(case, note, setting, caplog):
    assert load(case).fingerprint != load(case, "clean").fingerprint
    assert note in caplog.text
    assert_same(case, **setting)


def test_what_is_left_out_is_noted(caplog):
    assert load("summary_rows").reading.skipped == ("jobs rows 4, 6 to 7 (totals or averages)",)
    build(load("ahp_priority_column"), weighting="ahp")
    assert "rows 4, 6 to 7" in caplog.text and "Priority" in caplog.text


def test_a_run_time_beside_a_quantity_gets_a_warning(caplog):
    assert load("quantity_and_run_time").mode.job_setup_time.tolist() == [20, 30]
    assert "per piece" in caplog.text and "data.columns.unit_time='run time'" in caplog.text
    model = load("quantity_and_run_time", columns={"unit_time": "run time"}).mode
    assert (model.processing_time[:, 0] + model.job_setup_time).tolist() == [220, 60]


def test_setups_by_product_are_those_by_job():
    saved, clean = load("setups_by_product").mode, load("setups_by_product", "clean").mode
    pairs = [(before, after) for before in range(-1, 3) for after in range(3)]
    assert [saved.setup_between(0, *pair) for pair in pairs] == [
        clean.setup_between(0, *pair) for pair in pairs
    ]
    assert saved.families == ("red", "blue")


def test_an_overdue_order_is_read():
    assert solve(load("negative_due"), solver="dp").objective == 290


def test_the_criteria_tables_weights_count_without_judgments(caplog):
    instance = load("criteria_weight_column")
    judged = build(instance, weighting="topsis").weight
    assert judged == pytest.approx(build(load("criteria_weight_column", "clean"), weighting="topsis").weight)
    assert "judgments" in caplog.text
    del instance.tables["judgments"]
    assert build(instance, weighting="topsis").weight.argmax() == 1


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_each_format_shows_its_merged_cells_hidden_rows_number_formats_and_errors(suffix):
    """One workbook, saved by LibreOffice in each format."""
    model = read(INPUTS / "marked_workbook" / f"saved.{suffix}", hidden_rows="skip", **DATED).mode
    assert model.jobs == ("007", "008", "010")
    assert model.processing_time.min(axis=1).tolist() == [30, 1.5, 3]
    assert (model.job_setup_time * 60).tolist() == [15, 30, 5]
    assert (model.release_date.tolist(), model.due_date.tolist()) == ([24, 24, 0], [82, 96, 360])
    assert model.calendars[0].shifts[-1] == (142, 144)
    with pytest.raises(InputError, match=r"row 6, column E.*#DIV/0!"):
        read(INPUTS / "marked_workbook" / f"with_error.{suffix}", **DATED)
