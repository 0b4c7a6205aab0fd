"""Runs a sweep on one of Hydra's launchers, and accounts for every run however it ends."""

import logging
import threading
import uuid
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from omegaconf import OmegaConf

from schedlab.errors import StoreError
from schedlab.sweeps import launchers, resume
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.config_errors import plain_errors
from schedlab.sweeps.execution import describe
from schedlab.sweeps.hydra_internals import Callbacks
from schedlab.sweeps.monitor import Monitor
from schedlab.sweeps.plan import SweepPlan
from schedlab.sweeps.single import stopping
from schedlab.sweeps.spelling import spelled
from schedlab.sweeps.worker import Task, Ticket
from schedlab.tables.source import Source
from schedlab.tracking import journal, logbook
from schedlab.tracking.ledger import Summary
from schedlab.tracking.record import Record, versions
from schedlab.tracking.run_config import digest
from schedlab.tracking.store import Store, as_json, write_atomically, writing
from schedlab.tracking.stored import read_all
from schedlab.tracking.titles import sweep_title

log = logging.getLogger("schedlab")


def run_sweep(
    composer: Composer,
    overrides: Sequence[str],
    store: Store,
    on_start: Callable[["Sweep"], None] | None = None,
    on_run: Callable[["Sweep", Summary], None] | None = None,
    stop: threading.Event | None = None,
    tags: Mapping[str, str] | None = None,
) -> "Sweep":
    """Plans a sweep, skips what has finished before and runs the rest. A bad config raises InputError.

    `on_start` is called when it is known what is left, and `on_run` after each run, from any thread.
    `stop` ends the sweep early; without one, Ctrl-C and SIGTERM do. `tags` go on the sweep and its runs.
    """
    sweep = Sweep(composer, overrides, store, on_run, tags)
    sweep.run(on_start, stop)
    return sweep


class Sweep:
    """`summaries` fills with each run's outcome, by key. `reused` are those that had finished before."""

    def __init__(
        self,
        composer: Composer,
        overrides: Sequence[str],
        store: Store,
        on_run: Callable[["Sweep", Summary], None] | None = None,
        tags: Mapping[str, str] | None = None,
    ) -> None:
        composer.load_all_plugins()
        lines = spelled(overrides, sweep=True)
        self.composer, self.store, self.master = composer, store, composer.master(lines)
        with plain_errors():
            self.folder = Path(self.master.hydra.sweep.dir).absolute()
            self._skips_finished = self.master.get("resume", True)
        self.plan = SweepPlan.of(composer, self.master, lines)
        planned = [(each.config.params(), each.overrides) for each in self.plan.runs.values()]
        tags = {"overrides": " ".join(overrides), **(tags or {})}
        self.record = Record(sweep_title(planned, tags.get("dataset")), "sweep", tags=tags)
        if self._skips_finished:
            self.record.token = digest(sorted(self.plan.runs))
        self.summaries: dict[str, Summary] = {}
        self.reused: dict[str, Summary] = {}
        self._on_run, self._taking = on_run, threading.Lock()

    def run(self, on_start: Callable[["Sweep"], None] | None, given_stop: threading.Event | None) -> None:
        resume.settle_earlier_attempts(self.store, self.record)
        if left := self._take_stock():
            launchers.prepare(self.master, [self.plan.runs[key].config for key in left])
            self.plan.prepare_solvers(left)
        with journal.tracked(self.store, self.record), stopping(given_stop) as stop:
            left = self._take_stock()  # again, in case this process had to wait for another with this sweep
            if on_start:
                on_start(self)
            try:
                if left:
                    self._launch(left, stop)
            except (KeyboardInterrupt, SystemExit):
                stop.set()
            except StoreError:
                raise
            except Exception as error:  # each launcher has its own errors for a worker that died
                log.warning(f"The launcher failed: {' '.join(describe(error).split())}")
            if not self.failed and not self.unfinished:
                self.record.end("FINISHED")
            else:
                self.record.end("KILLED" if stop.is_set() else "FAILED")
        self._collect_stragglers()

    @property
    def failed(self) -> list[Summary]:
        ended = [self.summaries[key] for key in self.plan.runs if key in self.summaries]
        return [summary for summary in ended if summary.status == "FAILED"]

    @property
    def unfinished(self) -> int:
        """The number of runs that were killed or never began."""
        return len(self.plan.runs) - sum(summary.status != "KILLED" for summary in self.summaries.values())

    def refused(self) -> list[Record]:
        """The records of this sweep that MLflow would not take."""
        tokens = {self.record.token, *(summary.token for summary in self.summaries.values())}
        return [record for record in journal.refused(self.store) if record.token in tokens]

    def _take_stock(self) -> list[str]:
        """Gives the keys of the runs that are left to do."""
        if self._skips_finished:
            self.reused |= resume.finished(self.store, self.plan.runs.keys())
            self.summaries |= self.reused
        reused = [summary.token for summary in self.reused.values()]
        self.record.about = {"keys": list(self.plan.runs), "reused": reused, "versions": versions()}
        return [key for key in self.plan.runs if key not in self.reused]

    def _launch(self, keys: list[str], stop: threading.Event) -> None:
        master, serial = self.master, launchers.is_serial(self.master)
        with writing(self.folder):
            monitor = Monitor(self.folder / f".control-{uuid.uuid4().hex[:8]}", self._take)
            OmegaConf.save(master, self.folder / "multirun.yaml")
        paths = {self.plan.runs[key].config.path for key in keys}
        task = Task(
            self.store,
            launchers.to_send(master, {path: self.plan.inputs[path] for path in paths}, self.store),
            self.composer.study.plugins,
            monitor.folder,
            self.record.tags | {"sweep": self.record.token},
            self.record.run_id,
        )
        callbacks = Callbacks(master)
        callbacks.on_multirun_start(config=master, config_name=self.composer.config_name)
        HydraConfig.instance().set_config(master)
        context = HydraContext(self.composer.loader, callbacks)
        launcher = Plugins.instance().instantiate_launcher(context, task, master)
        size = 1 if serial else master.hydra.sweeper.get("max_batch_size") or len(keys)
        with monitor.watching(stop, None if serial else self._is_idle):
            for first in range(0, len(keys), size):
                if stop.is_set():
                    break
                batch = [self._overrides(key) for key in keys[first : first + size]]
                for returned in launcher.launch(batch, initial_job_idx=first):
                    self._take(returned.return_value)
        callbacks.on_multirun_end(config=master, config_name=self.composer.config_name)

    def _overrides(self, key: str) -> list[str]:
        planned = self.plan.runs[key]
        lines = [*planned.overrides, Ticket(key, planned.name, planned.pinned).override()]
        folders: Any = OmegaConf.to_container(self.master.hydra.sweep)
        if folders["subdir"] == "${hydra.job.num}":  # a run keeps its number when earlier ones are skipped
            lines.append(f"hydra.sweep.subdir='{planned.number}'")
        return lines

    def _is_idle(self) -> bool:
        return not resume.has_live_runs(self.store, self.record)

    def _take(self, reply: dict[str, Any] | None) -> None:
        """A run's reply may come twice: through the monitor, and from the launcher."""
        if reply is None:
            return
        summary = Summary(**reply["summary"])
        with self._taking:
            if "record" in reply:
                self._adopt(Record(**reply["record"]))
            if self.summaries.setdefault(summary.key, summary) is summary:
                for note in reply["notes"]:
                    log.warning(note)
                if self._on_run:
                    self._on_run(self, summary)

    def _adopt(self, record: Record) -> None:
        """Takes over the record of a worker that could reach neither this disk nor a server."""
        planned = self.plan.runs[record.tags["key"]]
        if isinstance(source := self.plan.inputs[planned.config.path], Source):
            self.store.keep_input(source)
        record.output = str(self.folder / str(planned.number))
        journal.save(self.store, record)
        if record.result:
            write_atomically(Path(record.output, "result.json"), as_json(record.result))

    def _collect_stragglers(self) -> None:
        """Logs what workers couldn't, and ends the runs of workers that died out of this disk's sight."""
        try:
            journal.recover(self.store, insist=self.record.run_id is not None)
            lost = self.store.server and self.record.state != "FINISHED"
            for run in read_all(self.store) if lost else ():
                if run.state == "RUNNING" and run.tags.get("sweep") == self.record.token:
                    logbook.mark_killed(self.store, run.run_id)
        except StoreError as error:
            log.warning(f"{error} Results are safe in {self.store.folder}; `schedlab sync` will log them.")
