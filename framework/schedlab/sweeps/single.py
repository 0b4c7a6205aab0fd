"""One run from start to end: composed, solved, shown, drawn and logged, in that order.

MLflow and matplotlib take longer to load than a small run takes to solve, so they come last.
"""

import logging
import signal
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from threading import Event

from hydra.core.utils import configure_log, run_job
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig

from schedlab.errors import StoreError
from schedlab.model.instance import Instance
from schedlab.solving.interrupts import stop_on_signals
from schedlab.solving.result import Result
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.execution import Run, describe
from schedlab.sweeps.hydra_internals import Callbacks, load_plugins
from schedlab.sweeps.spelling import key_of
from schedlab.tracking import journal
from schedlab.tracking.inputs import Input, read_input
from schedlab.tracking.record import Record
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.store import Store, write_atomically, writing
from schedlab.tracking.titles import run_title

log = logging.getLogger("schedlab")
LONG_SECONDS = 10
"""A run with at least this budget is shown in MLflow while it runs."""


@dataclass(frozen=True)
class RunCallbacks:
    """Callbacks that follow a run. `stop` ends its search early; without one, Ctrl-C and SIGTERM do."""

    on_instance: Callable[[Instance], None] | None = None
    on_result: Callable[[Result], None] | None = None
    stop: Event | None = None


def run_from_overrides(
    composer: Composer,
    overrides: Sequence[str],
    store: Store,
    watcher: RunCallbacks | None = None,
    tags: Mapping[str, str] | None = None,
) -> Run:
    """The run that these overrides compose, in Hydra's output folder and with Hydra's callbacks.

    A bad config raises InputError. Any later error is logged as a FAILED run, and is the run's `error`.
    """
    config, whole = composer.single(overrides)
    given, tags = read_input(config), {"overrides": " ".join(overrides) or "defaults", **(tags or {})}
    name = run_title(config.params(), map(key_of, overrides), tags.get("dataset"))
    output = Path(whole.hydra.runtime.output_dir)

    def task(_: DictConfig) -> Run:
        return run_from_config(config, given, name, store, watcher, tags, output)

    whole.hydra.mode = RunMode.RUN
    configure_log(whole.hydra.hydra_logging, whole.hydra.verbose)
    callbacks = Callbacks(whole)
    callbacks.on_run_start(config=whole, config_name=composer.config_name)
    with writing(store.folder):
        returned = run_job(task, whole, "hydra.run.dir", None, HydraContext(composer.loader, callbacks))
    callbacks.on_run_end(config=whole, config_name=composer.config_name, job_return=returned)
    load_plugins()  # to name those that are broken
    run: Run = returned.return_value
    return run


def run_from_config(
    config: RunConfig,
    given: Input,
    name: str,
    store: Store,
    watcher: RunCallbacks | None = None,
    tags: Mapping[str, str] | None = None,
    output: Path | None = None,
) -> Run:
    """The run of a config and an input that are at hand, such as a stored run's."""
    run, watcher = Run(config, given, Record(name, tags=dict(tags or {}))), watcher or RunCallbacks()
    folder = output or store.folder / "outputs" / datetime.now().strftime("%Y-%m-%d/%H-%M-%S-%f")

    def on_result(result: Result) -> None:
        try:
            if watcher.on_result:
                watcher.on_result(result)
        finally:  # even if the reader of a pipe has gone
            _write_report(run.record, result, folder)

    is_long = (config.budget.seconds or 0) >= LONG_SECONDS
    with stopping(watcher.stop) as stop:
        run.execute(
            store, folder, stop, announce=is_long, on_instance=watcher.on_instance, on_result=on_result
        )
    with suppress(StoreError):
        journal.recover(store)
    return run


def stopping(stop: Event | None) -> AbstractContextManager[Event]:
    """The given event, or else one that Ctrl-C and SIGTERM set."""
    return nullcontext(stop) if stop else stop_on_signals((signal.SIGINT, signal.SIGTERM))


def _write_report(record: Record, result: Result, folder: Path) -> None:
    try:
        from schedlab.report.run.page import run_page

        write_atomically(folder / "report.html", run_page(record.name, result, record.params))
        record.tags["report"] = "true"
    except Exception as error:  # a failed report must not lose the result
        log.warning(f"The report could not be written: {describe(error)}")
