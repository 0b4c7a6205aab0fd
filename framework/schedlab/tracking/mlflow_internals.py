"""All that schedlab uses of MLflow's private parts: the tables of its database, and three functions.

Reading the tables takes a hundredth of the time that importing MLflow does, and nothing public
changes where a run's artifacts are.
"""

import json
import sqlite3
from collections.abc import Iterable
from contextlib import closing
from importlib import import_module
from typing import Any, NamedTuple

from schedlab.tracking.record import TAG
from schedlab.tracking.store import EXPERIMENT, Store

# An experiment is ours by its name or, if it was renamed, by its runs.
_OURS = f"""(name = '{EXPERIMENT}' OR EXISTS (
    SELECT 1 FROM runs JOIN tags USING (run_uuid)
    WHERE runs.experiment_id = experiments.experiment_id AND key = '{TAG}kind'))"""


class Row(NamedTuple):
    """`tags` are schedlab's own, without their prefix."""

    run_id: str
    name: str
    state: str
    started: int
    params: dict[str, str]
    tags: dict[str, str]
    metrics: dict[str, float]


def read_runs(store: Store, keys: Iterable[str] | None, wait: float) -> list[Row]:
    """The runs that are not deleted; with `keys`, only those that have one. `wait` is in seconds."""
    only, arguments = "", []
    if keys is not None:
        only = (
            " AND run_uuid IN (SELECT run_uuid FROM tags "
            f"WHERE key = '{TAG}key' AND value IN (SELECT value FROM json_each(?)))"
        )
        arguments = [json.dumps(list(keys))]
    with closing(sqlite3.connect(store.database, timeout=wait)) as database:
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
    """Of deleted runs too, until `mlflow gc` removes them."""
    with closing(sqlite3.connect(store.database, timeout=wait)) as database:
        return {run_id for (run_id,) in database.execute("SELECT run_uuid FROM runs")}


def deleted_experiment_id(store: Store, wait: float) -> str | None:
    """The experiment to restore, if there is no other to log to."""
    query = f"SELECT experiment_id, lifecycle_stage FROM experiments WHERE {_OURS} ORDER BY name != ?, 2"
    with closing(sqlite3.connect(store.database, timeout=wait)) as database:
        found = database.execute(query, [EXPERIMENT]).fetchone()
    return str(found[0]) if found and found[1] != "active" else None


def relocate(store: Store, wait: float) -> None:
    """MLflow stores absolute paths, which go stale when the folder is moved or copied."""
    here = store.artifacts.as_uri()
    with closing(sqlite3.connect(store.database, timeout=wait)) as database, database:
        query = f"SELECT experiment_id FROM experiments WHERE artifact_location != ? AND {_OURS}"
        for (experiment,) in database.execute(query, [here]).fetchall():
            database.execute(
                "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?", (here, experiment)
            )
            database.execute(
                "UPDATE runs SET artifact_uri = ? || '/' || run_uuid || '/artifacts' WHERE experiment_id = ?",
                (here, experiment),
            )


def schema_revision(database: sqlite3.Connection) -> str:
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
