"""`compare`: says which combination of methods in a sweep is best."""

from argparse import ArgumentParser, Namespace

from schedlab.cli.common import DONE, terminal
from schedlab.cli.common.files import export_csv, save, save_figures
from schedlab.cli.common.options import add_json, add_report, add_selection, add_study, config_filters
from schedlab.comparison.analysis import Comparison, compare
from schedlab.comparison.selection import select_runs
from schedlab.errors import InputError, listing
from schedlab.extension.study import Study
from schedlab.report.comparison.abridged import abridged_sheets
from schedlab.report.comparison.figures import comparison_figures
from schedlab.report.comparison.page import comparison_page
from schedlab.report.comparison.sheets import TABLES, comparison_sheets
from schedlab.report.sheet import Sheet
from schedlab.tracking.run_config import digest
from schedlab.tracking.store import Store

MAX_ROWS = 24


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "filters", nargs="*", metavar="SWEEP|KEY=VALUE", help="sweep ids, and config values to filter by"
    )
    add_selection(parser)
    about = (
        "score all schedules on one yardstick, that is, one model with its goal: name it by config values "
        "such as weighting=given, or use 'simulation' for the mean cost in a simulation of the fuzzy data"
    )
    parser.add_argument(
        "--yardstick", nargs="+", action="extend", default=[], metavar="KEY=VALUE", help=about
    )
    about = "add a table with a row per value of a key such as data.jobs, or per 'instance'"
    parser.add_argument("--by", action="append", default=[], metavar="KEY", help=about)
    parser.add_argument("--reference", metavar="FILE", help="published values: a table of instance and value")
    add_study(parser)
    add_json(parser)
    parser.add_argument("--brief", action="store_true", help="print only the verdict and the warnings")
    parser.add_argument("--all", action="store_true", help="print every table, and not only the ranking")
    for flag, kind in (("--csv", "CSV"), ("--latex", "LaTeX")):
        about = f"a table as {kind}, printed if there is no FILE"
        parser.add_argument(flag, nargs="?", const="-", metavar="FILE", help=about)
    about = "the one table to print or export (default for an export: that of --by, or else methods)"
    parser.add_argument("--table", choices=TABLES, help=about)
    add_report(parser)


def main(options: Namespace) -> int:
    Study.open(options.config_dir)  # a yardstick may need the study's own problem or ranking
    store = Store.current()
    where = config_filters(options, [word for word in options.filters if "=" in word])
    sweeps = [*options.sweep, *(word for word in options.filters if "=" not in word)]
    selection = select_runs(store, sweeps, where, options.since, options.until)
    by = [key for keys in options.by for key in keys.split(",")]
    comparison = compare(selection, yardstick=options.yardstick, by=by, reference=options.reference)

    sheets, table = comparison_sheets(comparison), options.table or ("by" if by else "methods")
    if table not in sheets and (options.table or options.csv or options.latex):
        raise InputError(f"--table: this comparison has no {table} table. It has {listing(sheets)}.")
    if options.csv or options.latex:
        _export(options, sheets[table])
    for_people = not options.json and "-" not in (options.csv, options.latex)
    if options.json:
        terminal.print_json(comparison.to_dict())
    elif for_people:
        _print_verdict(comparison)
    else:
        for warning in comparison.warnings:
            terminal.print_stderr(f"Warning: {warning}")
    in_full = for_people and not options.brief
    if in_full:
        asked = {options.table: sheets[table]} if options.table else {}
        _print_sheets(asked | abridged_sheets(comparison), options)
    if in_full or options.report:
        name = f"compare-{digest([run.run_id for run in selection.runs], options.yardstick, by)[:8]}.html"
        content = comparison_page(comparison, selection.title)
        save(options.report or store.folder / "reports" / name, content, "report")
    save_figures(options, comparison_figures(comparison))
    return DONE


def _export(options: Namespace, sheet: Sheet) -> None:
    if options.csv:
        export_csv(options.csv, sheet)
    if options.latex and (letters := sorted({each for each in sheet.latex() if each > "ſ"})):
        terminal.print_stderr(f"Note: pdfLaTeX may not know {listing(letters)}. XeLaTeX and LuaLaTeX do.")
    if options.latex == "-":
        print(sheet.latex(), end="")
    elif options.latex:
        save(options.latex, sheet.latex().encode(), "table")


def _print_verdict(comparison: Comparison) -> None:
    *reasons, advice = comparison.verdict.splitlines()
    terminal.print_paragraphs("\n".join(reasons))
    # The overrides are never wrapped, since they are there to be pasted.
    terminal.print_line(advice if len(advice) <= terminal.WIDTH else advice.replace(": ", ":\n", 1), "bold")
    for warning in comparison.warnings:
        terminal.print_paragraphs(f"Warning: {warning}")


def _print_sheets(sheets: dict[str, Sheet], options: Namespace) -> None:
    """Prints the ranking, or the tables that `--by`, `--table` or `--all` ask for."""
    exported = options.csv or options.latex
    if options.table and not exported and not options.all:
        terminal.print_sheet(sheets[options.table], len(sheets[options.table].rows), fit=True)
        return
    leading = next(name for name in ("by", "combinations", "methods") if name in sheets)
    printed: list[str] = [leading]
    if "capacity" in sheets:
        printed = ["capacity"] if leading == "methods" else ["capacity", leading]
    for name in sheets if options.all else printed:
        most = len(sheets[name].rows) if options.all or name == "by" else MAX_ROWS
        terminal.print_sheet(sheets[name], most, "--all prints them.", fit=True)
    if not options.all and (others := [name for name in sheets if name not in printed]):
        terminal.print_paragraphs(f"More with --all, or one by --table: {listing(others)}.", "dim")
