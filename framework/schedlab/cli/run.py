"""`run`: solves one config, or a sweep."""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter

from schedlab.cli.common import DONE
from schedlab.cli.common.options import EXAMPLES, add_overrides
from schedlab.cli.common.single_run import PRINTER, print_outcome
from schedlab.extension.study import Study
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.single import run_from_overrides
from schedlab.tracking.store import Store


def add_options(parser: ArgumentParser) -> None:
    parser.epilog, parser.formatter_class = EXAMPLES, RawDescriptionHelpFormatter
    add_overrides(parser)
    parser.add_argument(
        "-m", "--multirun", action="store_true", help="sweep over every combination of a,b,c and range(...)"
    )
    parser.add_argument(
        "-c", "--cfg", choices=["job", "hydra", "all"], help="print the config in place of running"
    )
    parser.add_argument("--resolve", action="store_true", help="with --cfg, resolve interpolations")
    parser.add_argument("-p", "--package", help="with --cfg, print only this part")
    topics = ["all", "config", "defaults", "defaults-tree", "plugins", "searchpath"]
    parser.add_argument(
        "-i", "--info", nargs="?", const="all", choices=topics, help="print Hydra's information"
    )


def main(options: Namespace) -> int:
    study, store = Study.open(options.config_dir), Store.current()
    composer = Composer(study, options.config_name, quoting=options.command == "quote")
    if options.cfg or options.info:
        composer.show(options.overrides, options.info, options.cfg, options.package, options.resolve)
        return DONE
    if options.multirun or composer.is_sweep(options.overrides):
        from schedlab.cli.common.progress import print_sweep  # a single run needs none of its imports

        return print_sweep(composer, options.overrides, store)
    return print_outcome(run_from_overrides(composer, options.overrides, store, PRINTER), store)
