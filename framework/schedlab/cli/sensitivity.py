"""`sensitivity`: how far weights can move before a stored run's schedule should change."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from schedlab.cli.common import DONE, terminal
from schedlab.cli.common.files import save, save_figures
from schedlab.cli.common.options import add_json, add_report, add_run, add_study
from schedlab.errors import InputError
from schedlab.extension.parameters import ParameterError
from schedlab.extension.study import Study
from schedlab.report.sensitivity import (
    headline,
    notes,
    sensitivity_figures,
    sensitivity_page,
    sensitivity_sheets,
)
from schedlab.solving.result import strict
from schedlab.solving.sensitivity.analysis import SensitivitySettings
from schedlab.tracking.history import everything
from schedlab.tracking.sensitivity import sensitivity_of
from schedlab.tracking.store import Store
from schedlab.tracking.stored import find


def add_options(parser: ArgumentParser) -> None:
    add_run(parser)
    add_json(parser)
    add_report(parser)
    about = "the time for all solving together (default: %(default)g)"
    parser.add_argument("--seconds", type=float, default=SensitivitySettings.seconds, metavar="S", help=about)
    about = "how often the judgments are drawn (default: %(default)s)"
    parser.add_argument("--samples", type=int, default=SensitivitySettings.samples, metavar="N", help=about)
    parser.add_argument(
        "--seed", type=int, default=SensitivitySettings.seed, metavar="N", help="of those draws"
    )
    add_study(parser)


def main(options: Namespace) -> int:
    try:
        effort = SensitivitySettings(options.seconds, options.samples, options.seed)
    except ParameterError as error:
        raise InputError(f"--{error}") from None
    Study.open(options.config_dir)
    store = Store.current()
    run = find(everything(store), options.run)
    analysis = sensitivity_of(run, effort)
    if options.json:
        terminal.print_json(strict({"run_id": run.run_id, **asdict(analysis)}))
    else:
        terminal.print_line(f"Run {run.run_id} ({run.name})")
        terminal.print_line(headline(analysis), "bold")
        for sheet in sensitivity_sheets(analysis):
            terminal.print_sheet(sheet, rest="The report has them all.")
        terminal.print_line()
        for note in notes(analysis):
            terminal.print_line(note)
    if options.report or not options.json:
        path = options.report or store.folder / "reports" / f"sensitivity-{run.run_id[:8]}.html"
        save(path, sensitivity_page(run.name, analysis), "report")
    save_figures(options, sensitivity_figures(analysis))
    return DONE
