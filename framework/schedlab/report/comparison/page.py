"""The HTML report of a comparison."""

from schedlab.comparison.analysis import Comparison
from schedlab.errors import counted
from schedlab.report.comparison.abridged import abridged_sheets
from schedlab.report.comparison.figures import SCORES, comparison_figures
from schedlab.report.html import render_page
from schedlab.report.sheet import Sheet


def comparison_page(comparison: Comparison, title: str) -> bytes:
    """The verdict beside the figure of the scores, then the main tables, other figures and other tables."""
    main_tables, other_tables = main_and_other_sheets(comparison)
    return render_page(
        f"{counted(len(comparison.trials), 'run')}: {title}",
        comparison.verdict,
        comparison_figures(comparison),
        lead_figure=SCORES,
        warnings=comparison.warnings,
        main_tables=main_tables,
        other_tables=other_tables,
    )


def main_and_other_sheets(comparison: Comparison) -> tuple[list[Sheet], list[Sheet]]:
    """The tables that the verdict rests on, and the rest."""
    sheets = abridged_sheets(comparison)
    names: list[str] = [name for name in ("by", "capacity", "combinations", "factors") if name in sheets] or [
        "methods"
    ]
    main = [sheets.pop(name) for name in names]
    return main, list(sheets.values())
