"""`replan`: a new schedule from changed data, which keeps what has begun."""

from argparse import ArgumentParser, Namespace

from schedlab.cli.common.options import add_overrides
from schedlab.cli.common.single_run import PRINTER, print_outcome
from schedlab.extension.study import Study
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.replanning import old_plan, replan_run
from schedlab.tracking.history import everything
from schedlab.tracking.store import Store


def add_options(parser: ArgumentParser) -> None:
    parser.epilog = "The old run's data file is read again, unless data.path names another."
    parser.add_argument("run", metavar="RUN", help="the old plan: a run's id, its first letters, or 'latest'")
    about = "a date such as 2026-03-04T14:00, or a number in the data's time unit"
    parser.add_argument("--now", required=True, metavar="TIME", help=about)
    about = "what starts within this long after --now stays too: 8h, 90min, 2d or a number (default: 0)"
    parser.add_argument("--freeze", default="0", metavar="DURATION", help=about)
    add_overrides(parser)


def main(options: Namespace) -> int:
    composer, store = Composer(Study.open(options.config_dir), options.config_name), Store.current()
    stored = old_plan(everything(store), options.run)
    return print_outcome(
        replan_run(stored, options.now, options.freeze, options.overrides, composer, PRINTER), store
    )
