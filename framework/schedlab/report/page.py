"""Self-contained HTML reports."""

from collections.abc import Mapping, Sequence
from typing import Any

from markupsafe import Markup

from schedlab.report.answer import key_figures, orders_sheet
from schedlab.report.drawing import Drawings, inline_svg
from schedlab.report.gantt_html import gantt_html
from schedlab.report.run_figures import GANTT_CHART, run_figures
from schedlab.report.run_sheets import headline, quotation_line, result_sheets, weight_sheets
from schedlab.report.sheet import Sheet
from schedlab.report.templates import template
from schedlab.report.timeline import Timeline
from schedlab.solving.result import Result
from schedlab.tracking.titles import readable_title


def page(
    title: str, lead: str, notes: Sequence[str], first: list[Sheet], figures: Drawings, rest: list[Sheet]
) -> bytes:
    """The sheets `first`, then the figures, then the `rest`."""
    return _filled(title=title, lead=lead, notes=notes, first=first, figures=_drawn(figures), rest=rest)


def run_page(name: str, result: Result, params: Mapping[str, str]) -> bytes:
    """The first screen has the answer: the key figures, and the Gantt chart above the late orders."""
    sheets = result_sheets(result)
    weights = weight_sheets(result.weights)[:-1]
    config = Sheet(
        "Config", ["key", "value"], sorted((key, value) for key, value in params.items() if value != "null")
    )
    figures = _drawn(run_figures(result))
    late = [orders_sheet(result, only_late=True)] if result.schedule else []
    return _filled(
        title=readable_title(name, params),
        lead=" ".join(filter(None, [quotation_line(result), headline(result)])),
        key_figures=key_figures(result),
        gantt=result.schedule and gantt_html(Timeline.of(result)),
        printed_gantt=figures.pop(GANTT_CHART, None),
        first=[sheet for sheet in (*late, *sheets[:1]) if sheet.rows],
        figures=figures,
        rest=[*sheets[1:], *weights, config],
        reading=result.details.get("reading", ()),
    )


def _drawn(figures: Drawings) -> dict[str, Markup]:
    return {name: inline_svg(draw, name) for name, draw in figures.items()}


def _filled(**parts: Any) -> bytes:
    return template("page.html").render(parts).encode(errors="replace")
