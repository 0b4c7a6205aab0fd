"""The answer comes first and fits a screen. Tables fit 100 columns and lose no text."""

import io
from collections import Counter
from contextlib import redirect_stdout

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedlab.cli.common.terminal import print_sheet
from schedlab.report.sheet import Sheet

TEXTS = st.text("ab=, .漢", min_size=1, max_size=70)
DOZEN = "weighting=given,equal ranking=modal,signed_distance,necessity solver=ils,dispatch"


def printed(sheet):
    with redirect_stdout(io.StringIO()) as output:
        print_sheet(sheet, fit=True)
    return output.getvalue()


@settings(max_examples=40)
@given(st.lists(st.tuples(TEXTS, TEXTS), min_size=3, max_size=14))
def test_any_table_fits_and_keeps_every_character(columns):
    header, row = zip(*columns)
    text = printed(Sheet("Wide", header, [row], labels=0))
    assert max(map(len, text.splitlines())) <= 100
    assert Counter("".join(header + row).replace(" ", "")) <= Counter(text)


def test_a_table_of_many_columns_is_split_so_that_no_number_breaks():
    numbers = [1000000.125 + k for k in range(30)]
    text = printed(Sheet("Wide", ["method", *(f"mean_gap_{k}" for k in range(30))], [["ils", *numbers]]))
    rows = [line.split() for line in text.splitlines() if line.startswith("ils")]
    assert [float(word) for row in rows for word in row[1:]] == numbers
    assert max(map(len, text.splitlines())) <= 100


@pytest.mark.parametrize(
    "data",
    [
        "data=orlib data.jobs=12 data.seed=0,1,2 fuzzification=random",
        "data=orlib data.jobs=12 fuzzification=random",
    ],
    ids=["several instances", "one fuzzy data set"],
)
def test_compare_prints_at_most_40_lines_for_a_dozen_combinations(lab, data):
    lab(f"run -m {data} {DOZEN} budget.iterations=20")
    assert len(lab("compare --json").json["combinations"]) == 12
    reply = lab("compare")
    assert len((reply.out + reply.err).splitlines()) <= 40, reply.out
    assert "Combinations" in reply.out and max(map(len, reply.out.splitlines())) <= 100


def test_a_large_sweep_prints_no_line_per_run(lab):
    output = lab("run -m solver=dispatch", "seed=range(25)").out
    assert "Results: 25 " in output and len(output.splitlines()) <= 5


def test_a_wide_comparison_opens_with_its_verdict_and_fits_100_columns(lab):
    lab(
        "run -m fuzzification=spread weighting=given,topsis ranking=modal,signed_distance,necessity solver=dp"
    )
    printed, verdict = lab("compare --by instance --all").out, lab("compare --json").json["verdict"]
    assert " ".join(printed.split()).startswith(" ".join(verdict.split()))
    assert max(map(len, printed.splitlines())) <= 100
    assert all(title in printed for title in ("Regret", "Simulation", "Jobs that move"))
    assert "failed" not in printed and "failed" in lab("compare --csv").out
