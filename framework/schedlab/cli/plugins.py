"""`plugins`: lists every plugin with its parameters."""

import inspect
from argparse import ArgumentParser, Namespace
from typing import Any

from schedlab.cli.common import DONE, terminal
from schedlab.cli.common.options import add_json, add_study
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
    plugins = strict([_describe(kind, *each) for kind in kinds for each in registry.available(kind).items()])
    report_broken()
    if options.json:
        terminal.print_json(plugins)
    else:
        for plugin in plugins:
            _print_plugin(plugin)
    return DONE


def _describe(kind: str, name: str, plugin: registry.Plugin) -> dict[str, Any]:
    defaults = plugin.defaults()
    if kind == "weighting":
        defaults = defaults | {"criteria": registry.default_name("criteria")}
    return {
        "group": registry.group(kind),
        "name": name,
        "origin": plugin.origin,
        "about": inspect.getdoc(plugin.cls) or "",
        "parameters": {
            key: {"default": defaults[key], "accepts": describe(hint)}
            for key, hint in hints(plugin.cls).items()
        },
    }


def _print_plugin(plugin: dict[str, Any]) -> None:
    origin = "" if plugin["origin"].startswith("schedlab ") else f"  (from {plugin['origin']})"
    terminal.print_line(f"\n{plugin['group']}={plugin['name']}{origin}", "bold")
    for line in filter(None, plugin["about"].splitlines()):
        terminal.print_line(f"  {line}")
    for key, parameter in plugin["parameters"].items():
        setting = f"{plugin['group'].replace('/', '.')}.{key}={as_text(parameter['default'])}"
        terminal.print_line(f"    {setting:<38} {parameter['accepts']}")
