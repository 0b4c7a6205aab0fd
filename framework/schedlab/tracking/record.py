"""All that is logged about one run or sweep, as plain data."""

import platform
import time
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from typing import Any

PACKAGES = ("schedlab", "numpy", "numba", "scipy", "pulp", "highspy", "cma", "pymoo", "hydra-core", "mlflow")
TAG = "schedlab."


def now() -> int:
    """In milliseconds, as MLflow counts."""
    return int(time.time() * 1000)


@dataclass
class Record:
    """`token` identifies the record before MLflow has given it a `run_id`, so that it is logged only once.

    `state` is MLflow's status. `about` is stored as `run.json`: for a run, what `rerun` needs; for a
    sweep, the keys of its runs and the tokens of those that it reused. `output` is Hydra's folder.
    A `kind` other than "run" and "sweep" is logged like them, but is no part of the history.
    `metrics` are logged beside those of the `result`.
    """

    name: str
    kind: str = "run"
    about: dict[str, Any] = field(default_factory=dict)
    params: dict[str, str] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)
    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    started: int = field(default_factory=now)
    ended: int | None = None
    state: str = "RUNNING"
    error: str | None = None
    result: dict[str, Any] | None = None
    run_id: str | None = None
    parent_id: str | None = None
    output: str | None = None
    server: str | None = None
    metrics: dict[str, float] = field(default_factory=dict)

    @property
    def is_parent(self) -> bool:
        """Whether other records are logged under it."""
        return self.kind in ("sweep", "tuning")

    @property
    def is_finished_run(self) -> bool:
        """Whether a resumed sweep may skip the run with this record's key."""
        return self.kind == "run" and self.state == "FINISHED" and "key" in self.tags

    def own_tags(self) -> dict[str, str]:
        """All of schedlab's tags that are known from the start, without their prefix."""
        return self.tags | {"token": self.token, "kind": self.kind, "touched": str(self.started)}

    def end(self, state: str, error: str | None = None) -> None:
        self.state, self.error, self.ended = state, error, now()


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


@cache
def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in PACKAGES}


def flatten(config: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested keys joined by dots."""
    flat: dict[str, Any] = {}
    for key, value in config.items():
        flat |= flatten(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {f"{prefix}{key}": value}
    return flat


def as_text(value: Any) -> str:
    """A config value as it would be typed."""
    if isinstance(value, list | tuple):
        return f"[{','.join(map(as_text, value))}]"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
