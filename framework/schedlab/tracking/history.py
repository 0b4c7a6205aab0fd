"""The history of stored runs: filters, rows for tables, and the public `history` and `load`."""

import json
import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from schedlab.errors import InputError, StoreError, suggestion
from schedlab.solving.result import Result
from schedlab.tracking import journal, relocation
from schedlab.tracking.mlflow_limits import safe_name
from schedlab.tracking.record import as_text
from schedlab.tracking.store import Store
from schedlab.tracking.stored import StoredRun, find, members, read_all, released
from schedlab.tracking.yardsticks import StoredYardsticks

if TYPE_CHECKING:
    import pandas as pd

STATUSES = ("optimal", "feasible", "infeasible", "unknown", "finished", "failed", "killed", "running")
COLUMNS = (
    "run_id",
    "name",
    "status",
    "state",
    "objective",
    "started",
    "sweep",
    "instance",
    "yardstick",
    "error",
)


def history(
    where: Mapping[str, Any] | None = None,
    *,
    sweep: str | None = None,
    status: str | None = None,
    since: str | None = None,
    until: str | None = None,
    store: str | os.PathLike[str] | None = None,
) -> "pd.DataFrame":
    """The stored runs, newest first, with a column per metric and config key.

    `where` maps config keys to a value, as in `{"experiment": "textile", "solver": "ga"}`.
    """
    import pandas as pd

    runs = everything(Store.current(store))
    wanted = {key: as_text(value) for key, value in (where or {}).items()}
    listed = rows(select(runs, wanted, [sweep] if sweep else [], status, since, until), runs)
    frame = pd.DataFrame(listed, columns=None if listed else COLUMNS)
    return frame.assign(started=pd.to_datetime(frame["started"]))


def load(run: str, *, store: str | os.PathLike[str] | None = None) -> Result:
    """A stored run's result, by its id or the start of it, or "latest"."""
    return find(everything(Store.current(store)), run).result()


def everything(store: Store) -> list[StoredRun]:
    """All runs and sweeps, newest first. It first logs what dead processes left in the journal."""
    relocation.settle(store)
    with suppress(StoreError, OSError):
        journal.recover(store)
    in_progress = []
    with suppress(OSError):  # the folder may be read-only
        running = (each for each in journal.pending(store) if (each.kind, each.state) == ("run", "RUNNING"))
        in_progress = [record for record in running if journal.is_live(store, record)]
    runs = read_all(store)
    logged = {run.tags["token"] for run in runs} if in_progress else ()
    unlogged = [  # a run that MLflow doesn't have yet goes by its token
        StoredRun(store, each.token, each.name, each.state, each.started, each.params, each.own_tags())
        for each in in_progress
        if each.token not in logged
    ]
    return [run for run in (*unlogged, *runs) if run.tags["kind"] in ("run", "sweep")]


def select(
    runs: list[StoredRun],
    where: Mapping[str, str],
    sweeps: Sequence[str] = (),
    status: str | None = None,
    since: str | None = None,
    until: str | None = None,
) -> list[StoredRun]:
    """The runs that pass all filters. A value in `where` may list alternatives, as in `ga,sa`."""
    chosen = [run for run in runs if run.tags["kind"] == "run"]
    known = {key for run in chosen for key in run.params}
    if sweeps:
        inside = {run for sweep in sweeps for run in members(runs, find(runs, sweep, "sweep"))}
        chosen = [run for run in chosen if run in inside]
    for typed, text in where.items():
        key = typed if typed in known else safe_name(typed.replace("/", "."))
        if key not in known and known:
            raise InputError(f"No run has the config key '{typed}'. {suggestion(key, sorted(known))}")
        options = {_normalised(option) for option in (text, *text.split(","))}
        chosen = [run for run in chosen if key in run.params and _normalised(run.params[key]) in options]
    if status:
        for word in (words := status.lower().split(",")):
            if word not in STATUSES:
                raise InputError(f"Unknown status '{word}'. {suggestion(word, STATUSES)}")
        chosen = [run for run in chosen if run.status.lower() in words or run.state.lower() in words]
    first, last = _timestamp(since, end=False), _timestamp(until, end=True)
    return [run for run in chosen if (first or 0) <= run.started and (last is None or run.started < last)]


def rows(chosen: list[StoredRun], runs: list[StoredRun]) -> list[dict[str, Any]]:
    parents = {run.tags["token"]: run.run_id for run in runs if run.tags["kind"] == "sweep"}
    values: dict[str, Any] = {}
    listed, in_force = [], released(runs)
    for run in chosen:
        started = datetime.fromtimestamp(run.started / 1000).isoformat(timespec="seconds")
        row = dict(
            zip(COLUMNS, (run.run_id, run.name, run.status, run.state, run.metrics.get("objective"), started))
        )
        row |= {"sweep": parents.get(run.tags.get("sweep", ""))} | {
            name: run.tags.get(name) for name in COLUMNS[7:]
        }
        row |= {
            name: value for name, value in run.metrics.items() if name != "best_so_far" and "." not in name
        }
        row |= {"released": run is in_force} if in_force else {}
        for key, text in run.params.items():
            row.setdefault(key, values[text] if text in values else values.setdefault(text, _parsed(text)))
        listed.append(row)
    return listed


def best_per_instance(runs: list[StoredRun]) -> list[StoredRun]:
    """One run for each instance and yardstick, since objectives on different yardsticks can't be compared."""
    yardsticks = StoredYardsticks()

    def rank(run: StoredRun) -> tuple[Any, ...]:
        levels = [round(level, 9) for level in yardsticks.key(run)]
        return levels, run.status != "optimal", run.metrics.get("seconds_to_best", 0)

    groups = defaultdict(list)
    for run in runs:
        if run.cost is not None:
            groups[run.tags["instance_id"], yardsticks.fingerprint(run)].append(run)
    best = {min(group, key=rank) for group in groups.values()}
    return [run for run in runs if run in best]


def _parsed(text: str) -> Any:
    try:
        return json.loads(text, parse_constant=str)
    except ValueError:
        return text


def _normalised(text: str) -> str:
    """0.50 and 0.5 are one value."""
    return as_text(_parsed(text.strip()))


def _timestamp(text: str | None, end: bool) -> float | None:
    """A date or time in milliseconds. As an `end`, a bare date includes the whole of its day."""
    if text is None:
        return None
    try:
        moment = datetime.fromisoformat(text)
        return (moment + timedelta(days=end and len(text) <= 10)).timestamp() * 1000
    except (ValueError, OverflowError):
        raise InputError(f"'{text}' is not a date such as 2026-03-25 or 2026-03-25T14:30.") from None
