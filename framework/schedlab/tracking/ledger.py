"""A line for each finished run that was logged from this folder. A sweep resumes by it if MLflow is away."""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from schedlab.tracking.record import Record
from schedlab.tracking.store import Store


@dataclass(frozen=True)
class Summary:
    """How a run ended. `status` is the result's if the run finished, and otherwise FAILED or KILLED."""

    key: str
    token: str
    run_id: str | None
    status: str
    objective: float | None = None
    seconds: float | None = None
    error: str | None = None

    @classmethod
    def of(cls, record: Record) -> "Summary":
        result = record.result or {}
        status = result.get("status", record.state) if record.state == "FINISHED" else record.state
        numbers = result.get("objective"), result.get("seconds")
        return cls(record.tags["key"], record.token, record.run_id, status, *numbers, record.error)


def add(store: Store, record: Record) -> None:
    if (record.kind, record.state) == ("run", "FINISHED") and "key" in record.tags:
        line = json.dumps([_target(store), vars(Summary.of(record))])
        with suppress(OSError), _path(store).open("ab", buffering=0) as file:
            file.write(line.encode() + b"\n")


def read(store: Store) -> list[Summary]:
    """The runs that went to this store's MLflow, the oldest first."""
    summaries = []
    with suppress(OSError):
        for line in _path(store).read_bytes().splitlines():
            with suppress(ValueError, TypeError):  # a line that a crash cut off
                target, fields = json.loads(line)
                if target == _target(store):
                    summaries.append(Summary(**fields))
    return summaries


def _target(store: Store) -> str | None:
    return store.server and str(store)


def _path(store: Store) -> Path:
    return store.folder / "logged.jsonl"
