"""Keeps a store whole when its folder is moved or copied.

Until a copy is relocated, its database points at the original's artifacts, and `mlflow gc` on the
copy deletes those. So each run's files have a second hard link under `spare/`, which MLflow doesn't know.
"""

import os
import shutil
import sqlite3
from contextlib import suppress
from pathlib import Path

from schedlab.tracking import mlflow_internals
from schedlab.tracking.store import Store

WAIT_SECONDS = 0.5
"""How long to wait for a locked database. The next command tries again."""


def relocate(store: Store) -> None:
    """Points the database at the folder that it is in now. Quick enough for every command."""
    with suppress(sqlite3.Error, OSError):
        if store.is_created:
            mlflow_internals.relocate(store, WAIT_SECONDS)


def settle(store: Store) -> None:
    """Relocates, brings back lost artifacts, and keeps spares for exactly the runs in the database."""
    relocate(store)
    if not store.is_created:
        return
    with suppress(sqlite3.Error, OSError):
        # Listed first, so that the spare of a run that is being logged now is not taken for a leftover.
        spared = set(os.listdir(store.folder / "spare")) if (store.folder / "spare").exists() else set()
        known = mlflow_internals.run_ids(store, WAIT_SECONDS)
        for run_id in spared - known:
            shutil.rmtree(_spare(store, run_id))
        for run_id in known - spared:
            keep_spare(store, run_id)
        for run_id in known & spared:
            if not os.path.exists(f"{store.artifacts}/{run_id}/artifacts"):
                restore(store, run_id)


def keep_spare(store: Store, run_id: str) -> None:
    _link_files(store.run_folder(run_id), _spare(store, run_id))


def restore(store: Store, run_id: str) -> None:
    _link_files(_spare(store, run_id), store.run_folder(run_id))


def _spare(store: Store, run_id: str) -> Path:
    return store.folder / "spare" / run_id


def _link_files(folder: Path, target: Path) -> None:
    """Copies where the file system has no hard links. Errors are ignored, since a spare is optional."""
    with suppress(OSError):
        for file in [each for each in folder.iterdir() if each.is_file()]:
            link = target / file.name
            if link.exists() and link.samefile(file):
                continue
            target.mkdir(parents=True, exist_ok=True)
            link.unlink(missing_ok=True)
            try:
                link.hardlink_to(file)
            except OSError:
                shutil.copyfile(file, link)
