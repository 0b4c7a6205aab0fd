"""Self-contained HTML reports."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import jinja2
from markupsafe import Markup

from schedlab.report.drawing import Drawings, render
from schedlab.report.run_figures import run_figures
from schedlab.report.run_sheets import headline, quotation_line, result_sheets, weight_sheets
from schedlab.report.sheet import Sheet, shown
from schedlab.solving.result import Result


def page(
    title: str, lead: str, notes: Sequence[str], first: list[Sheet], figures: Drawings, rest: list[Sheet]
) -> bytes:
    """The sheets `first`, then the figures, then the `rest`."""
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["shown"] = shown
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    drawn = {name: render(draw, "svg", name).decode() for name, draw in figures.items()}
    # matplotlib has escaped the text in them.
    inline = {name: Markup(svg[svg.index("<svg") :]) for name, svg in drawn.items()}
    return template.render(
        title=title, lead=lead, notes=notes, first=first, figures=inline, rest=rest
    ).encode()


def run_page(name: str, result: Result, params: Mapping[str, str]) -> bytes:
    sheets = result_sheets(result)
    weights = weight_sheets(result.weights)[:-1]
    config = Sheet(
        "Config", ["key", "value"], sorted((key, value) for key, value in params.items() if value != "null")
    )
    lead = " ".join(filter(None, [quotation_line(result), headline(result)]))
    return page(name, lead, [], sheets[:1], run_figures(result), [*sheets[1:], *weights, config])
