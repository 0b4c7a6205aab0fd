"""`run`: solves one config, or a sweep."""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig

from schedlab.cli.common.exit_codes import DONE
from schedlab.cli.common.options import (
    EXAMPLES,
    add_overrides,
)
from schedlab.cli.common.progress import run_sweep
from schedlab.cli.common.single_run import execute, single_config
from schedlab.extension.study import Study
from schedlab.sweeps.composer import Composer, plain_errors, quote_paths
from schedlab.sweeps.execution import Run
from schedlab.sweeps.sweep import Sweep
from schedlab.tracking.inputs import read_input
from schedlab.tracking.record import Record
from schedlab.tracking.store import Store, writing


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
    overrides = [quote_paths(line) for line in options.overrides]
    if options.cfg or options.info:
        overrides = [*composer.extra, *composer.with_launcher_preset(overrides)]
        with plain_errors():
            if options.info:
                composer.hydra.show_info(options.info, composer.config_name, overrides)
            else:
                composer.hydra.show_cfg(
                    composer.config_name, overrides, options.cfg, options.package, options.resolve
                )
        return DONE
    if options.multirun or composer.outline(overrides).hydra.mode == RunMode.MULTIRUN:
        return run_sweep(Sweep(composer, overrides, study.plugins, store))

    spec = single_config(composer, overrides)
    single = Run(spec, read_input(spec), Record(" ".join(overrides) or "defaults"))

    def task(config: DictConfig) -> int:
        return execute(single, store, Path(HydraConfig.get().runtime.output_dir))

    with writing(store.folder):
        return int(composer.hydra.run(composer.config_name, task, [*composer.extra, *overrides]).return_value)
