"""The HTML report of a comparison."""

from schedlab.comparison.analysis import Comparison
from schedlab.errors import counted
from schedlab.report.comparison_figures import comparison_figures
from schedlab.report.comparison_reading import sheets_for_reading
from schedlab.report.page import page


def comparison_page(comparison: Comparison, title: str) -> bytes:
    """The verdict, the tables that it rests on, the figures, and then the other tables."""
    sheets = sheets_for_reading(comparison)
    leading: list[str] = [name for name in ("by", "combinations", "factors") if name in sheets] or ["methods"]
    first = [sheets.pop(name) for name in leading]
    return page(
        f"{counted(len(comparison.trials), 'run')}: {title}",
        comparison.verdict,
        comparison.warnings,
        first,
        comparison_figures(comparison),
        list(sheets.values()),
    )
