"""Writes records to MLflow. Every step is idempotent, so an interrupted write can be repeated."""

import json
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from schedlab.errors import StoreError
from schedlab.tracking import relocation
from schedlab.tracking.connection import Connection, Refused, connected, first_cause
from schedlab.tracking.mlflow_limits import (
    MAX_NAME,
    is_outage,
    param_batches,
    safe_name,
    safe_names,
    safe_text,
)
from schedlab.tracking.record import TAG, Record, now
from schedlab.tracking.store import Store, as_json, write_atomically

CURVE_POINTS, CURVE_MATRICES = 100, 8
Point = tuple[str, float, int]
"""A metric's name, value and step."""
_uploaded: set[tuple[Store, str]] = set()


def begin(store: Store, record: Record, insist: bool = False) -> None:
    """Creates the MLflow run as RUNNING. A resumed sweep or tuning reuses its earlier parent run."""
    with connected(store, insist) as connection:
        if record.is_parent and (found := _find(connection, record.token)):
            connection.client.update_run(found, "RUNNING")
            connection.client.set_tag(found, f"{TAG}touched", str(now()))
            record.run_id = found
        else:
            record.run_id = _create(connection, record)
        if record.is_parent:
            _log_artifacts(store, connection, record)


def deliver(store: Store, record: Record, recovering: bool = False, insist: bool = False) -> None:
    """Logs an ended record. When `recovering`, its run ids may be stale, and are looked up by token.

    Raises `Refused` if the fault is with this record, and another `StoreError` if it is with MLflow.
    """
    with connected(store, insist) as connection:
        try:
            _deliver(store, connection, record, recovering)
        except Exception as error:
            if is_outage(error):
                raise
            connection.require_experiment(store)
            reason = f"MLflow refused the {record.kind} '{record.name}': {first_cause(error)}."
            with suppress(Exception):  # or else it would stay RUNNING
                connection.client.set_terminated(record.run_id, "FAILED")
                connection.client.set_tag(record.run_id, f"{TAG}error", safe_text(reason))
            raise Refused(reason) from error


def mark_killed(store: Store, run_id: str) -> None:
    with connected(store) as connection:
        connection.client.set_terminated(run_id, "KILLED")


def _deliver(store: Store, connection: Connection, record: Record, recovering: bool) -> None:
    from mlflow.entities import Metric, Param, RunTag

    if recovering and (sweep := record.tags.get("sweep")):
        record.parent_id = _find(connection, sweep)
    if recovering or record.run_id is None:
        record.run_id = _find(connection, record.token) or _create(connection, record)
    if recovering and f"{TAG}error" in connection.client.get_run(record.run_id).data.tags:
        connection.client.delete_tag(record.run_id, f"{TAG}error")  # that of an earlier refusal
    if record.result is not None:
        record.result["run_id"] = record.run_id
        _update_output(record)
    if store.server and (digest := record.tags.get("input")):
        _upload_input(store, connection, digest)
    _log_artifacts(store, connection, record)
    points = [*_metrics(record.result or {}), *((name, value, 0) for name, value in record.metrics.items())]
    metric_names = safe_names(name for name, _, _ in points)
    first, *others = param_batches(record.params)
    connection.client.log_batch(
        record.run_id,
        [Metric(metric_names[name], value, record.ended or now(), step) for name, value, step in points],
        [Param(*each) for each in first.items()],
        [RunTag(name, safe_text(value)) for name, value in _final_tags(record).items() if value],
    )
    for batch in others:
        connection.client.log_batch(record.run_id, params=[Param(*each) for each in batch.items()])
    if datasets := _dataset_inputs(record):
        connection.client.log_inputs(record.run_id, datasets)
    connection.client.set_terminated(record.run_id, record.state, record.ended)


def _final_tags(record: Record) -> dict[str, str | None]:
    result = record.result or {}
    own = {"status": result.get("status"), "yardstick": result.get("yardstick"), "error": record.error}
    if (result.get("score") or {}).get("maximise"):
        own["maximise"] = "true"
    if any("completion" in job for job in result.get("jobs", {}).values()):
        own["fuzzy"] = "true"
    return {f"{TAG}{name}": value for name, value in own.items()} | {"mlflow.parentRunId": record.parent_id}


def _find(connection: Connection, token: str) -> str | None:
    found = connection.client.search_runs(
        [connection.experiment_id], f"tags.`{TAG}token` = '{token}'", max_results=1
    )
    return found[0].info.run_id if found else None


def _create(connection: Connection, record: Record) -> str:
    tags = {safe_name(f"{TAG}{name}"): safe_text(value) for name, value in record.own_tags().items()}
    tags |= {f"version.{name}": value for name, value in record.about.get("versions", {}).items()}
    if record.parent_id:
        tags["mlflow.parentRunId"] = record.parent_id
    name = safe_text(record.name)[:MAX_NAME]
    return str(connection.client.create_run(connection.experiment_id, record.started, tags, name).info.run_id)


def _log_artifacts(store: Store, connection: Connection, record: Record) -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "run.json").write_bytes(as_json(record.about))
        if "config" in record.about:
            Path(folder, "config.yaml").write_text(yaml.safe_dump(record.about["config"], sort_keys=False))
        if record.result is not None:
            Path(folder, "result.json").write_bytes(as_json(record.result))
        if record.output and record.tags.get("report"):
            with suppress(OSError):
                shutil.copy(Path(record.output, "report.html"), folder)
        connection.client.log_artifacts(record.run_id, folder)
    if store.server is None and record.run_id:
        relocation.keep_spare(store, record.run_id)


def _update_output(record: Record) -> None:
    """Gives result.json its run id. Writes the file, too, if the run was killed just before it could."""
    if record.output and record.result and (path := Path(record.output, "result.json")).parent.exists():
        with suppress(OSError, ValueError, StoreError):
            on_disk = json.loads(path.read_bytes()) if path.exists() else None
            if on_disk != record.result and on_disk in (None, record.result | {"run_id": None}):
                write_atomically(path, as_json(record.result))


def _upload_input(store: Store, connection: Connection, digest: str) -> None:
    if (store, digest) not in _uploaded:
        shared = connection.shared_artifacts()
        there = {Path(each.path).name: each.file_size for each in shared.list_artifacts(f"inputs/{digest}")}
        for path in store.input_folder(digest).glob("[!.]*"):
            if there.get(path.name) != path.stat().st_size:
                shared.log_artifact(str(path), f"inputs/{digest}")
        _uploaded.add((store, digest))


def _dataset_inputs(record: Record) -> list[Any]:
    """A run's data as an MLflow dataset, for the Dataset column of its UI. Empty for a sweep."""
    from mlflow.entities import Dataset, DatasetInput

    name = record.tags.get("dataset") or record.tags.get("instance")
    if not name or "instance_id" not in record.tags:
        return []
    path = record.about.get("input", {}).get("path")
    kind, source = (
        ("local", {"uri": path}) if path else ("code", {"tags": {"data": record.params.get("data")}})
    )
    dataset = Dataset(safe_text(name)[:MAX_NAME], record.tags["instance_id"], kind, json.dumps(source))
    return [DatasetInput(dataset, [])]


def _metrics(result: Mapping[str, Any]) -> Iterator[Point]:
    """The metrics in the content of result.json. Only finite numbers count: a plugin may report anything."""
    values = {name: result.get(name) for name in ("objective", "bound", "seconds", "iterations")}
    values |= {name: value for name, value in result.get("objectives", {}).items() if name not in values}
    if jobs := result.get("jobs"):
        since = result.get("details", {}).get("replan", {}).get("now", -1)
        still_open = {row["job"] for row in result.get("schedule", ()) if row["end"] > since} & jobs.keys()
        values.setdefault("late_orders", sum(bool(jobs[job].get("tardiness")) for job in still_open))
    if curve := [(seconds, value) for seconds, _, value in result.get("curve") or () if _is_number(value)]:
        values["seconds_to_best"] = curve[-1][0]
        # The step is in microseconds, since not every solver counts iterations.
        yield from _curve("best_so_far", [(round(seconds * 1e6), value) for seconds, value in curve])
    if matrices := result.get("weights", {}).get("matrices"):
        values["consistency_ratio"] = max(_numbers(matrices, "consistency_ratio"), default=0.0)
        values["G"] = min(_numbers(matrices, "G"), default=None)
        for each in matrices[:CURVE_MATRICES]:
            if isinstance(convergence := each.get("convergence"), list):
                yield from _curve(f"weighting.{each.get('name')}", list(enumerate(convergence)))
    numbers: dict[str, Any] = {name: value for name, value in values.items() if _is_number(value)}
    yield from ((name, float(value), 0) for name, value in numbers.items())


def _curve(name: str, points: Sequence[tuple[int, Any]]) -> Iterator[Point]:
    """Evenly thinned, with the last point kept."""
    kept = points[::-1][:: 1 + len(points) // CURVE_POINTS][::-1]
    return ((name, float(value), step) for step, value in kept if _is_number(value))


def _numbers(matrices: Sequence[Mapping[str, Any]], key: str) -> list[float]:
    return [each[key] for each in matrices if _is_number(each.get(key))]


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and abs(value) <= sys.float_info.max
