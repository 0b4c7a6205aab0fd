"""Finds the command and reads its options. Only that command's module is imported, so --help is quick."""

import argparse
from collections.abc import Sequence
from importlib import import_module

from schedlab import __version__
from schedlab.cli.common.options import EXAMPLES
from schedlab.errors import suggestion

COMMANDS = {
    "app": "Load data, solve and compare in the browser, on 127.0.0.1.",
    "run": "Solve one config, or with -m a sweep.",
    "compare": "Compare the methods of a sweep, the latest by default.",
    "history": "List and filter stored runs.",
    "show": "Print a stored run and write its HTML report.",
    "rerun": "Repeat a stored run, and say whether it matches.",
    "replan": "A new schedule from changed data, which keeps what has begun.",
    "explain": "Why orders are late, and what having one on time would cost.",
    "diff": "What differs in two runs' data, settings and results.",
    "release": "Mark the plan that the shop floor follows.",
    "inspect": "Show how the data is read, without solving.",
    "weigh": "Only the weighting: priorities, consistency and job weights.",
    "quote": "A due date for a new order, as in order.processing_time=40.",
    "tune": "Tune a solver, and save the result as a preset.",
    "sensitivity": "How far weights can move before a run's schedule should change.",
    "init": "Write a starter study.",
    "plugins": "List every plugin with its parameters.",
    "ui": "Start MLflow's UI on the store, on 127.0.0.1.",
    "sync": "Log the results that MLflow missed.",
}
"""Each has a module of its name, with `add_options(parser)` and `main(options)`."""


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """The options, with the command's name as `command` and its function as `main`."""
    top = argparse.ArgumentParser(
        "schedlab",
        description="Experiments in production scheduling.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=f"schedlab {__version__}")
    group = top.add_subparsers(dest="command", metavar="COMMAND", required=True)
    parsers = {
        name: group.add_parser(name, help=text, description=text, allow_abbrev=False)
        for name, text in COMMANDS.items()
    }
    if not arguments or arguments[0].startswith("-"):
        return top.parse_args(arguments or ["--help"])
    name, *words = arguments
    if name not in parsers:
        top.exit(2, f"Error: unknown command '{name}'. {suggestion(name, parsers)}\n")
    command, parser = import_module(f"schedlab.cli.{name}"), parsers[name]
    command.add_options(parser)
    known = argparse.Namespace(command=name, main=command.main)
    options, unknown = parser.parse_known_intermixed_args(words, known)
    if unknown:
        advice = suggestion(unknown[0], parser._option_string_actions)
        top.exit(2, f"Error: unknown option '{unknown[0]}'. {advice}\n")
    return options
