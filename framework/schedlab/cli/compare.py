"""`compare`: says which methods of a sweep are best."""

from argparse import ArgumentParser, Namespace

from schedlab.cli.common import terminal
from schedlab.cli.common.exit_codes import DONE
from schedlab.cli.common.files import save, save_figures
from schedlab.cli.common.options import (
    add_json,
    add_report,
    add_selection,
    add_study,
    config_filters,
)
from schedlab.comparison import verdict as analysis
from schedlab.errors import InputError
from schedlab.extension.study import Study
from schedlab.report.comparison_figures import comparison_figures
from schedlab.report.comparison_sheets import comparison_sheets
from schedlab.report.page import page
from schedlab.tracking.history import everything, select
from schedlab.tracking.run_config import digest
from schedlab.tracking.store import Store
from schedlab.tracking.stored import find, latest_attempts, members


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "filters", nargs="*", metavar="SWEEP|KEY=VALUE", help="sweep ids, and config values to filter by"
    )
    add_selection(parser)
    add_study(parser)
    add_json(parser)
    for flag, kind in (("--csv", "CSV"), ("--latex", "LaTeX")):
        about = f"a table as {kind}, printed if there is no FILE"
        parser.add_argument(flag, nargs="?", const="-", metavar="FILE", help=about)
    parser.add_argument(
        "--table",
        choices=["methods", "pairs", "regret", "simulation"],
        default="methods",
        help="the table for --csv and --latex",
    )
    parser.add_argument("--reference", metavar="FILE", help="published values: a table of instance and value")
    add_report(parser)


def main(options: Namespace) -> int:
    Study.open(options.config_dir)  # regret may need the study's own problem or ranking
    store = Store.current()
    runs = everything(store)
    where = config_filters(options, [word for word in options.filters if "=" in word])
    named = [*options.sweep, *(word for word in options.filters if "=" not in word)]
    if not (named or where or options.since or options.until):
        named = ["latest"]
    sweeps = [find(runs, name, "sweep") for name in named]
    chosen = latest_attempts(select(runs, where, named, None, options.since, options.until))
    never_ran = sum(
        len({*sweep.about()["keys"]} - {run.tags["key"] for run in members(runs, sweep)}) for sweep in sweeps
    )
    comparison = analysis.compare(chosen, options.reference, never_ran)
    sheets, figures = comparison_sheets(comparison), comparison_figures(comparison)

    if options.csv or options.latex:
        sheet = next((each for each in sheets if each.title.lower() == options.table), None)
        if sheet is None:
            raise InputError(f"--table: this comparison has no {options.table} table.")
        for path, text, content in (
            (options.csv, sheet.csv(), sheet.csv_file()),
            (options.latex, sheet.latex(), sheet.latex().encode()),
        ):
            if path == "-":
                print(text, end="")
            elif path:
                save(path, content, "table")
    for_people = not options.json and "-" not in (options.csv, options.latex)
    if options.json:
        terminal.print_json(comparison.to_dict())
    if for_people:
        for each in sheets:
            terminal.print_sheet(each, rest="The report has them all.")
        terminal.say()
    for warning in comparison.warnings if not options.json else ():
        (terminal.say if for_people else terminal.complain)(f"Warning: {warning}")
    if for_people:
        terminal.say(comparison.verdict, "bold")
    if for_people or options.report:
        title = " and ".join(
            [*(sweep.name for sweep in sweeps), *(f"{key}={value}" for key, value in where.items())]
        )
        content = page(
            f"{len(chosen)} runs: {title or 'by date'}",
            comparison.verdict,
            comparison.warnings,
            sheets[:1],
            figures,
            sheets[1:],
        )
        name = f"compare-{digest([run.run_id for run in chosen])[:8]}.html"
        save(options.report or store.folder / "reports" / name, content, "report")
    save_figures(options, figures)
    return DONE
