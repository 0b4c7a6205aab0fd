"""The Comparison page: a sweep's verdict, or two runs side by side."""

from functools import partial

from nicegui import ui

from schedlab.app.pages.history import sweep_names
from schedlab.app.pages.schedule import title_of
from schedlab.app.session import Session
from schedlab.app.widgets import (
    box,
    button,
    card,
    figure_card,
    hint,
    markup,
    notice,
    sheet_card,
    show_key_figures,
)
from schedlab.comparison.analysis import Comparison, compare
from schedlab.comparison.selection import Selection, select_runs
from schedlab.errors import counted
from schedlab.report.comparison.figures import SCORES, comparison_figures
from schedlab.report.comparison.page import comparison_page, main_and_other_sheets
from schedlab.report.drawing import inline_svg
from schedlab.report.gantt.html import gantt_html
from schedlab.report.gantt.timeline import Timeline
from schedlab.report.run.summary import headline
from schedlab.report.sheet import Sheet
from schedlab.tracking.history import everything
from schedlab.tracking.stored import StoredRun, find


async def show(session: Session) -> None:
    stored = await session.compute(everything, session.lab.store)
    ticked = [find(stored, each) for each in session.memory.get("compared") or ()]
    sweeps = sweep_names(stored)
    if ticked and session.memory.get("side_by_side"):
        await _side_by_side(session, ticked)
        return
    if not ticked and not sweeps:
        notice("There is no sweep yet. Choose several solvers or weightings under Methods, and run them.")
        return
    sweep = None if ticked else find(stored, session.memory.get("sweep") or "latest", "sweep").run_id
    with box("bar") as bar:
        menu = ui.select(sweeps, label="Sweep", value=sweep).props("dense outlined options-dense")
        menu.classes("grow").on_value_change(
            lambda: session.go("Comparison", sweep=menu.value, compared=None)
        )
    if sweep:
        selection = await session.compute(select_runs, session.lab.store, [sweep])
    else:
        selection = Selection(ticked, stored, title="picked from the history")
    comparison = await session.compute(compare, selection)
    with bar:
        if best := _best_run(comparison):
            button("Best combination's schedule", partial(session.go, "Schedule", run=best), "view_timeline")
        report = partial(session.download, "comparison.html", comparison_page, comparison, selection.title)
        button("Report", report, "description")
    await _show_comparison(session, comparison)


def _best_run(comparison: Comparison) -> str | None:
    """Of the leading combination's runs, one with the best score."""
    leader = next((each["combination"] for each in comparison.combinations), None)
    scored = [
        (score, trial.run.run_id)
        for trial, score in zip(comparison.trials, comparison.runs["score"].fillna(float("inf")))
        if trial.combination == leader and "status" in trial.run.tags
    ]
    return min(scored)[1] if scored else None


async def _show_comparison(session: Session, comparison: Comparison) -> None:
    """In the order of the HTML report."""
    figures = comparison_figures(comparison)
    with box("opening"):
        with box("stack"):
            with card(f"The verdict on {counted(len(comparison.trials), 'run')}", "verdict"):
                for line in comparison.verdict.splitlines():
                    ui.label(line)
            for warning in comparison.warnings:
                notice(warning, "warning")
        if SCORES in figures:
            figure_card(SCORES, await session.compute(inline_svg, figures.pop(SCORES), SCORES))
    main_sheets, other_sheets = await session.compute(main_and_other_sheets, comparison)
    for sheet in main_sheets:
        sheet_card(sheet)
    for title, draw in figures.items():
        figure_card(title, await session.compute(inline_svg, draw, title))
    for sheet in other_sheets:
        sheet_card(sheet)


async def _side_by_side(session: Session, runs: list[StoredRun]) -> None:
    results = [await session.compute(run.result) for run in runs]
    if results[0].yardstick != results[1].yardstick:
        notice(
            "These runs differ in their data, weights or goal, so their objectives can't be compared.",
            "warning",
        )
    with box("halves"):
        for run, result in zip(runs, results):
            with card(title_of(run)):
                hint(f"Run {run.run_id[:8]}, {headline(result)}")
                show_key_figures(result)
                if result.schedule:
                    markup(gantt_html(await session.compute(Timeline.of, result), is_narrow=True))
                with box("bar"):
                    button("Open", partial(session.go, "Schedule", run=run.run_id))
    first, second = (run.params for run in runs)
    keys = sorted(key for key in first | second if first.get(key) != second.get(key))
    rows = [[key, first.get(key), second.get(key)] for key in keys]
    header = ["key", *(run.run_id[:8] for run in runs)]
    sheet_card(Sheet("Settings that differ", header, rows, "" if rows else "There are none."))
