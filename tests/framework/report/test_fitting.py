"""Tables fit their width and lose nothing, and the verdict comes before them."""

from hypothesis import given, settings
from hypothesis import strategies as st

from schedlab.report.fitting import GUTTER, fitted, wrapped
from schedlab.report.sheet import Rounded, Sheet, shown

TEXTS = st.text("ab=,_ .", min_size=1, max_size=70)


@settings(max_examples=40)
@given(st.lists(st.tuples(TEXTS, TEXTS), min_size=3, max_size=14))
def test_any_table_fits_and_keeps_every_column(columns):
    header, row = zip(*columns)
    parts = fitted(Sheet("Wide", header, [row], labels=2), 100)
    assert [cell for part, _ in parts for cell in part.rows[0][2:]] == list(row[2:])
    for part, widths in parts:
        assert sum(widths) + GUTTER * (len(widths) - 1) <= 100
        for cell, width in zip(part.rows[0], widths):
            lines = wrapped(cell, width).split("\n")
            assert max(map(len, lines)) <= width and "".join("".join(lines).split()) == "".join(cell.split())


def test_measured_numbers_are_shown_short_and_exported_whole():
    numbers = [Rounded(value) for value in (0, 1.23456, 99.99, 12345.6, 0.000123456)]
    assert [*map(shown, numbers)] == ["0", "1.23", "100", "12346", "0.000123"]
    sheet = Sheet("Gaps", ["a", "b"], [[Rounded(1.23456, 2, bold=True), 0]])
    assert "1.23456" in sheet.csv() and r"\textbf{1.23} & 0" in sheet.latex()
    assert sheet.without_zero_columns().header == ["a"]


def test_a_wide_comparison_opens_with_its_verdict_and_fits_100_columns(lab):
    lab(
        "run -m fuzzification=spread weighting=given,topsis ranking=modal,signed_distance,necessity solver=dp"
    )
    printed, verdict = lab("compare --by instance --all").out, lab("compare --json").json["verdict"]
    assert " ".join(printed.split()).startswith(" ".join(verdict.split()))
    assert max(map(len, printed.splitlines())) <= 100
    assert all(title in printed for title in ("Regret", "Simulation", "Jobs that move"))
    assert "failed" not in printed and "failed" in lab("compare --csv").out
