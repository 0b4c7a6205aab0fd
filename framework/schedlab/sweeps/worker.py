"""The task that Hydra's launchers call for each run of a sweep, in this process or any other."""

import json
import logging
import os
import re
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from schedlab.extension import registry
from schedlab.solving.interrupts import stop_on_signals
from schedlab.sweeps.composer import key_of, spec_of
from schedlab.sweeps.execution import Run
from schedlab.tracking import journal
from schedlab.tracking.inputs import Input
from schedlab.tracking.record import Record
from schedlab.tracking.store import Store

log = logging.getLogger("schedlab")
busy = threading.Lock()
"""Held while this process is doing a run."""


@dataclass(frozen=True)
class Task:
    """It carries the inputs and the plugin files with it, for workers that share no disk with the driver.

    `control` is a folder of the driver's. Workers that see it add a line to its `progress` after each
    run, and watch for its `stop`.
    """

    store: Store
    inputs: dict[str | None, Input]
    plugins: dict[str, str]
    varying: tuple[str, ...]
    sweep: str
    parent_id: str | None
    control: Path
    host: str = field(default_factory=socket.gethostname)
    driver: int = field(default_factory=os.getpid)

    def __call__(self, config: DictConfig) -> dict[str, Any] | None:
        """A summary of the run, with its record if only the driver can log it. None if it was called off."""
        if self._called_off():
            return None
        registry.load_files(self.plugins)
        hydra = HydraConfig.get()
        overrides = list(hydra.overrides.task)
        spec = spec_of(config, hydra.runtime.choices, overrides)
        record = Record(
            run_name(overrides, self.varying), tags={"sweep": self.sweep}, parent_id=self.parent_id
        )
        run, shared = Run(spec, self.inputs[spec.path], record), self.control.exists()
        with busy, self._watching() as stop, self._notes() as notes:
            online = self.parent_id is not None and (shared or self.store.server is not None)
            run.execute(self.store, Path(hydra.runtime.output_dir), stop, online)
        summary = summarise(record) | {"notes": notes}
        if shared:
            with (self.control / "progress").open("ab", buffering=0) as file:
                file.write(json.dumps(summary).encode() + b"\n")
        elif journal.is_pending(self.store, record):
            summary["record"] = vars(record)
        return summary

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


def is_alive(pid: int) -> bool:
    try:
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False


def run_name(overrides: list[str], varying: tuple[str, ...]) -> str:
    """What sets a run apart from the others of its sweep."""
    shown = [line for line in overrides if key_of(line) in varying] or overrides
    return re.sub(r"\\(\W)", r"\1", " ".join(shown)) or "defaults"


def summarise(record: Record) -> dict[str, Any]:
    result = record.result or {}
    return {
        "key": record.tags["key"],
        "run_id": record.run_id,
        "name": record.name,
        "status": result["status"] if record.state == "FINISHED" else record.state,
        "objective": result.get("objective"),
        "seconds": result.get("seconds"),
        "error": record.error,
    }
