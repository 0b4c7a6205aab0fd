"""Starts runs in processes of their own, which outlive the tab and the app, and follows them by files."""

import json
import subprocess
import sys
import threading
import uuid
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from pathlib import Path

import psutil

from schedlab.app.work.draft import Draft
from schedlab.app.work.lab import Lab
from schedlab.tracking.store import as_json, write_atomically


@dataclass(frozen=True)
class Request:
    """What to run. `replan` holds the old run's id, the time and the freeze."""

    label: str
    command: str
    overrides: list[str]
    is_sweep: bool = False
    config_dir: str | None = None
    replan: list[str] | None = None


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


@dataclass(frozen=True)
class Launch:
    folder: Path

    @property
    def request(self) -> Request:
        return Request(**json.loads((self.folder / "request.json").read_bytes()))

    @property
    def started(self) -> datetime:
        return datetime.fromtimestamp((self.folder / "request.json").stat().st_mtime)

    @property
    def is_stopping(self) -> bool:
        return (self.folder / "stop").exists()

    def stop(self) -> None:
        """The search ends, and its best schedule is stored."""
        (self.folder / "stop").touch()

    def report(self, progress: Progress) -> None:
        write_atomically(self.folder / "progress.json", as_json(asdict(progress)))

    def progress(self) -> Progress:
        is_alive, progress = self._is_alive(), Progress()  # in this order, or a last report could be missed
        with suppress(OSError, ValueError):
            progress = Progress(**json.loads((self.folder / "progress.json").read_bytes()))
        if progress.ended or is_alive:
            return progress
        reason = f"The process ended without a result. Its output is in {self.folder / 'output.txt'}."
        return replace(progress, ended=True, errors=[*progress.errors, reason])

    def _is_alive(self) -> bool:
        try:
            pid, created = json.loads((self.folder / "process.json").read_bytes())
            process = psutil.Process(pid)
            return abs(process.create_time() - created) < 5 and process.status() != psutil.STATUS_ZOMBIE
        except (OSError, ValueError, psutil.Error):
            return False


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
