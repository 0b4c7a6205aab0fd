"""The Comparison page: a sweep's verdict, or two runs side by side."""

from functools import partial

from nicegui import ui

from schedlab.app.pages.difference import show_difference
from schedlab.app.pages.history import sweep_names
from schedlab.app.session import Session
from schedlab.app.widgets import (
    box,
    button,
    card,
    figure_card,
    notice,
    sheet_card,
)
from schedlab.comparison.analysis import Comparison, compare
from schedlab.comparison.selection import Selection, select_runs
from schedlab.errors import counted
from schedlab.report.comparison.figures import SCORES, comparison_figures
from schedlab.report.comparison.page import comparison_page, main_and_other_sheets
from schedlab.report.drawing import inline_svg
from schedlab.tracking.history import everything
from schedlab.tracking.stored import find


async def show(session: Session) -> None:
    stored = await session.compute(everything, session.lab.store)
    by_id = {run.run_id: run for run in stored}
    ticked = [by_id[each] for each in session.memory.get("compared") or () if each in by_id]
    sweeps = sweep_names(stored)
    if len(ticked) == 2 and session.memory.get("side_by_side"):
        await show_difference(session, ticked)
        return
    if not ticked and not sweeps:
        notice(
            "To compare two plans, tick them in History. To compare methods, choose several under Methods."
        )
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
