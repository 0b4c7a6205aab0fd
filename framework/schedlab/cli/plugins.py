"""`plugins`: lists every plugin with its parameters."""

import inspect
from argparse import ArgumentParser, Namespace

from schedlab.cli.common import terminal
from schedlab.cli.common.exit_codes import DONE
from schedlab.cli.common.options import (
    add_json,
    add_study,
)
from schedlab.errors import InputError, suggestion
from schedlab.extension import registry
from schedlab.extension.parameters import describe, hints
from schedlab.extension.study import Study, report_broken
from schedlab.solving.result import strict
from schedlab.tracking.record import as_text


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("kind", nargs="?", help="only this kind, such as solver")
    add_study(parser)
    add_json(parser)


def main(options: Namespace) -> int:
    Study.open(options.config_dir)
    kinds = [kind for kind in registry.METHODS if options.kind in (None, kind, registry.group(kind))]
    if not kinds:
        raise InputError(
            f"Unknown kind of plugin '{options.kind}'. {suggestion(options.kind, registry.METHODS)}"
        )
    listed = []
    for kind in kinds:
        for name, found in registry.available(kind).items():
            defaults = found.defaults() | (
                {"criteria": registry.default_name("criteria")} if kind == "weighting" else {}
            )
            parameters = {
                key: {"default": defaults[key], "accepts": describe(hint)}
                for key, hint in hints(found.cls).items()
            }
            about = inspect.getdoc(found.cls) or ""
            listed.append(
                {
                    "group": registry.group(kind),
                    "name": name,
                    "origin": found.origin,
                    "about": about,
                    "parameters": parameters,
                }
            )
    report_broken()
    if options.json:
        terminal.print_json(strict(listed))
    for each in [] if options.json else strict(listed):
        origin = "" if each["origin"].startswith("schedlab ") else f"  (from {each['origin']})"
        terminal.say(f"\n{each['group']}={each['name']}{origin}", "bold")
        for line in filter(None, each["about"].splitlines()):
            terminal.say(f"  {line}")
        for key, parameter in each["parameters"].items():
            setting = f"{each['group'].replace('/', '.')}.{key}={as_text(parameter['default'])}"
            terminal.say(f"    {setting:<38} {parameter['accepts']}")
    return DONE
