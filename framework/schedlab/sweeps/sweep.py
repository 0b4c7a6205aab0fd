"""Runs a planned sweep on one of Hydra's launchers, and accounts for every run however it ends."""

import _thread
import json
import logging
import signal
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from hydra._internal.callbacks import Callbacks
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf

from schedlab.errors import StoreError
from schedlab.solving.interrupts import stop_on_signals
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.execution import describe
from schedlab.sweeps.launchers import settle, start_early
from schedlab.sweeps.plan import SweepPlan
from schedlab.sweeps.worker import Task, run_name
from schedlab.tables.source import Source
from schedlab.tracking import journal, logbook
from schedlab.tracking.record import Record, versions
from schedlab.tracking.run_config import digest
from schedlab.tracking.store import Store, as_json, write_atomically, writing
from schedlab.tracking.stored import read_all

log = logging.getLogger("schedlab")
GRACE_SECONDS = 30
"""How long running jobs get to hand over their best schedules."""
Summary = dict[str, Any]


class Sweep:
    """`summaries` fills with each run's outcome, by key. `report` is called with each new one."""

    def __init__(
        self, composer: Composer, overrides: list[str], plugins: dict[str, str], store: Store
    ) -> None:
        self.composer, self.plugins, self.store = composer, plugins, store
        start_early(composer.outline(overrides))
        self.plan = SweepPlan.of(composer, overrides)
        self.config: DictConfig = composer.whole(composer.with_launcher_preset(overrides), sweep=True)
        self.resume = self.config.get("resume", True)
        self.record = Record(" ".join(overrides) or "sweep", "sweep")
        if self.resume:
            self.record.token = digest(sorted(self.plan.jobs))
        self.summaries: dict[str, Summary] = {}
        self.reused: dict[str, Summary] = {}
        self.interrupted = False
        self._control = Path(self.config.hydra.sweep.dir).absolute() / f".control-{uuid.uuid4().hex[:8]}"
        self._read, self._taking = 0, threading.Lock()

    def run(self, begun: Callable[[], None], report: Callable[[Summary], None]) -> None:
        self._report = report
        self._settle_earlier_attempts()
        self._take_stock()
        self.plan.prepare_solvers([key for key in self.plan.jobs if key not in self.reused])
        with (
            journal.tracked(self.store, self.record),
            stop_on_signals((signal.SIGINT, signal.SIGTERM)) as stop,
        ):
            self._take_stock()  # again, in case this process had to wait for another with the same sweep
            begun()
            if todo := [key for key in self.plan.jobs if key not in self.reused]:
                try:
                    self._launch(todo, stop)
                except (KeyboardInterrupt, SystemExit):
                    stop.set()
                except StoreError:
                    raise
                except Exception as error:  # each launcher has its own errors for a worker that died
                    log.warning(f"The launcher failed: {' '.join(describe(error).split())}")
                self._catch_up()
            self.interrupted = stop.is_set()
            failed = [each for each in self.summaries.values() if each["status"] in ("FAILED", "KILLED")]
            whole = not failed and len(self.summaries) == len(self.plan.jobs)
            self.record.end("FINISHED" if whole else "KILLED" if self.interrupted else "FAILED")
        self._collect_stragglers()

    def _settle_earlier_attempts(self) -> None:
        """A killed driver's workers stop within moments; their runs must not be repeated meanwhile."""
        deadline = time.monotonic() + GRACE_SECONDS
        while (
            self._live_runs() and time.monotonic() < deadline and not journal.is_live(self.store, self.record)
        ):
            time.sleep(0.1)
        with suppress(StoreError):
            journal.recover(self.store)

    def _take_stock(self) -> None:
        self.reused = self.plan.finished(self.store) if self.resume else {}
        for key, summary in self.reused.items():
            self.summaries[key] = summary | {
                "name": run_name(self.plan.jobs[key].overrides, self.plan.varying)
            }
        reused = [summary["token"] for summary in self.reused.values()]
        self.record.about = {"keys": list(self.plan.jobs), "reused": reused, "versions": versions()}

    def _launch(self, keys: list[str], stop: threading.Event) -> None:
        hydra, jobs = self.config.hydra, [self.plan.jobs[key] for key in keys]
        with writing(self._control):
            self._control.mkdir(parents=True)
            (self._control / "progress").touch()
            OmegaConf.save(self.config, self._control.parent / "multirun.yaml")
        serial = settle(self.config, [job.spec for job in jobs])
        task = Task(
            self.store,
            self.plan.inputs,
            self.plugins,
            self.plan.varying,
            self.record.token,
            self.record.run_id,
            self._control,
        )
        callbacks = Callbacks(self.config)
        callbacks.on_multirun_start(config=self.config, config_name=self.composer.config_name)
        HydraConfig.instance().set_config(self.config)
        launcher = Plugins.instance().instantiate_launcher(
            HydraContext(self.composer.loader, callbacks), task, self.config
        )
        # A run keeps its folder's number when earlier ones are skipped.
        numbered = hydra.sweep._get_node("subdir")._value() == "${hydra.job.num}"
        lines = [[*job.overrides, *[f"hydra.sweep.subdir='{job.number}'"] * numbered] for job in jobs]
        size = 1 if serial else hydra.sweeper.max_batch_size or len(lines)
        with self._monitored(stop, serial):
            for first in range(0, len(lines), size):
                if stop.is_set():
                    break
                for returned in launcher.launch(lines[first : first + size], initial_job_idx=first):
                    self._take(returned.return_value)
        callbacks.on_multirun_end(config=self.config, config_name=self.composer.config_name)

    @contextmanager
    def _monitored(self, stop: threading.Event, serial: bool) -> Iterator[None]:
        """Reports progress. After a signal it lets the workers save, then breaks off the launcher."""
        done = threading.Event()

        def monitor() -> None:
            while not done.wait(0.1) and not stop.is_set():
                self._catch_up()
            if stop.is_set():
                with suppress(OSError):
                    (self._control / "stop").touch()
                deadline = time.monotonic() + GRACE_SECONDS
                while not done.wait(0.5):
                    if not serial and (not self._live_runs() or time.monotonic() > deadline):
                        _thread.interrupt_main()

        thread = threading.Thread(target=monitor, daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _live_runs(self) -> bool:
        ours = (each for each in journal.pending(self.store) if each.tags.get("sweep") == self.record.token)
        return any(journal.is_live(self.store, record) for record in ours)

    def _catch_up(self) -> None:
        with suppress(OSError), (self._control / "progress").open("rb") as file:
            file.seek(self._read)
            for line in file:
                if line.endswith(b"\n"):
                    self._read += len(line)
                    with suppress(ValueError):  # a network file system may mix two workers' lines
                        self._take(json.loads(line))

    def _take(self, summary: Summary | None) -> None:
        if summary is None:
            return
        with self._taking:
            if "record" in summary:
                self._adopt(Record(**summary.pop("record")))
            if self.summaries.setdefault(summary["key"], summary) is summary:
                for note in summary["notes"]:
                    log.warning(note)
                self._report(summary)

    def _adopt(self, record: Record) -> None:
        """Takes over the record of a worker that could reach neither this disk nor a server."""
        job = self.plan.jobs[record.tags["key"]]
        if isinstance(source := self.plan.inputs[job.spec.path], Source):
            self.store.keep_input(source)
        record.output = str(self._control.parent / str(job.number))
        if record.result:
            write_atomically(Path(record.output, "result.json"), as_json(record.result))
        journal.save(self.store, record)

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
