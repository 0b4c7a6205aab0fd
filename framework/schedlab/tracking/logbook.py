"""Writes records to MLflow. Every step can be repeated, so a delivery that was cut off is made again."""

import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import yaml

from schedlab.errors import StoreError
from schedlab.tracking.connection import Connection, connected
from schedlab.tracking.record import TAG, Record, now
from schedlab.tracking.store import Store, as_json, write_atomically

CURVE_POINTS = 100
MAX_TEXT = 5000
Item = TypeVar("Item")
_uploaded: set[tuple[Store, str]] = set()


def begin(store: Store, record: Record, insist: bool = False) -> None:
    """Shows a run as RUNNING. A sweep that was typed before gets its earlier parent run back."""
    with connected(store, insist) as connection:
        if record.kind == "sweep" and (found := _find(connection, record.token)):
            connection.client.update_run(found, "RUNNING")
            connection.client.set_tag(found, f"{TAG}touched", str(now()))
            record.run_id = found
        else:
            record.run_id = _create(connection, record)
        if record.kind == "sweep":
            _log_artifacts(connection, record)


def deliver(store: Store, record: Record, recovering: bool = False, insist: bool = False) -> None:
    """Logs an ended record. When `recovering`, its ids are looked up and not trusted."""
    with connected(store, insist) as connection:
        from mlflow.entities import Metric, Param, RunTag

        if recovering and (sweep := record.tags.get("sweep")):
            record.parent_id = _find(connection, sweep)
        if recovering or record.run_id is None:
            record.run_id = _find(connection, record.token) or _create(connection, record)
        if record.result is not None and record.result["run_id"] != record.run_id:
            record.result["run_id"] = record.run_id
            _update_output(record)
        if store.server and (digest := record.tags.get("input")):
            _upload_input(store, connection, digest)
        _log_artifacts(connection, record)
        result = record.result or {}
        tags = {f"{TAG}{name}": result.get(name) for name in ("status", "yardstick")}
        tags |= {f"{TAG}error": record.error, "mlflow.parentRunId": record.parent_id if recovering else None}
        tags[f"{TAG}maximise"] = "true" if (result.get("score") or {}).get("maximise") else None
        tags[f"{TAG}fuzzy"] = (
            "true" if any("completion" in job for job in result.get("jobs", {}).values()) else None
        )
        connection.client.log_batch(
            record.run_id,
            [Metric(_name(name), value, record.ended, step) for name, value, step in _metrics(result)],
            [Param(_name(name), _text(value)) for name, value in record.params.items()],
            [RunTag(name, _text(value)) for name, value in tags.items() if value],
        )
        connection.client.set_terminated(record.run_id, record.state, record.ended)


def mark_killed(store: Store, run_id: str) -> None:
    with connected(store) as connection:
        connection.client.set_terminated(run_id, "KILLED")


def _find(connection: Connection, token: str) -> str | None:
    found = connection.client.search_runs(
        [connection.experiment_id], f"tags.`{TAG}token` = '{token}'", max_results=1
    )
    return found[0].info.run_id if found else None


def _create(connection: Connection, record: Record) -> str:
    own = record.tags | {"token": record.token, "kind": record.kind, "touched": str(record.started)}
    tags = {f"{TAG}{name}": _text(value) for name, value in own.items()}
    tags |= {f"version.{name}": value for name, value in record.about.get("versions", {}).items()}
    if record.parent_id:
        tags["mlflow.parentRunId"] = record.parent_id
    return str(
        connection.client.create_run(
            connection.experiment_id, record.started, tags, _text(record.name)[:240]
        ).info.run_id
    )


def _log_artifacts(connection: Connection, record: Record) -> None:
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


def _update_output(record: Record) -> None:
    """Gives a result.json that was written while MLflow was away its run id."""
    if record.output and (path := Path(record.output, "result.json")).exists() and record.result:
        with suppress(OSError, StoreError):
            if path.read_bytes() == as_json(record.result | {"run_id": None}):
                write_atomically(path, as_json(record.result))


def _upload_input(store: Store, connection: Connection, digest: str) -> None:
    if (store, digest) not in _uploaded:
        shared = connection.shared_artifacts()
        there = {Path(each.path).name: each.file_size for each in shared.list_artifacts(f"inputs/{digest}")}
        for path in store.input_folder(digest).glob("[!.]*"):
            if there.get(path.name) != path.stat().st_size:
                shared.log_artifact(str(path), f"inputs/{digest}")
        _uploaded.add((store, digest))


def _metrics(result: dict[str, Any]) -> Iterator[tuple[str, float, int]]:
    values = {name: result.get(name) for name in ("objective", "bound", "seconds", "iterations")}
    values |= {name: value for name, value in result.get("objectives", {}).items() if name not in values}
    if curve := result.get("curve"):
        values["seconds_to_best"] = curve[-1][0]
        # The step is in microseconds, since not every solver counts iterations.
        yield from (("best_so_far", value, round(seconds * 1e6)) for seconds, _, value in _thinned(curve))
    if matrices := result.get("weights", {}).get("matrices"):
        values["consistency_ratio"] = max(each.get("consistency_ratio", 0.0) for each in matrices)
        values["G"] = min((each["G"] for each in matrices if "G" in each), default=None)
        for each in matrices[:8]:
            points = _thinned(list(enumerate(each.get("convergence", ()))))
            yield from (
                (f"weighting.{each.get('name')}", value, step) for step, value in points if value is not None
            )
    yield from ((name, value, 0) for name, value in values.items() if value is not None)


def _thinned(points: Sequence[Item]) -> Sequence[Item]:
    return points[::-1][:: 1 + len(points) // CURVE_POINTS][::-1]


def _name(name: str) -> str:
    """MLflow allows few characters in a name."""
    return re.sub(r"[^\w.-]|\.(?=\.)|^\.", "_", name)[:240]


def _text(value: str) -> str:
    return value.encode(errors="replace").decode()[:MAX_TEXT]
