"""Reports and exports: they load cleanly, and users' text stays text."""

import csv
import os
import re
import shutil
import subprocess
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from schedlab.report.sheet import Rounded, Sheet, shown

NAMES = ["<script>alert(1)</script>", "=1+1", "a_b & 5%", "[bold]$x$\\input"]


@pytest.fixture
def awkward(lab):
    rows = "".join(
        f'{name},"({k + 1}, {k + 2}, {k + 4})",{2 * k},{k * k + 1}\n' for k, name in enumerate(NAMES)
    )
    lab.write("jobs.csv", "job,p,due,weight\n" + rows)
    lab("run -m data.path=jobs.csv weighting=given,equal solver=dp", "+tag='<script>','=1+1 a_b & 5%'")
    return lab


def test_text_stays_text(awkward):
    printed = awkward("show --report run.html --export s.csv --figures figures").out
    assert all(name in printed for name in NAMES)
    awkward("show --json --export s.xlsx"), awkward("show --json --export s.tex")
    html, latex = Path("run.html").read_text(), Path("s.tex").read_text()
    assert "<script" not in html and html.count("&lt;script&gt;") >= 2 and "a_b &amp; 5%" in html
    assert "[bold]$x$\\input" in Path("figures/gantt-chart.svg").read_text()
    assert {row["job"] for row in csv.DictReader(Path("s.csv").read_text().splitlines())} == {
        *NAMES,
        "'=1+1",
    } - {"=1+1"}
    assert {(cell.value, cell.data_type) for cell in openpyxl.load_workbook("s.xlsx").active["A"][1:]} == {
        (name, "s") for name in NAMES
    }
    assert r"a\_b \& 5\%" in latex and r"{[}bold]\$x\$\textbackslash{}input" in latex and "<" not in latex


@pytest.mark.skipif(
    not (shutil.which("chromium") or shutil.which("chromium-browser")), reason="needs Chromium on the PATH"
)
def test_both_reports_load_offline_with_no_console_error(awkward):
    awkward("show --report run.html")
    awkward("compare --report compare.html --figures figures --format png")
    assert Path("figures/regret.png").read_bytes().startswith(b"\x89PNG")
    awkward.write("control.html", "<script>nothing()</script>")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync"
    )
    flags += " --enable-logging=stderr --dump-dom" + " --no-sandbox" * (os.geteuid() == 0)
    for name, figures in (("run", 2), ("compare", 5), ("control", 0)):
        page = awkward.folder / f"{name}.html"
        command = [
            shutil.which("chromium") or "chromium-browser",
            *flags.split(),
            f"--user-data-dir={page}.profile",
            page.as_uri(),
        ]
        reply = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
        assert (":CONSOLE" in reply.stderr) == (name == "control")
        assert reply.stdout.count("<svg") == figures
        assert not re.search(r'(src|href)="(?!#|data:)', reply.stdout)


@pytest.mark.parametrize(
    ("config", "title"),
    [
        ("experiment=setups goal=pareto", "Pareto front"),
        ("experiment=fuzzy_goals", "Memberships"),
        ("weighting=topsis", "Weights"),
    ],
)
def test_a_report_has_the_figures_that_apply(lab, config, title):
    lab(f"run {config} solver=dp hydra.run.dir=out")
    assert f'aria-label="{title}"' in Path("out/report.html").read_text()


def test_measured_numbers_are_shown_short_and_exported_whole():
    numbers = [Rounded(value) for value in (0, 1.23456, 99.99, 12345.6, 0.000123456)]
    assert [*map(shown, numbers)] == ["0", "1.23", "100", "12346", "0.000123"]
    sheet = Sheet("Gaps", ["a", "b"], [[Rounded(1.23456, 2, bold=True), 0]])
    assert "1.23456" in sheet.csv() and r"\textbf{1.23} & 0" in sheet.latex()
    assert sheet.without_zero_columns().header == ["a"]


def test_a_schedule_is_exported_in_dates(lab):
    lab.write("jobs.csv", "job,p,due\nA,1.5,2026-03-02 09:00\nB,24,2026-03-05\n")
    lab("run -m data.path=jobs.csv data.start=2026-03-02T08:00 data.time_unit=hours solver=dp")
    lab("show --json --export plan.xlsx")
    header, _, second = openpyxl.load_workbook("plan.xlsx").active.values
    assert dict(zip(header, second))["end"] == datetime(2026, 3, 3, 9, 30)


@pytest.mark.parametrize(
    ("sweep", "times"),
    [
        ("solver=dispatch solver.rule=edd,wspt", None),
        ("solver=dp,dispatch budget.target=1000000000", "the target"),
    ],
    ids=["one data set", "time decides"],
)
def test_a_comparison_opens_with_its_verdict_and_the_picture_of_it(lab, sweep, times):
    lab(f"run -m {sweep}")
    lab("compare --report compare.html")
    opening = Path("compare.html").read_text().partition("<table")[0]
    assert opening.index('class="lead"') < opening.index('aria-label="Scores"')
    assert re.findall("mean seconds to ([a-z ]+)", opening) == ([times] if times else [])
