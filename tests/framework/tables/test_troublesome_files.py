"""Invented files that are easily misread. Each has the optimum of a clean file that means the same."""

import re
import shlex
import zipfile
from pathlib import Path

import pytest

from schedlab import InputError, cli, read, solve
from schedlab.tables.reading import read_grids
from schedlab.tables.source import Source

INPUTS = Path(__file__).parents[2] / "fixtures" / "inputs"
DATED = {"start": "2026-03-02", "time_unit": "hours"}
NET_MINUTES = {"columns": {"processing_time": "Net minutes", "due_date": "Wanted"}}
OPEN_DEMAND = {"tables": {"jobs": {"sheet": "open demand"}}, "columns": {"processing_time": "Load"}}
MOULDS = {"tables": {"setups": {"columns": {"from": "de_molde", "to": "para_molde"}}}}


def saved(case):
    return next((INPUTS / case).glob("saved*"))


@pytest.mark.parametrize(
    ("case", "settings", "methods", "optimum"),
    [
        ("route_steps", {}, {"problem": "job_shop"}, 4),
        ("predecessors", {}, {}, 3),
        ("order_repeated_per_component", {"columns": {"job": "Lot ref"}}, {}, 0),
        ("wrong_sheet_no_way_to_choose", OPEN_DEMAND, {}, 3),
        ("shift_break_columns", DATED, {}, 27),
        ("shift_weekday_columns", DATED, {}, 23),
        ("wide_row_above_header", {}, {}, 1),
        ("data_row_taken_for_header", NET_MINUTES, {}, 10),
        ("times_in_product_table", {}, {}, 1),
        ("blank_due_dates", DATED, {}, 6),
        ("shifts_by_date", DATED, {}, 26),
        ("setup_list_other_headers", MOULDS, {}, 1),
        ("merged_text_beside_table", {}, {"weighting": "topsis"}, 2.061),
    ],
)
def test_the_optimum_is_that_of_the_clean_file(case, settings, methods, optimum):
    result = solve(read(saved(case), **settings), solver="milp", **methods)
    assert result.objective == pytest.approx(optimum, abs=1e-3)


@pytest.mark.parametrize(
    ("case", "settings", "alert"),
    [
        ("closed_day_zero_times", DATED, "rows 3, 7 to 8: 00:00 to 00:00.*write closed.*00:00 to 24:00"),
        ("order_repeated_per_component", {}, r"orders repeat.*\(L1, L3\).*data.columns.job='Lot ref'"),
        ("blank_due_dates", DATED, "is empty for B, D"),
        ("priority_hint_alphabetical", {}, "{Deferred:WEIGHT,Emergency:WEIGHT,Routine:WEIGHT}"),
    ],
)
def test_doubt_is_said_aloud(case, settings, alert):
    assert re.search(alert, " ".join(read(saved(case), **settings).reading.alerts))


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("error_cell_becomes_machine", r"row 3, column D \(machine\): '#N/A' is an error"),
        ("wrong_sheet_no_way_to_choose", "no job 'assemble'"),
        ("data_row_taken_for_header", "row 1: .*'Net minutes'.*Ref, Flag, Net minutes, Wanted"),
        ("setup_list_other_headers", "'from' and 'to'.*data.tables.setups.columns.from=HEADER.*de_molde"),
        ("wild_column_guess", r"as in data.columns.processing_time=line_load\. .*po, product, qty_kg"),
    ],
)
def test_a_refusal_asks_for_what_it_cant_know(case, message):
    with pytest.raises(InputError, match=message):
        read(saved(case))


def test_the_settings_in_a_refusal_can_be_pasted(capsys):
    words = ["inspect", f"data.path={saved('data_row_taken_for_header')}"]
    assert cli.main(words) == 2
    settings = shlex.split(re.search(r"as in (.*?)\. The header", capsys.readouterr().err)[1])
    assert cli.main([*words, *settings]) == 0
    assert "Due dates run from 30 to 90" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "settings", "times"),
    [
        ("padded_unit.xlsx", {"time_unit": "hours"}, [1.5, 0.5]),
        ("stray_cell.xlsx", {}, [1, 1]),
        ("capital_months.csv", DATED, [1, 2, 2]),
    ],
)
def test_a_workbooks_times(name, settings, times):
    assert read(INPUTS / "workbooks" / name, **settings).mode.processing_time[:, 0].tolist() == times


def test_a_rounded_display_and_turkish_capitals_keep_their_values():
    (grid,) = read_grids(Source.read(INPUTS / "workbooks" / "rounded_display.ods"))
    assert {7.5, "007", 1.25} <= set(grid.rows[0].cells)
    due = read(INPUTS / "workbooks" / "capital_months.csv", **DATED).mode.due_date
    assert (due / 24).tolist() == [74, 44, 74]


@pytest.mark.parametrize("name", ["other_part_name", "part_in_capitals", "backslashes"])
def test_a_workbooks_parts_are_found_by_their_links(name):
    settings = {
        "tables": {"jobs": {"header_row": 0}},
        "columns": {"job": "column A", "processing_time": "column B"},
    }
    model = read(INPUTS / "workbooks" / f"{name}.xlsx", **settings).mode
    assert (model.jobs, model.processing_time.tolist()) == (("a",), [[1]])


def test_a_cell_far_below_keeps_its_address(tmp_path):
    with (
        zipfile.ZipFile(INPUTS / "workbooks" / "stray_cell.xlsx") as old,
        zipfile.ZipFile(tmp_path / "far.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<t> </t>", b"<t>end</t>"))
    (grid,) = read_grids(Source.read(tmp_path / "far.xlsx"))
    assert [row.number for row in grid.rows] == [1, 2, 3, 1_048_576] and grid.rows[-1].cells[10] == "end"
