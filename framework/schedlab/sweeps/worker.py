"""The task that Hydra's launchers call for each run of a sweep, in this process or any other."""

import json
import logging
import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import psutil
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from schedlab.extension import registry
from schedlab.solving.interrupts import stop_on_signals
from schedlab.solving.result import strict
from schedlab.sweeps.draft import Draft, Pinned
from schedlab.sweeps.execution import Run
from schedlab.tracking import journal
from schedlab.tracking.inputs import Input, KeptInput
from schedlab.tracking.ledger import Summary
from schedlab.tracking.record import Record
from schedlab.tracking.store import Store

log = logging.getLogger("schedlab")
TICKET = "SCHEDLAB_TICKET"
busy = threading.Lock()
"""Held while this process is doing a run."""


@dataclass(frozen=True)
class Ticket:
    """What the driver has settled about one run. As an override, it travels with any launcher."""

    key: str
    name: str
    pinned: Pinned

    def override(self) -> str:
        return f"++hydra.job.env_set.{TICKET}='{quote(json.dumps(vars(self), default=strict))}'"

    @classmethod
    def current(cls) -> "Ticket":
        return cls(**json.loads(unquote(HydraConfig.get().job.env_set[TICKET])))


@dataclass(frozen=True)
class BaseTask:
    """It carries the inputs and the plugin files with it, for workers that share no disk with the driver.

    `control` is the folder of the driver's `Monitor`.
    """

    store: Store
    inputs: dict[str | None, Input | KeptInput]
    plugins: dict[str, str]
    control: Path
    host: str = field(default_factory=socket.gethostname, kw_only=True)
    driver: int = field(default_factory=os.getpid, kw_only=True)

    @property
    def _is_driver(self) -> bool:
        return (socket.gethostname(), os.getpid()) == (self.host, self.driver)

    def _called_off(self) -> bool:
        """Whether the driver says stop, or has died and left this worker behind on its machine."""
        if (self.control / "stop").exists():
            return True
        beside = socket.gethostname() == self.host and self.control.exists()
        return beside and "SLURM_JOB_ID" not in os.environ and not is_alive(self.driver)

    @contextmanager
    def _watching(self) -> Iterator[threading.Event]:
        if not self._is_driver:
            with suppress(ValueError):  # Ctrl-C reaches the whole process group, and the driver passes it on
                signal.signal(signal.SIGINT, signal.SIG_IGN)
        done = threading.Event()
        with stop_on_signals(() if self._is_driver else (signal.SIGTERM,)) as stop:

            def watch() -> None:
                while not done.wait(0.1):
                    if self._called_off():
                        stop.set()

            threading.Thread(target=watch, daemon=True).start()
            try:
                yield stop
            finally:
                done.set()

    @contextmanager
    def _notes(self) -> Iterator[list[str]]:
        """A worker's warnings go to the driver, which shows each once."""
        notes: list[str] = []

        def keep(note: logging.LogRecord) -> bool:
            notes.append(note.getMessage())
            return self._is_driver

        log.addFilter(keep)
        try:
            yield notes
        finally:
            log.removeFilter(keep)


@dataclass(frozen=True)
class Task(BaseTask):
    """Does and tracks one run of a sweep."""

    tags: dict[str, str]
    parent_id: str | None

    def __call__(self, config: DictConfig) -> dict[str, Any] | None:
        """The run's summary and notes, and its record if only the driver can log it. None if called off."""
        if self._called_off():
            return None
        registry.load_files(self.plugins)
        ticket, runtime = Ticket.current(), HydraConfig.get().runtime
        run_config = Draft.of(config, runtime.choices, pinned=ticket.pinned).checked()
        given = self.inputs[run_config.path]
        record = Record(ticket.name, tags=self.tags | {"key": ticket.key}, parent_id=self.parent_id)
        run = Run(run_config, given.read() if isinstance(given, KeptInput) else given, record)
        shared = self.control.exists()
        with busy, self._watching() as stop, self._notes() as notes:
            online = self.parent_id is not None and (shared or self.store.server is not None)
            run.execute(self.store, Path(runtime.output_dir), stop, online=online)
        reply: dict[str, Any] = {"summary": vars(Summary.of(record)), "notes": notes}
        if shared:
            with (self.control / "progress").open("ab", buffering=0) as file:
                file.write(json.dumps(reply).encode() + b"\n")
        elif journal.is_pending(self.store, record) or journal.is_refused(self.store, record):
            reply["record"] = vars(record)
        return reply


def is_alive(pid: int) -> bool:
    try:
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False
