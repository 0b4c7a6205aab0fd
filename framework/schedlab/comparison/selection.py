"""Picks the runs to compare from a store."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from schedlab.tracking.history import everything, select
from schedlab.tracking.store import Store
from schedlab.tracking.stored import StoredRun, find, latest_attempts, members


@dataclass(frozen=True)
class Selection:
    """`stored` are the runs whose proved optima and bounds may serve as references.

    `never_ran` counts the runs that the chosen sweeps planned and never started.
    """

    runs: Sequence[StoredRun]
    stored: Sequence[StoredRun] = ()
    never_ran: int = 0
    title: str = ""


def select_runs(
    store: Store,
    sweeps: Sequence[str] = (),
    where: Mapping[str, str] | None = None,
    since: str | None = None,
    until: str | None = None,
) -> Selection:
    """The runs of `sweeps` that pass the filters. With no sweep and no filter, those of the latest sweep."""
    stored, where = everything(store), where or {}
    if not (sweeps or where or since or until):
        sweeps = ["latest"]
    parents = [find(stored, name, "sweep") for name in sweeps]
    runs = latest_attempts(select(stored, where, sweeps, None, since, until))
    never_ran = sum(
        len({*parent.about()["keys"]} - {run.tags["key"] for run in members(stored, parent)})
        for parent in parents
    )
    names = [*(parent.name for parent in parents), *(f"{key}={value}" for key, value in where.items())]
    return Selection(runs, stored, never_ran, " and ".join(names) or "by date")
