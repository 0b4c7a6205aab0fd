"""The HTML templates beside this file. Whatever is put into them is escaped."""

from functools import cache

import jinja2

from schedlab.report.sheet import shown


@cache
def template(name: str) -> jinja2.Template:
    loader = jinja2.PackageLoader("schedlab.report", ".")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["shown"] = shown
    return environment.get_template(name)
