"""The commands and their options. Nothing slow is imported here, which keeps --help quick."""

import argparse
from collections.abc import Sequence

from schedlab import __version__
from schedlab.errors import suggestion

COMMANDS = {
    "run": ("running", "Solve one config, or with -m a sweep."),
    "compare": ("comparing", "Compare the methods of a sweep, the latest by default."),
    "history": ("browsing", "List and filter stored runs."),
    "show": ("browsing", "Print a stored run and write its HTML report."),
    "rerun": ("rerunning", "Repeat a stored run, and say whether it matches."),
    "weigh": ("running", "Only the weighting: priorities, consistency and job weights."),
    "quote": ("running", "A due date for a new order, as in order.processing_time=40."),
    "init": ("managing", "Write a starter study."),
    "plugins": ("managing", "List every plugin with its parameters."),
    "ui": ("managing", "Start MLflow's UI on the store, on 127.0.0.1."),
    "sync": ("managing", "Log the results that MLflow missed."),
}
"""Each command's module and summary."""
_EXAMPLES = """examples:
  schedlab run experiment=textile
  schedlab run data.path=jobs.xlsx problem=oas budget.seconds=5
  schedlab run -m data=orlib 'data.seed=range(10)' solver=ils,ga,sa
`schedlab plugins` lists the groups and their keys."""


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    top = argparse.ArgumentParser(
        "schedlab",
        description="Experiments in production scheduling.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=f"schedlab {__version__}")
    group = top.add_subparsers(dest="command", metavar="COMMAND", required=True)
    parsers = {
        name: group.add_parser(name, help=text, description=text, allow_abbrev=False)
        for name, (_, text) in COMMANDS.items()
    }
    _add_options(parsers)
    if not arguments or arguments[0].startswith("-"):
        return top.parse_args(arguments or ["--help"])
    if arguments[0] not in parsers:
        top.exit(2, f"Error: unknown command '{arguments[0]}'. {suggestion(arguments[0], parsers)}\n")
    parser = parsers[arguments[0]]
    options, unknown = parser.parse_known_intermixed_args(
        arguments[1:], argparse.Namespace(command=arguments[0])
    )
    if unknown:
        top.exit(
            2,
            f"Error: unknown option '{unknown[0]}'. "
            f"{suggestion(unknown[0], parser._option_string_actions)}\n",
        )
    return options


def _add_options(parsers: dict[str, argparse.ArgumentParser]) -> None:
    def add(commands: str, *names: str, **settings: object) -> None:
        for command in commands.split():
            parsers[command].add_argument(*names, **settings)  # type: ignore[arg-type]

    parsers["run"].epilog, parsers["run"].formatter_class = _EXAMPLES, argparse.RawDescriptionHelpFormatter
    add("run weigh quote", "overrides", nargs="*", metavar="KEY=VALUE", help="Hydra's overrides")
    add(
        "run quote",
        "-m",
        "--multirun",
        action="store_true",
        help="sweep over every combination of a,b,c and range(...)",
    )
    add(
        "run quote",
        "-c",
        "--cfg",
        choices=["job", "hydra", "all"],
        help="print the config in place of running",
    )
    add("run quote", "--resolve", action="store_true", help="with --cfg, resolve interpolations")
    add("run quote", "-p", "--package", help="with --cfg, print only this part")
    add(
        "run quote",
        "-i",
        "--info",
        nargs="?",
        const="all",
        choices=["all", "config", "defaults", "defaults-tree", "plugins", "searchpath"],
        help="print Hydra's information",
    )
    add("run weigh quote", "-cn", "--config-name", metavar="NAME", help="another primary config")
    add(
        "run weigh quote rerun compare plugins",
        "-cd",
        "--config-dir",
        metavar="DIR",
        help="a study's configs, with its plugins/ beside them (default: ./conf)",
    )

    add("history", "filters", nargs="*", metavar="KEY=VALUE", help="config values, such as solver=ga,sa")
    add(
        "compare",
        "filters",
        nargs="*",
        metavar="SWEEP|KEY=VALUE",
        help="sweep ids, and config values to filter by",
    )
    add("history compare", "--experiment", metavar="NAME", help="only this experiment's runs")
    add(
        "history compare",
        "--sweep",
        action="append",
        default=[],
        metavar="ID",
        help="only this sweep's runs; 'latest' works",
    )
    add("history compare", "--since", metavar="DATE", help="from this date or time")
    add("history compare", "--until", metavar="DATE", help="up to and including this date")
    add(
        "history",
        "--status",
        help="optimal, feasible, infeasible, unknown, finished, failed, killed or running",
    )
    add("history", "--sort", metavar="COLUMN", help="a column or config key (default: newest first)")
    add("history", "--reverse", action="store_true", help="the opposite order")
    add(
        "history",
        "--limit",
        type=int,
        metavar="N",
        help="at most N runs (default: 50 in a table, all in JSON)",
    )
    add("history", "--best", action="store_true", help="only the best run per instance and yardstick")
    add("history", "--diff", nargs=2, metavar="RUN", help="how two runs' configs differ")
    add("history", "--sweeps", action="store_true", help="list sweeps in place of runs")
    add("history compare show weigh plugins", "--json", action="store_true", help="print JSON")
    add(
        "compare",
        "--csv",
        nargs="?",
        const="-",
        metavar="FILE",
        help="a table as CSV, printed if there is no FILE",
    )
    add(
        "compare",
        "--latex",
        nargs="?",
        const="-",
        metavar="FILE",
        help="a table as LaTeX, printed if there is no FILE",
    )
    add(
        "compare",
        "--table",
        choices=["methods", "pairs", "regret", "simulation"],
        default="methods",
        help="the table for --csv and --latex",
    )
    add("compare", "--reference", metavar="FILE", help="published values: a table of instance and value")
    add(
        "show rerun",
        "run",
        nargs="?",
        default="latest",
        metavar="RUN",
        help="a run's id, or its first letters (default: the latest)",
    )
    add("show compare", "--report", metavar="FILE", help="where to write the HTML report")
    add("show compare", "--figures", metavar="DIR", help="also save each figure there")
    add("show compare", "--format", choices=["svg", "png"], default="svg", help="of the saved figures")
    add("show", "--export", metavar="FILE", help="save the schedule as .csv, .xlsx or .tex")
    add("init", "folder", metavar="DIR", help="a new or empty folder")
    add("plugins", "kind", nargs="?", help="only this kind, such as solver")
    add("ui", "--port", type=int, default=5000, help="(default: 5000)")
