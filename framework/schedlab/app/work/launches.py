"""Starts runs in processes of their own, which outlive the tab and the app, and follows their progress."""

import json
import subprocess
import sys
import threading
import uuid
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from typing import Any

import psutil

from schedlab.app.work.draft import Draft
from schedlab.app.work.lab import Lab
from schedlab.sweeps.channel import Channel, is_alive
from schedlab.tracking.store import as_json, write_atomically


@dataclass(frozen=True)
class Request:
    """What to run. `replan` holds the old run's id, the time and the freeze, and `changes` the rest."""

    label: str
    command: str
    overrides: list[str]
    is_sweep: bool = False
    config_dir: str | None = None
    replan: list[str] | None = None
    changes: dict[str, Any] = field(default_factory=dict)
    is_quote: bool = False


@dataclass
class Progress:
    """`best`, `seconds` and `share` (of its budget) are those of the run that is being solved."""

    ended: bool = False
    runs: int = 1
    runs_done: int = 0
    best: float | None = None
    seconds: float = 0.0
    share: float | None = None
    outcome: str = ""
    errors: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    run_id: str | None = None
    sweep_id: str | None = None
    is_compiling: bool = False


class Launch(Channel):
    """A run, sweep or replanning that the app started, and the channel to its process."""

    @property
    def request(self) -> Request:
        return Request(**json.loads((self.folder / "request.json").read_bytes()))

    @property
    def started(self) -> datetime:
        return datetime.fromtimestamp((self.folder / "request.json").stat().st_mtime)

    def progress(self) -> Progress:
        is_running = self._is_alive()  # first, or a last report could be missed
        reports, _ = self.receive()
        with suppress(OSError, ValueError):  # version 1.1.0 reported in this file
            reports = reports or [json.loads((self.folder / "progress.json").read_bytes())]
        progress = Progress(**reports[-1]) if reports else Progress()
        if progress.ended or is_running:
            return progress
        reason = f"The process ended without a result. Its output is in {self.folder / 'output.txt'}."
        return replace(progress, ended=True, errors=[*progress.errors, reason])

    def _is_alive(self) -> bool:
        try:
            pid, created = json.loads((self.folder / "process.json").read_bytes())
        except (OSError, ValueError):
            return False
        return is_alive(pid, created)


def run(lab: Lab, draft: Draft) -> Launch:
    lab.first_config(draft)  # so that a bad setting is refused at once
    return start(lab, Request(draft.label, lab.command(draft), draft.overrides(), draft.runs > 1))


def start(lab: Lab, request: Request) -> Launch:
    folder = lab.folder / "launches" / f"{datetime.now():%Y%m%d-%H%M%S-%f}-{uuid.uuid4().hex[:4]}"
    write_atomically(folder / "request.json", as_json(asdict(replace(request, config_dir=lab.config_dir))))
    command = [sys.executable, "-P", "-m", "schedlab.app.work.runner", str(folder)]
    with (folder / "output.txt").open("wb") as output:
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True
        )
    write_atomically(
        folder / "process.json", as_json([process.pid, psutil.Process(process.pid).create_time()])
    )
    threading.Thread(target=process.wait, daemon=True).start()
    return Launch(folder)


def latest(lab: Lab, most: int) -> list[Launch]:
    """The newest first, and beyond `most` those that are still running."""
    found = [Launch(path.parent) for path in sorted(lab.folder.glob("launches/*/process.json"), reverse=True)]
    return [launch for number, launch in enumerate(found) if number < most or launch._is_alive()]
