"""All that schedlab uses of MLflow's private parts: the tables of its database, and three functions.

The tables are read directly, since that takes a hundredth of the time that importing MLflow does.
Only `relocate` writes to them, since MLflow has no call that changes where a run's artifacts are.
"""

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlparse

from schedlab.tracking.record import TAG
from schedlab.tracking.store import EXPERIMENT, Store

# An experiment is ours by its name or, if it was renamed, by its runs.
_OURS = f"""(name = '{EXPERIMENT}' OR EXISTS (
    SELECT 1 FROM runs JOIN tags USING (run_uuid)
    WHERE runs.experiment_id = experiments.experiment_id AND key = '{TAG}kind'))"""
_COLUMNS_TO_RELOCATE = {
    "experiments": {"experiment_id", "artifact_location"},
    "runs": {"experiment_id", "run_uuid", "artifact_uri"},
}


class Row(NamedTuple):
    """One run in the database. `tags` are schedlab's own, without their prefix."""

    run_id: str
    name: str
    state: str
    started: int
    params: dict[str, str]
    tags: dict[str, str]
    metrics: dict[str, float]


@contextmanager
def reading(path: Path, wait: float) -> Iterator[sqlite3.Connection]:
    """A read-only connection, which waits up to `wait` seconds for a lock.

    With SQLite's `mode=ro`, it could not roll back the transaction of a killed process, and so could not
    read that database at all. `query_only` allows the rollback, and refuses every write.
    """
    with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=rw", timeout=wait, uri=True)) as database:
        database.execute("PRAGMA query_only = ON")
        yield database


def copy_database(source: Path, target: Path, wait: float) -> None:
    with reading(source, wait) as database, closing(sqlite3.connect(target, timeout=wait)) as copy:
        database.backup(copy)


def read_runs(store: Store, keys: Iterable[str] | None, wait: float) -> list[Row]:
    """The runs that are not deleted; with `keys`, only those that have one of these run keys."""
    only, arguments = "", []
    if keys is not None:
        only = (
            " AND run_uuid IN (SELECT run_uuid FROM tags "
            f"WHERE key = '{TAG}key' AND value IN (SELECT value FROM json_each(?)))"
        )
        arguments = [json.dumps(list(keys))]
    with reading(store.database, wait) as database:
        database.execute("BEGIN")
        query = f"SELECT run_uuid, name, status, start_time FROM runs WHERE lifecycle_stage = 'active'{only}"
        runs = {
            run_id: Row(run_id, name, state, started, {}, {}, {})
            for run_id, name, state, started in database.execute(query, arguments)
        }
        for table, part in (("tags", "tags"), ("params", "params"), ("latest_metrics", "metrics")):
            wanted, prefix = (f"key LIKE '{TAG}%'", TAG) if table == "tags" else ("true", "")
            query = f"SELECT run_uuid, key, value FROM {table} WHERE {wanted}{only}"
            for run_id, key, value in database.execute(query, arguments).fetchall() if runs else ():
                if run_id in runs:
                    getattr(runs[run_id], part)[key.removeprefix(prefix)] = value
    return [run for run in runs.values() if "kind" in run.tags]


def run_ids(store: Store, wait: float) -> set[str]:
    """The ids of all runs, including deleted ones until `mlflow gc` removes them."""
    with reading(store.database, wait) as database:
        return {run_id for (run_id,) in database.execute("SELECT run_uuid FROM runs")}


def deleted_experiment_id(store: Store, wait: float) -> str | None:
    """The experiment to restore, if there is no other to log to."""
    query = f"SELECT experiment_id, lifecycle_stage FROM experiments WHERE {_OURS} ORDER BY name != ?, 2"
    with reading(store.database, wait) as database:
        found = database.execute(query, [EXPERIMENT]).fetchone()
    return str(found[0]) if found and found[1] != "active" else None


def relocate(store: Store, wait: float) -> None:
    """Corrects MLflow's absolute artifact paths if the folder was moved or copied, and otherwise only reads.

    It checks the columns, backs the database up, and then changes all paths in one transaction.
    """
    with reading(store.database, wait) as database:
        if not _moved_experiments(store, database):
            return
    with closing(sqlite3.connect(store.database, timeout=wait)) as database, database:
        database.execute("BEGIN IMMEDIATE")
        if not (moved := _moved_experiments(store, database)):  # another process was quicker
            return
        for table, columns in _COLUMNS_TO_RELOCATE.items():
            if not columns <= {name for _, name, *_ in database.execute(f"PRAGMA table_info({table})")}:
                raise sqlite3.DatabaseError(
                    f"the folder has moved, but its table {table} has unknown columns"
                )
        backup = store.folder / "mlflow-moved.backup.db"
        backup.unlink(missing_ok=True)
        copy_database(store.database, backup, wait)
        changes = [(store.artifacts.as_uri(), experiment_id) for experiment_id in moved]
        database.executemany("UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?", changes)
        database.executemany(
            "UPDATE runs SET artifact_uri = ? || '/' || run_uuid || '/artifacts' "
            "WHERE experiment_id = ? AND artifact_uri LIKE 'file:%'",
            changes,
        )


def _moved_experiments(store: Store, database: sqlite3.Connection) -> list[int]:
    """Those that point at the artifacts of another store folder. A link to this one is no move."""
    query = (
        "SELECT experiment_id, artifact_location FROM experiments "
        f"WHERE artifact_location != ? AND artifact_location LIKE 'file:%/artifacts' AND {_OURS}"
    )
    here = os.path.realpath(store.artifacts)
    return [
        experiment_id
        for experiment_id, location in database.execute(query, [store.artifacts.as_uri()]).fetchall()
        if os.path.realpath(unquote(urlparse(location).path)) != here
    ]


def schema_revision(path: Path, wait: float) -> str:
    with reading(path, wait) as database:
        return str(database.execute("SELECT version_num FROM alembic_version").fetchone()[0])


def latest_schema_revision() -> str:
    from mlflow.store.db.utils import _get_latest_schema_revision

    return str(_get_latest_schema_revision())


def import_database_code() -> None:
    """MLflow would import this when it first opens a database."""
    import_module("mlflow.store.tracking.sqlalchemy_store")


def artifact_repository(location: str, tracking_uri: str) -> Any:
    """MLflow's client reaches only a run's artifacts, and inputs are stored once for all runs."""
    from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

    return get_artifact_repository(location, tracking_uri=tracking_uri)
