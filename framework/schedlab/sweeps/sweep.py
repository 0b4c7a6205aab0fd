"""Runs or resumes a sweep on one of Hydra's launchers, and accounts for every run however it ends."""

import logging
import threading
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from schedlab.errors import StoreError
from schedlab.sweeps.channel import Message
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.config_errors import plain_errors
from schedlab.sweeps.driver import GRACE_SECONDS, Driver, LauncherError, prepare_launcher
from schedlab.sweeps.plan import SweepPlan
from schedlab.sweeps.single import stopping
from schedlab.sweeps.spelling import spelled
from schedlab.sweeps.worker import SweepTask, job_override
from schedlab.tables.source import Source
from schedlab.tracking import journal, mlflow_writer
from schedlab.tracking.record import Record, Summary, versions
from schedlab.tracking.run_config import digest
from schedlab.tracking.store import Store, as_json, write_atomically
from schedlab.tracking.stored import StoredRun, read_all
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
    """A planned sweep. `summaries` fills with each run's outcome, by key; `reused` had finished before."""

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
        self.store, self.master = store, composer.master(lines)
        self._driver = Driver(
            composer, self.master, store, self._on_reply, lambda: not _has_live_runs(store, self.record)
        )
        with plain_errors():
            self._skips_finished = self.master.get("resume", True)
        self.plan = SweepPlan.of(composer, self.master, lines)
        planned = [(each.config.params(), each.overrides) for each in self.plan.runs.values()]
        tags = {"overrides": " ".join(overrides), **(tags or {})}
        self.record = Record(sweep_title(planned, tags.get("dataset")), "sweep", tags=tags)
        if self._skips_finished:
            self.record.token = digest(sorted(self.plan.runs))
        self.summaries: dict[str, Summary] = {}
        self.reused: dict[str, Summary] = {}
        self._on_run = on_run

    def run(self, on_start: Callable[["Sweep"], None] | None, given_stop: threading.Event | None) -> None:
        _await_earlier_attempt(self.store, self.record)
        if left := self._skip_finished():
            prepare_launcher(self.master, [self.plan.runs[key].config for key in left])
            self.plan.prepare_solvers(left)
        with journal.tracked(self.store, self.record), stopping(given_stop) as stop:
            left = (
                self._skip_finished()
            )  # again, in case this process had to wait for another with this sweep
            if on_start:
                on_start(self)
            if left:
                self._launch(left, stop)
            if not self.failed and not self.unfinished:
                self.record.end("FINISHED")
            else:
                self.record.end("KILLED" if stop.is_set() else "FAILED")
        self._log_leftovers()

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

    def _skip_finished(self) -> list[str]:
        """Takes the runs that finished before as `reused`, and returns the keys of those that are left."""
        if self._skips_finished:
            self.reused |= _finished_before(self.store, self.plan.runs.keys())
            self.summaries |= self.reused
        reused = [summary.token for summary in self.reused.values()]
        self.record.about = {"keys": list(self.plan.runs), "reused": reused, "versions": versions()}
        return [key for key in self.plan.runs if key not in self.reused]

    def _launch(self, keys: list[str], stop: threading.Event) -> None:
        write_atomically(self._driver.folder / "multirun.yaml", OmegaConf.to_yaml(self.master).encode())
        tags = self.record.tags | {"sweep": self.record.token}
        make_task = partial(SweepTask, tags=tags, parent_id=self.record.run_id)
        inputs = {path: self.plan.inputs[path] for path in {self.plan.runs[key].config.path for key in keys}}
        try:
            self._driver.launch(make_task, inputs, [*map(self._overrides, keys)], stop, with_callbacks=True)
        except LauncherError as error:
            log.warning(str(error))

    def _overrides(self, key: str) -> list[str]:
        planned = self.plan.runs[key]
        lines = [*planned.overrides, job_override(key=key, name=planned.name, fixed=planned.fixed)]
        folders: Any = OmegaConf.to_container(self.master.hydra.sweep)
        if folders["subdir"] == "${hydra.job.num}":  # a run keeps its number when earlier ones are skipped
            lines.append(f"hydra.sweep.subdir='{planned.number}'")
        return lines

    def _on_reply(self, reply: Message) -> None:
        if "record" in reply:
            self._adopt(Record(**reply["record"]))
        summary = self.summaries[reply["key"]] = Summary(**reply["summary"])
        if self._on_run:
            self._on_run(self, summary)

    def _adopt(self, record: Record) -> None:
        """Takes over the record of a worker that could reach neither this disk nor a server."""
        planned = self.plan.runs[record.tags["key"]]
        if isinstance(source := self.plan.inputs[planned.config.path], Source):
            self.store.keep_input(source)
        record.output = str(self._driver.folder / str(planned.number))
        journal.save(self.store, record)
        if record.result:
            write_atomically(Path(record.output, "result.json"), as_json(record.result))

    def _log_leftovers(self) -> None:
        """Logs what the workers couldn't, and marks the runs of remote workers that died as KILLED."""
        try:
            journal.recover(self.store, insist=self.record.run_id is not None)
            lost = self.store.server and self.record.state != "FINISHED"
            for run in read_all(self.store) if lost else ():
                if run.state == "RUNNING" and run.tags.get("sweep") == self.record.token:
                    mlflow_writer.mark_killed(self.store, run.run_id)
        except StoreError as error:
            journal.warn_not_logged(self.store, error)


def _await_earlier_attempt(store: Store, sweep: Record) -> None:
    """Waits for the workers of a killed attempt to save their runs, or those would be repeated."""
    deadline = time.monotonic() + GRACE_SECONDS
    while _has_live_runs(store, sweep) and time.monotonic() < deadline and not journal.is_live(store, sweep):
        time.sleep(0.1)
    with suppress(StoreError):
        journal.recover(store)


def _has_live_runs(store: Store, sweep: Record) -> bool:
    ours = (each for each in journal.pending(store) if each.tags.get("sweep") == sweep.token)
    return any(journal.is_live(store, record) for record in ours)


def _finished_before(store: Store, keys: Collection[str]) -> dict[str, Summary]:
    """By key, the runs that are in the store already, or safely on their way there."""
    # The queue is read first: a record that leaves it meanwhile is then found in the store.
    waiting = [*journal.pending(store), *journal.refused(store)]
    summaries = [Summary.of(each) for each in waiting if each.is_finished_run]
    try:
        runs = [run for run in reversed(read_all(store, keys)) if run.tags["kind"] == "run"]
        summaries += [_summary(run) for run in runs if run.state == "FINISHED" and "key" in run.tags]
    except StoreError as error:
        log.warning(
            f"{error} So the sweep can't ask which runs have finished before. It skips those that were made "
            f"with the folder {store.folder}, and may repeat those that were made elsewhere."
        )
        summaries += journal.logged(store)
    return {summary.key: summary for summary in summaries if summary.key in keys}


def _summary(run: StoredRun) -> Summary:
    numbers = run.metrics.get("objective"), run.metrics.get("seconds")
    return Summary(run.tags["key"], run.tags["token"], run.run_id, run.status, *numbers)
