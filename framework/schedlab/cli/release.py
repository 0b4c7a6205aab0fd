"""`release`: marks the plan that the shop floor follows."""

from argparse import ArgumentParser, Namespace

from schedlab.cli.common import DONE, terminal
from schedlab.cli.common.options import add_run
from schedlab.tracking import plans
from schedlab.tracking.history import everything
from schedlab.tracking.store import Store
from schedlab.tracking.stored import find


def add_options(parser: ArgumentParser) -> None:
    add_run(parser)
    parser.add_argument("--name", metavar="TEXT", help="also give it this name")


def main(options: Namespace) -> int:
    run = find(everything(Store.current()), options.run)
    if options.name is not None:
        plans.rename(run, options.name)
    plans.release(run)
    terminal.print_line(
        f"{options.name or plans.name_of(run)} is released. Commands now find it as 'released'."
    )
    return DONE
