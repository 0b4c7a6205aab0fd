"""The HTML report of one run."""

from collections.abc import Mapping

from schedlab.report.drawing import inline_svg
from schedlab.report.gantt.html import gantt_html
from schedlab.report.gantt.timeline import Timeline
from schedlab.report.html import render_page
from schedlab.report.run.figures import GANTT_CHART, run_figures
from schedlab.report.run.sheets import orders_sheet, result_sheets, weight_sheets
from schedlab.report.run.summary import headline, key_figures, quote_or_replan_line
from schedlab.report.sheet import Sheet
from schedlab.solving.result import Result
from schedlab.tracking.titles import readable_title


def run_page(name: str, result: Result, params: Mapping[str, str]) -> bytes:
    """The first screen has the answer: the key figures, and the Gantt chart above the late orders."""
    sheets, figures = result_sheets(result), run_figures(result)
    weights = weight_sheets(result.weights)[:-1]  # the job weights are in the schedule's table
    settings = sorted((key, value) for key, value in params.items() if value != "null")
    late = [orders_sheet(result, only_late=True)] if result.schedule else []
    printed_gantt = result.schedule and inline_svg(figures.pop(GANTT_CHART), GANTT_CHART)
    return render_page(
        name if params.get("name") == name else readable_title(name, params),
        " ".join(filter(None, [quote_or_replan_line(result), headline(result)])),
        figures,
        warnings=result.details.get("data_warnings", ()),
        key_figures=key_figures(result),
        gantt=result.schedule and gantt_html(Timeline.of(result)),
        printed_gantt=printed_gantt,
        main_tables=[sheet for sheet in (*late, *sheets[:1]) if sheet.rows],
        other_tables=[*sheets[1:], *weights, Sheet("Config", ["key", "value"], settings)],
        reading=result.details.get("reading", ()),
    )
