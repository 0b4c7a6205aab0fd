"""Opens MLflow: creates and migrates the embedded database, and never waits long."""

import gc
import logging
import os
import shlex
import sqlite3
import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

from filelock import FileLock

from schedlab.errors import InputError, StoreError
from schedlab.tracking import mlflow_internals
from schedlab.tracking.record import TAG
from schedlab.tracking.store import EXPERIMENT, Store, writing

log = logging.getLogger("schedlab")
BUSY_SECONDS = 8
RETRY_SECONDS = 20
"""After a failure, MLflow is left alone for this long, so that a sweep doesn't wait on every run."""
ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_DISABLE_AGENT_HINT": "true",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_LOGGING_LEVEL": "CRITICAL",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "10",
}


class Refused(StoreError):
    """MLflow works, but won't take one record."""


@dataclass(frozen=True)
class Connection:
    client: Any
    experiment_id: str
    artifact_location: str

    def shared_artifacts(self) -> Any:
        """The experiment's own artifacts, beside those of its runs."""
        return mlflow_internals.artifact_repository(self.artifact_location, self.client.tracking_uri)

    def require_experiment(self, store: Store) -> None:
        """Raises if MLflow doesn't answer, or the experiment has been deleted since it was opened."""
        if self.client.get_experiment(self.experiment_id).lifecycle_stage != "active":
            raise StoreError(deleted_experiment(store, self.experiment_id))


_open: dict[Store, Connection] = {}
_failed: dict[Store, tuple[float, str]] = {}


@contextmanager
def connected(store: Store, insist: bool = False) -> Iterator[Connection]:
    """A connection. Errors in the block become `StoreError`. `insist` tries even right after a failure."""
    when, reason = _failed.get(store, (-RETRY_SECONDS, ""))
    if reason and not insist and time.monotonic() < when + RETRY_SECONDS:
        raise StoreError(reason)
    try:
        with warnings.catch_warnings(action="ignore"):
            if store.server is None and store.database.exists():
                # MLflow would wait and retry for minutes on a locked database.
                with closing(sqlite3.connect(store.database, timeout=BUSY_SECONDS)) as database:
                    database.execute("BEGIN EXCLUSIVE")
            if store not in _open:
                _open[store] = _connect(store) if store.server else _open_folder(store)
            yield _open[store]
    except (InputError, Refused):
        raise
    except Exception as error:  # MLflow passes on the errors of requests, SQLAlchemy and the file system
        reason = (
            str(error)
            if isinstance(error, StoreError)
            else f"MLflow at {store} can't be used: {first_cause(error)}."
        )
        _failed[store] = time.monotonic(), reason
        if isinstance(error, StoreError):  # such as a deleted experiment, which the next try looks up anew
            _open.pop(store, None)
        raise StoreError(reason) from error
    _failed.pop(store, None)


def deleted_experiment(store: Store, experiment_id: str) -> str:
    """The message with the command that restores it. Without the URI, that would start a new database."""
    uri = str(store) if store.server else store.uri
    command = [sys.executable, "-m", "mlflow", "experiments", "restore", "-x", str(experiment_id)]
    return (
        "The experiment with schedlab's runs was deleted in MLflow. This brings it back: "
        f"`MLFLOW_DISABLE_TELEMETRY=true MLFLOW_TRACKING_URI={shlex.quote(uri)} {shlex.join(command)}`."
    )


def causes(error: BaseException) -> list[BaseException]:
    """An error and all that led to it, the first cause last."""
    deeper = error.__cause__ or error.__context__
    return [error, *causes(deeper)] if deeper else [error]


def first_cause(error: BaseException) -> str:
    first = causes(error)[-1]
    return (str(first) or type(first).__name__).splitlines()[0][:200].rstrip(".")


@cache
def import_mlflow(embedded: bool) -> Any:
    """Imports MLflow and freezes its many objects, so that no garbage collection over them slows a search."""
    for name, value in ENVIRONMENT.items():
        os.environ.setdefault(name, value)
    collecting = gc.isenabled()
    gc.disable()
    try:
        import mlflow

        if embedded:  # here, and not later while other processes wait for the lock
            mlflow_internals.import_database_code()
        gc.freeze()
    finally:
        if collecting:
            gc.enable()
    return mlflow


def _connect(store: Store) -> Connection:
    mlflow = import_mlflow(store.server is None)
    client = mlflow.MlflowClient(store.uri, store.uri)
    if (experiment := client.get_experiment_by_name(EXPERIMENT) or _renamed_experiment(client)) is None:
        try:
            location = None if store.uri.startswith("http") else store.artifacts.as_uri()
            # The tag makes the UI open on the runs, and not on its pages for language models.
            client.create_experiment(
                EXPERIMENT, location, {"mlflow.experimentKind": "custom_model_development"}
            )
        except mlflow.MlflowException as error:
            if error.error_code != "RESOURCE_ALREADY_EXISTS":  # another process was quicker
                raise
        experiment = client.get_experiment_by_name(EXPERIMENT)
    if experiment.lifecycle_stage != "active":
        raise StoreError(deleted_experiment(store, experiment.experiment_id))
    return Connection(client, experiment.experiment_id, experiment.artifact_location)


def _renamed_experiment(client: Any) -> Any:
    """The experiment that has schedlab's runs, whatever it is called now. An active one is preferred."""
    from mlflow.entities import ViewType

    for view in (ViewType.ACTIVE_ONLY, ViewType.DELETED_ONLY):
        token = None
        while True:
            page = client.search_experiments(view, max_results=500, page_token=token)
            ids = [each.experiment_id for each in page]
            if ids and (runs := client.search_runs(ids, f"tags.`{TAG}kind` != ''", view, max_results=1)):
                return client.get_experiment(runs[0].info.experiment_id)
            if not (token := page.token):
                break
    return None


def _open_folder(store: Store) -> Connection:
    """Creates or upgrades the embedded database. Without the lock, two processes would corrupt it."""
    import_mlflow(True)
    marker = store.folder / "creating"
    with writing(store.folder):
        store.folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(store.folder / "mlflow.lock").acquire()
    with lock:
        if not store.is_created:
            # A creation that was killed leaves half a schema, and the marker says that it holds no runs.
            with writing(store.folder):
                marker.touch()
                for leftover in store.folder.glob("mlflow.db*"):
                    leftover.unlink()
        else:
            _migrate(store)
            mlflow_internals.relocate(store, BUSY_SECONDS)
        connection = _connect(store)
        marker.unlink(missing_ok=True)
        return connection


def _migrate(store: Store) -> None:
    """Upgrades a copy of an older schema, and keeps the original as a backup."""
    found = mlflow_internals.schema_revision(store.database, BUSY_SECONDS)
    if found == mlflow_internals.latest_schema_revision():
        return
    copy, backup = Store(store.folder / "migrating"), store.folder / f"mlflow-{found}.backup.db"
    copy.folder.mkdir(exist_ok=True)
    for path in (backup, copy.database):
        mlflow_internals.copy_database(store.database, path, BUSY_SECONDS)
    upgrade = subprocess.run([sys.executable, "-m", "mlflow", "db", "upgrade", copy.uri], capture_output=True)
    if upgrade.returncode == 0:
        mlflow_internals.copy_database(copy.database, store.database, BUSY_SECONDS)
    copy.database.unlink()
    copy.folder.rmdir()
    if upgrade.returncode:
        backup.unlink()
        raise StoreError(
            f"{store.database} has the schema {found}, which this MLflow can't upgrade. "
            "If a newer MLflow wrote it, run: pip install --upgrade mlflow. "
            f"To see the cause, run: mlflow db upgrade {store.uri}"
        )
    log.warning(f"Upgraded the store to this MLflow's schema. The old database is kept as {backup}.")
