"""`quote`: a run whose config has an `order`, and whose answer is that order's due date."""

from argparse import ArgumentParser, Namespace

from schedlab.cli import run
from schedlab.cli.common.single_run import PRINTER, print_outcome
from schedlab.cli.replan import NOW
from schedlab.errors import InputError
from schedlab.extension.study import Study
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.replanning import old_plan, replan_run
from schedlab.sweeps.spelling import literal
from schedlab.tracking.history import everything
from schedlab.tracking.store import Store


def add_options(parser: ArgumentParser) -> None:
    run.add_options(parser)
    parser.add_argument("--now", metavar="TIME", help=f"nothing new starts before this: {NOW}")
    parser.epilog = (
        "A first word without = names a stored plan, in which what has begun by --now stays.\n\nexamples:\n"
        "  schedlab quote data.path=orders.xlsx order.processing_time=40\n"
        "  schedlab quote latest --now 2026-03-04T10:00 order.like=D-2607"
    )


def main(options: Namespace) -> int:
    name, *overrides = options.overrides or ["="]
    if "=" in name or name.startswith("~"):
        options.overrides += [] if options.now is None else [f"order.now={literal(options.now)}"]
        return run.main(options)
    if options.now is None or options.multirun:
        raise InputError(f"To quote in the plan '{name}', give --now, and no -m.")
    composer, store = Composer(Study.open(options.config_dir), options.config_name, True), Store.current()
    stored = old_plan(everything(store), name)
    return print_outcome(replan_run(stored, options.now, 0, overrides, composer, PRINTER), store)
