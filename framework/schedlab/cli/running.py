"""`run`, `quote` and `weigh`."""

import logging
import os
import signal
from argparse import Namespace
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig

from schedlab.cli import BAD_INPUT, DONE, FAILED, NO_SCHEDULE, terminal
from schedlab.cli.sweeping import run_sweep
from schedlab.errors import InputError, StoreError
from schedlab.interrupts import stop_on_signals
from schedlab.report.run_sheets import weight_sheets
from schedlab.result import strict
from schedlab.runner.composer import Composer, plain_errors, quote_paths
from schedlab.runner.execution import Run, describe, prepared_for, read_input
from schedlab.runner.spec import Spec
from schedlab.runner.study import Study
from schedlab.runner.sweep import Sweep
from schedlab.tracking import journal
from schedlab.tracking.record import Record
from schedlab.tracking.store import Store, write_atomically, writing

log = logging.getLogger("schedlab")


def run(options: Namespace) -> int:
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

    spec = _single(composer, overrides)
    single = Run(spec, read_input(spec), Record(" ".join(overrides) or "defaults"))

    def task(config: DictConfig) -> int:
        return execute(single, store, Path(HydraConfig.get().runtime.output_dir))

    with writing(store.folder):
        return int(composer.hydra.run(composer.config_name, task, [*composer.extra, *overrides]).return_value)


quote = run


def weigh(options: Namespace) -> int:
    composer = Composer(Study.open(options.config_dir), options.config_name)
    spec = _single(composer, [quote_paths(line) for line in options.overrides])
    weights = prepared_for(spec, read_input(spec)).weights
    if options.json:
        terminal.print_json(strict(asdict(weights)))
        return DONE
    for sheet in weight_sheets(weights):
        terminal.print_sheet(sheet, rest="--json prints them all.")
    if spec.config["weighting"]["name"] == "given":
        terminal.say(
            "These are the data's own weights. To use judgments, add weighting=ahp, cmaes or topsis."
        )
    return DONE


def execute(single: Run, store: Store, output: Path) -> int:
    """Does one run, prints it, and gives the exit code."""

    def finish(done: Run) -> None:
        from schedlab.report.page import run_page  # matplotlib is slow to import

        assert done.result is not None
        try:
            report = run_page(done.record.name, done.result, done.record.params)
            write_atomically(output / "report.html", report)
            done.record.tags["report"] = "true"
        except Exception as error:  # a picture is never worth a result
            log.warning(f"The report could not be written: {describe(error)}")
        terminal.print_result(done.result)

    with suppress(StoreError):
        journal.recover(store)
    with stop_on_signals((signal.SIGINT, signal.SIGTERM)) as stop:
        single.execute(store, output, stop, finish=finish)
    if single.error is not None:
        terminal.complain(f"Error: {describe(single.error)}")
        return BAD_INPUT if isinstance(single.error, InputError) else FAILED
    assert single.result is not None
    name = f"Run {single.record.run_id[:8]}. " if single.record.run_id else ""
    terminal.say(
        f"\n{name}result.json and report.html are in "
        f"{os.path.relpath(output) if output.is_relative_to(Path.cwd()) else output}"
    )
    return FAILED if single.result.interrupted else NO_SCHEDULE if single.result.schedule is None else DONE


def _single(composer: Composer, overrides: list[str]) -> Spec:
    for line, override in zip(overrides, composer.parse(overrides)):
        if override.is_sweep_override():
            raise InputError(
                f"{line} lists several values. To sweep over them, use `schedlab run -m`. For a list write "
                f"key=[a,b], and for text with a comma write \"key='a, b'\"."
            )
    return composer.spec(overrides)
