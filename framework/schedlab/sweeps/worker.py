"""The tasks that Hydra's launchers call, once for each of their jobs. Here a job is one run of a sweep.

The driver is the process that the user started. A task runs in it or in a worker, and reports to it by a
`Channel`, which is files in a folder that only workers with the driver's disk can reach.
"""

import json
import logging
import os
import signal
import socket
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote, unquote

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from schedlab.extension import registry
from schedlab.solving.interrupts import stop_on_signals
from schedlab.solving.result import strict
from schedlab.sweeps.channel import Channel, Message, is_alive
from schedlab.sweeps.composer import ResolvedConfig
from schedlab.sweeps.execution import Run
from schedlab.tracking import journal
from schedlab.tracking.inputs import Input, StoredInput
from schedlab.tracking.record import Record, Summary
from schedlab.tracking.store import Store

log = logging.getLogger("schedlab")
JOB_VARIABLE = "SCHEDLAB_JOB"
busy = threading.Lock()
"""Held while this process is doing a job."""


def job_override(**arguments: object) -> str:
    """An override that carries one job's arguments to `Task.work`. Every launcher passes overrides on."""
    return f"++hydra.job.env_set.{JOB_VARIABLE}='{quote(json.dumps(arguments, default=strict))}'"


@dataclass(frozen=True)
class Task(ABC):
    """Does a job, reports each of its runs to the driver, and stops when the driver asks or dies.

    It carries the inputs and the plugin files with it, for workers that share no disk with the driver.
    """

    store: Store
    inputs: dict[str | None, Input | StoredInput]
    plugins: dict[str, str]
    channel: Channel
    driver_host: str = field(default_factory=socket.gethostname, kw_only=True)
    driver_pid: int = field(default_factory=os.getpid, kw_only=True)

    @abstractmethod
    def work(self, config: DictConfig, job: Message, stop: threading.Event) -> Iterator[Message]:
        """Yields a reply for each run, with the run's `key`. `job` has the arguments of `job_override`."""

    def __call__(self, config: DictConfig) -> list[Message]:
        """Sends each reply at once if the channel is reachable, and returns them all to the launcher."""
        if self.channel.is_stopping or self._is_orphaned():
            return []
        registry.load_files(self.plugins)
        job, replies = json.loads(unquote(HydraConfig.get().job.env_set[JOB_VARIABLE])), []
        with busy, self._stop_event() as stop, self._collecting_warnings() as warnings:
            for reply in self.work(config, job, stop):
                replies.append(reply | {"warnings": list(dict.fromkeys(warnings))})
                if self.channel.is_reachable:
                    self.channel.send(replies[-1])
        return replies

    def read_input(self, path: str | None) -> Input:
        given = self.inputs[path]
        return given.read() if isinstance(given, StoredInput) else given

    @property
    def _is_driver(self) -> bool:
        return (socket.gethostname(), os.getpid()) == (self.driver_host, self.driver_pid)

    def _is_orphaned(self) -> bool:
        """Whether the driver has died and left this worker behind on its machine. A Slurm job goes on."""
        is_local = socket.gethostname() == self.driver_host and self.channel.is_reachable
        return is_local and "SLURM_JOB_ID" not in os.environ and not is_alive(self.driver_pid)

    @contextmanager
    def _stop_event(self) -> Iterator[threading.Event]:
        if not self._is_driver:
            with suppress(ValueError):  # Ctrl-C reaches the whole process group, and the driver passes it on
                signal.signal(signal.SIGINT, signal.SIG_IGN)
        signals = () if self._is_driver else (signal.SIGTERM,)
        with stop_on_signals(signals) as stop, self.channel.relaying_stop(stop, self._is_orphaned):
            yield stop

    @contextmanager
    def _collecting_warnings(self) -> Iterator[list[str]]:
        """A worker's warnings go to the driver, which shows each once."""
        warnings: list[str] = []

        def collect(warning: logging.LogRecord) -> bool:
            warnings.append(warning.getMessage())
            return self._is_driver

        log.addFilter(collect)
        try:
            yield warnings
        finally:
            log.removeFilter(collect)


@dataclass(frozen=True)
class SweepTask(Task):
    """Does and tracks one run of a sweep. A job has the run's `key` and `name`, and its `fixed` values."""

    tags: dict[str, str]
    parent_id: str | None

    def work(self, config: DictConfig, job: Message, stop: threading.Event) -> Iterator[Message]:
        """The reply has the run's summary, and its whole record if only the driver can log it."""
        runtime, store, shares_disk = HydraConfig.get().runtime, self.store, self.channel.is_reachable
        run_config = ResolvedConfig.of(config, runtime.choices, fixed=job["fixed"]).checked()
        record = Record(job["name"], tags=self.tags | {"key": job["key"]}, parent_id=self.parent_id)
        run = Run(run_config, self.read_input(run_config.path), record)
        online = self.parent_id is not None and (shares_disk or store.server is not None)
        run.execute(store, Path(runtime.output_dir), stop, online=online)
        reply = {"key": job["key"], "summary": vars(Summary.of(record))}
        if not shares_disk and (journal.is_pending(store, record) or journal.is_refused(store, record)):
            reply["record"] = vars(record)
        yield reply
