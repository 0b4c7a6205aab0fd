"""`diff`: what differs in two stored runs' data, settings and results."""

from argparse import ArgumentParser, Namespace

from schedlab.cli.common import DONE, terminal
from schedlab.cli.common.options import add_json, add_study
from schedlab.extension.study import Study
from schedlab.report.difference import Difference
from schedlab.solving.result import strict
from schedlab.tracking.history import everything
from schedlab.tracking.plans import Plan
from schedlab.tracking.store import Store
from schedlab.tracking.stored import find


def add_options(parser: ArgumentParser) -> None:
    about = "the plan before and the plan after: each an id, a name, 'released' or 'latest'"
    parser.add_argument("runs", nargs=2, metavar="RUN", help=about)
    add_json(parser)
    add_study(parser)


def main(options: Namespace) -> int:
    Study.open(options.config_dir)
    runs = everything(Store.current())
    difference = Difference(*(Plan.of(find(runs, name)) for name in options.runs))
    if options.json:
        terminal.print_json(strict(difference.to_dict()))
        return DONE
    for title, plan in ("Before", difference.old), ("After", difference.new):
        terminal.print_line(f"{title}: {plan.name} ({plan.run.run_id[:8]})")
    terminal.print_paragraphs(difference.summary, "bold")
    if not difference.data:
        terminal.print_line("The data is the same.")
    for sheet in (*difference.sheets(), *difference.setting_sheets()):
        terminal.print_sheet(sheet, rest="--json has them all.")
    return DONE
