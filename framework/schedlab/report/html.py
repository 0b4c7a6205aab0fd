"""Fills the HTML templates, which escape whatever is put into them. A report is one self-contained file."""

from functools import cache
from typing import Any

import jinja2

from schedlab.report.drawing import Drawings, inline_svg
from schedlab.report.sheet import shown


@cache
def template(name: str) -> jinja2.Template:
    loader = jinja2.PackageLoader("schedlab.report", "templates")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["shown"] = shown
    return environment.get_template(name)


def render_page(title: str, lead: str, figures: Drawings, **parts: Any) -> bytes:
    """A report that opens with the text `lead`. `templates/page.html` lists the other `parts`."""
    drawn = {name: inline_svg(draw, name) for name, draw in figures.items()}
    html = template("page.html").render(parts, title=title, lead=lead, figures=drawn)
    return html.encode(errors="replace")
