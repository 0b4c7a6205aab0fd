"""A write-ahead log in the store's folder: every record is saved here first, and then logged to MLflow.

`pending/`      A file for each record that MLflow doesn't have yet. The process that works on a record locks
                it, and the system frees the lock however that process dies. So an unlocked record either
                awaits delivery or, if it is still RUNNING, has lost its process.
`refused/`      The records that MLflow refused, set aside so that they hold up no others.
`logged.jsonl`  A line for each finished run that was delivered. Sweeps resume by it if MLflow can't be read.
"""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout

from schedlab.errors import StoreError
from schedlab.tracking import mlflow_writer
from schedlab.tracking.connection import Refused
from schedlab.tracking.record import Record, Summary
from schedlab.tracking.store import (
    Store,
    append_json_line,
    as_json,
    read_json_lines,
    write_atomically,
    writing,
)

log = logging.getLogger("schedlab")


@contextmanager
def tracked(store: Store, record: Record, online: bool = True, announce: bool = True) -> Iterator[None]:
    """Tracks a record from RUNNING to the state that the block gives it; in MLflow too, if `online`.

    Without `announce`, MLflow is not even loaded until the block has ended.
    """
    record.server = store.server_name
    path = _path(store, record)
    with writing(store.folder):
        path.parent.mkdir(parents=True, exist_ok=True)
        lock = _lock(path)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            log.warning("The same sweep is running in another process. Waiting for it to end.")
            lock.acquire()
    try:
        save(store, record)
        if online and announce:
            with suppress(StoreError):
                mlflow_writer.begin(store, record, insist=record.kind == "sweep")
        try:
            yield
        finally:
            if record.state == "RUNNING":
                record.end("KILLED", "Interrupted.")
            save(store, record)
            if online:
                insist = record.kind == "sweep" and record.run_id is not None
                try:
                    _deliver(store, record, recovering=False, insist=insist)
                except StoreError as error:
                    warn_not_logged(store, error)
    finally:
        _release(lock, path)


def save(store: Store, record: Record) -> None:
    path, content = _path(store, record), as_json(vars(record))
    with suppress(OSError):
        if path.read_bytes() == content:
            return
    write_atomically(path, content)


def is_pending(store: Store, record: Record) -> bool:
    return _path(store, record).exists()


def is_refused(store: Store, record: Record) -> bool:
    return _refused_path(store, record).exists()


def pending(store: Store) -> list[Record]:
    return _records(store.folder / "pending")


def refused(store: Store) -> list[Record]:
    return _records(store.folder / "refused")


def logged(store: Store) -> list[Summary]:
    """The finished runs that went from this folder to this store's MLflow, the oldest first."""
    summaries = []
    for line in read_json_lines(store.folder / "logged.jsonl")[0]:
        with suppress(ValueError, TypeError):
            server_name, fields = line
            if server_name == store.server_name:
                summaries.append(Summary(**fields))
    return summaries


def _records(folder: Path) -> list[Record]:
    """Sweeps come first, since their runs need them as parents."""
    records = []
    for path in folder.glob("*.json"):
        with suppress(FileNotFoundError):
            try:
                records.append(Record(**json.loads(path.read_bytes())))
            except (ValueError, TypeError):
                log.warning(f"{path} is damaged, and is left alone.")
    return sorted(records, key=lambda record: (not record.is_parent, record.started))


def is_live(store: Store, record: Record) -> bool:
    """Whether a process is still working on the record."""
    path = _path(store, record)
    try:
        _release(_lock(path).acquire(blocking=False).lock, path)
    except Timeout:
        return True
    return False


def recover(store: Store, everywhere: bool = False, insist: bool = False) -> int:
    """Logs the unlocked records, as KILLED if their process died, and returns the number of runs logged.

    Only records meant for this store's MLflow are taken. With `everywhere`, the others go where
    they were meant to, except that the current server replaces an earlier one.
    """
    count = 0
    for seen in pending(store):
        if not everywhere and seen.server != store.server_name:
            continue
        path = _path(store, seen)
        try:
            lock = _lock(path).acquire(blocking=False).lock
        except (Timeout, OSError):
            continue
        try:
            if path.exists():  # read again, for it may have changed before the lock was ours
                record = Record(**json.loads(path.read_bytes()))
                if record.state == "RUNNING":
                    record.end("KILLED", "Its process died.")
                target = replace(store, server=record.server and (store.server or record.server))
                if _deliver(target, record, recovering=True, insist=insist) and record.kind == "run":
                    count += 1
        finally:
            _release(lock, path)
    return count


def retry_refused(store: Store) -> None:
    """Puts the refused records back in the queue."""
    for record in refused(store):
        with writing(store.folder), suppress(FileNotFoundError):
            _path(store, record).parent.mkdir(exist_ok=True)
            _refused_path(store, record).replace(_path(store, record))


def _deliver(store: Store, record: Record, recovering: bool, insist: bool) -> bool:
    """Takes a record out of the queue, and says whether MLflow has it."""
    try:
        mlflow_writer.deliver(store, record, recovering, insist)
    except Refused as refusal:
        aside = _refused_path(store, record)
        with writing(aside):
            aside.parent.mkdir(exist_ok=True)
            _path(store, record).replace(aside)
        log.warning(f"{refusal} It is set aside as {aside}, and `schedlab sync` tries it again.")
        return False
    if record.is_finished_run:
        with suppress(OSError):
            append_json_line(store.folder / "logged.jsonl", [store.server_name, vars(Summary.of(record))])
    _refused_path(store, record).unlink(missing_ok=True)  # an earlier attempt of the same sweep
    _path(store, record).unlink()
    return True


def warn_not_logged(store: Store, error: StoreError) -> None:
    log.warning(f"{error} Results are safe in {store.folder}; `schedlab sync` will log them.")


def _path(store: Store, record: Record) -> Path:
    return store.folder / "pending" / f"{record.token}.json"


def _refused_path(store: Store, record: Record) -> Path:
    return store.folder / "refused" / f"{record.token}.json"


def _lock(path: Path) -> FileLock:
    return FileLock(path.with_suffix(".lock"))


def _release(lock: FileLock, path: Path) -> None:
    if not path.exists():
        with suppress(OSError):
            path.with_suffix(".lock").unlink()
    lock.release()
