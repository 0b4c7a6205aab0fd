"""Finds the runs of a sweep that have finished before."""

import logging
import time
from collections.abc import Collection
from contextlib import suppress

from schedlab.errors import StoreError
from schedlab.tracking import journal
from schedlab.tracking.record import Record, Summary
from schedlab.tracking.store import Store
from schedlab.tracking.stored import StoredRun, read_all

log = logging.getLogger("schedlab")
GRACE_SECONDS = 30
"""How long runs that were told to stop get to store their best schedules."""


def await_earlier_attempt(store: Store, sweep: Record) -> None:
    """Waits for the workers of a killed attempt to save their runs, or those would be repeated."""
    deadline = time.monotonic() + GRACE_SECONDS
    while has_live_runs(store, sweep) and time.monotonic() < deadline and not journal.is_live(store, sweep):
        time.sleep(0.1)
    with suppress(StoreError):
        journal.recover(store)


def has_live_runs(store: Store, sweep: Record) -> bool:
    ours = (each for each in journal.pending(store) if each.tags.get("sweep") == sweep.token)
    return any(journal.is_live(store, record) for record in ours)


def finished(store: Store, keys: Collection[str]) -> dict[str, Summary]:
    """By key, the runs that are in the store already, or safely on their way there."""
    # The queue is read first: a record that leaves it meanwhile is then found in the store.
    waiting = [*journal.pending(store), *journal.refused(store)]
    summaries = [Summary.of(each) for each in waiting if each.is_finished_run]
    try:
        runs = [run for run in reversed(read_all(store, keys)) if run.tags["kind"] == "run"]
        summaries += [_summary(run) for run in runs if run.state == "FINISHED" and "key" in run.tags]
    except StoreError as error:
        log.warning(
            f"{error} So the sweep can't ask which runs have finished before. It skips those that were made "
            f"with the folder {store.folder}, and may repeat those that were made elsewhere."
        )
        summaries += journal.logged(store)
    return {summary.key: summary for summary in summaries if summary.key in keys}


def _summary(run: StoredRun) -> Summary:
    numbers = run.metrics.get("objective"), run.metrics.get("seconds")
    return Summary(run.tags["key"], run.tags["token"], run.run_id, run.status, *numbers)
