"""`show`: prints a stored run, and writes its report and exports."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from schedlab.cli.common import DONE, terminal
from schedlab.cli.common.files import save, save_figures
from schedlab.cli.common.options import add_json, add_report, add_run
from schedlab.errors import InputError, listing
from schedlab.report.run.figures import run_figures
from schedlab.report.run.page import run_page
from schedlab.report.run.paper import print_page
from schedlab.report.run.sheets import schedule_sheet, workbook
from schedlab.solving.result import Result
from schedlab.tracking.history import everything
from schedlab.tracking.plans import name_of
from schedlab.tracking.store import Store
from schedlab.tracking.stored import find

WRITERS: dict[str, Callable[[str, Result], bytes]] = {
    ".csv": lambda _, result: schedule_sheet(result).csv_file(),
    ".xlsx": lambda _, result: workbook(result),
    ".tex": lambda _, result: schedule_sheet(result).latex().encode(),
    ".html": print_page,
}
"""Each takes the plan's name and its result."""


def add_options(parser: ArgumentParser) -> None:
    add_run(parser)
    add_json(parser)
    add_report(parser)
    parser.add_argument("--export", metavar="FILE", help=f"save the schedule as one of: {listing(WRITERS)}")


def main(options: Namespace) -> int:
    store = Store.current()
    run = find(everything(store), options.run)
    if options.export and Path(options.export).suffix.lower() not in WRITERS:
        raise InputError(f"--export needs a file name that ends in one of: {listing(WRITERS)}.")
    if "status" not in run.tags and not (options.json or options.export):
        terminal.print_line(f"Run {run.run_id} ({run.name}) is {run.state}. {run.tags.get('error', '')}")
        return DONE
    result = run.result()
    if options.json:
        terminal.print_json(result.to_dict())
    else:
        terminal.print_line(f"Run {run.run_id} ({run.name})")
        terminal.print_result(result)
    if options.report or not options.json:
        path = options.report or store.folder / "reports" / f"run-{run.run_id[:8]}.html"
        save(path, run_page(run.name, result, run.params), "report")
    save_figures(options, run_figures(result))
    if options.export:
        if result.schedule is None:
            raise InputError(f"Run {run.run_id[:8]} has no schedule to export.")
        write = WRITERS[Path(options.export).suffix.lower()]
        save(options.export, write(name_of(run), result), "schedule")
    return DONE
