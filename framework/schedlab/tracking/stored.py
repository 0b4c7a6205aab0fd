"""Reads stored runs. The embedded database is read directly, which is far quicker than importing MLflow."""

import json
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from schedlab.errors import InputError, StoreError, listing
from schedlab.solving.result import Result
from schedlab.tables.source import Source
from schedlab.tracking import mlflow_internals, relocation
from schedlab.tracking.connection import BUSY_SECONDS, Connection, causes, connected, deleted_experiment
from schedlab.tracking.record import TAG
from schedlab.tracking.store import Store

PAGE, SMALLEST_PAGE = 1000, 100


@dataclass(frozen=True, eq=False)
class StoredRun:
    """A run or a sweep. `tags` are schedlab's own, without their prefix."""

    store: Store
    run_id: str
    name: str
    state: str
    started: int
    params: dict[str, str] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)

    @property
    def status(self) -> str:
        """The result's status if the run finished, and otherwise FAILED, KILLED or RUNNING."""
        return self.tags.get("status", self.state) if self.state == "FINISHED" else self.state

    @property
    def cost(self) -> float | None:
        """The objective, signed so that smaller is better."""
        value = self.metrics.get("objective")
        return -value if value is not None and "maximise" in self.tags else value

    @property
    def solver(self) -> str | None:
        """The solver plugin's name, also if a preset chose it."""
        return self.params.get("solver.name", self.params.get("solver"))

    @property
    def stream_per_instance(self) -> bool:
        """False for runs of version 1.1.0 or older, whose solver had the same seed on every instance."""
        return "stream" in self.tags

    def about(self) -> dict[str, Any]:
        return dict(json.loads(self._artifact("run.json")))

    def result(self) -> Result:
        if "status" not in self.tags:
            reason = self.tags.get("error", "")
            raise InputError(f"Run {self.run_id[:8]} is {self.state} and has no result. {reason}".strip())
        return Result.from_dict(json.loads(self._artifact("result.json")))

    def source(self) -> Source | None:
        """The stored copy of the input."""
        if (described := self.about().get("input")) is None:
            return None
        files = {
            name: self._artifact(f"inputs/{described['digest']}/{name}", shared=True)
            for name in described["files"]
        }
        source = Source(described["path"], files, described["folder"])
        if source.digest != described["digest"]:
            raise StoreError(f"The stored input of run {self.run_id[:8]} has been changed since.")
        return source

    def _artifact(self, name: str, shared: bool = False) -> bytes:
        if self.store.server is None:
            path = (self.store.artifacts if shared else self.store.run_folder(self.run_id)) / name
            if not shared and not path.exists():
                relocation.restore(self.store, self.run_id)
            try:
                return path.read_bytes()
            except OSError as error:
                raise StoreError(f"Can't read {path}: {error.strerror}.") from None
        with connected(self.store, insist=True) as connection, tempfile.TemporaryDirectory() as folder:
            if shared:
                return Path(connection.shared_artifacts().download_artifacts(name, folder)).read_bytes()
            return Path(connection.client.download_artifacts(self.run_id, name, folder)).read_bytes()


def read_all(store: Store, keys: Iterable[str] | None = None) -> list[StoredRun]:
    """Every record of any kind, the newest first. With `keys`, runs with other keys may be left out."""
    runs = _from_server(store) if store.server else _from_database(store, keys)
    return sorted((run for run in runs if "kind" in run.tags), key=lambda run: -run.started)


def find(runs: list[StoredRun], prefix: str, kind: str = "run") -> StoredRun:
    """The run or sweep whose id starts with `prefix`, or the newest plan of that name.

    "latest" is the one that ran last, and "released" the plan that the shop floor follows.
    """
    candidates = [run for run in runs if run.tags["kind"] == kind]
    if prefix == "latest" and candidates:
        return max(candidates, key=lambda run: int(run.tags["touched"]))
    if prefix == "released":
        if (plan := released(candidates)) is None:
            raise InputError("No plan is released yet. `schedlab release RUN` marks one.")
        return plan
    if named := [run for run in candidates if "named" in run.tags and run.name == prefix]:
        return max(named, key=lambda run: run.started)
    found = [run for run in candidates if run.run_id.startswith(prefix.lower())]
    if len(found) > 1:
        raise InputError(
            f"'{prefix}' could be any of the {kind}s {listing(run.run_id[:12] for run in found)}."
        )
    if not found:
        lister = "schedlab history --sweeps" if kind == "sweep" else "schedlab history"
        raise InputError(
            f"There is no {kind} '{prefix}'. `{lister}` lists them."
            if candidates
            else f"The store has no {kind}s yet."
        )
    return found[0]


def released(runs: list[StoredRun]) -> StoredRun | None:
    """The plan that was released last."""
    marked = (run for run in runs if "released" in run.tags)
    return max(marked, key=lambda run: int(run.tags["released"]), default=None)


def members(runs: list[StoredRun], sweep: StoredRun) -> list[StoredRun]:
    """A sweep's own runs and those that it reused. An attempt that a later one replaced is left out."""
    reused = set(sweep.about()["reused"])
    own = [run for run in runs if run.tags.get("sweep") == sweep.tags["token"] or run.tags["token"] in reused]
    return latest_attempts(own)


def latest_attempts(runs: list[StoredRun]) -> list[StoredRun]:
    """Of the runs with one and the same config and input, the last that finished, or else the last."""
    chosen = {
        run.tags["key"]: run for run in sorted(runs, key=lambda run: (run.state == "FINISHED", run.started))
    }
    return sorted(chosen.values(), key=lambda run: -run.started)


def _from_database(store: Store, keys: Iterable[str] | None) -> list[StoredRun]:
    if not store.is_created:
        return []
    try:
        rows = mlflow_internals.read_runs(store, keys, BUSY_SECONDS)
        deleted = None if rows else mlflow_internals.deleted_experiment_id(store, BUSY_SECONDS)
    except sqlite3.Error as error:
        raise StoreError(f"Can't read {store.database}: {error}.") from None
    if deleted is not None:
        raise StoreError(deleted_experiment(store, deleted))
    return [StoredRun(store, *row) for row in rows]


def _from_server(store: Store) -> list[StoredRun]:
    runs = {}
    with connected(store, insist=True) as connection:
        for run in _search(connection):
            own = {key: value for key, value in run.data.tags.items() if key.startswith(TAG)}
            tags = {key.removeprefix(TAG): value for key, value in own.items()}
            info = run.info.run_id, run.info.run_name, run.info.status, run.info.start_time
            runs[run.info.run_id] = StoredRun(store, *info, run.data.params, tags, run.data.metrics)
        if not runs:
            connection.require_experiment(store)
    return list(runs.values())


def _search(connection: Connection) -> Iterator[Any]:
    """Every run, some of them twice.

    MLflow's pages are offsets, which shift while others add or delete runs. So each page is asked for
    by its first start time. A page that takes the server too long is asked for again, smaller.
    """
    size, since, token = PAGE, 0, None
    while True:
        try:
            page = connection.client.search_runs(
                [connection.experiment_id],
                f"attributes.start_time >= {since}",
                max_results=size,
                order_by=["attributes.start_time ASC"],
                page_token=token,
            )
        except Exception as error:
            if size < SMALLEST_PAGE or not any(isinstance(each, TimeoutError) for each in causes(error)):
                raise
            size //= 5
            continue
        yield from page
        if not page or not page.token:
            return
        last = page[-1].info.start_time
        since, token = (last, None) if last > since else (since, page.token)
