"""Deletes what the app's folder no longer needs."""

import re
import shutil
import time
from contextlib import suppress

from schedlab.app.work import launches
from schedlab.app.work.lab import Lab
from schedlab.sweeps.experiments import experiments_folder
from schedlab.tracking.history import everything

KEPT_LAUNCHES = 20
KEPT_SECONDS = 7 * 86_400
"""An open tab may still have, or undo back to, data that nothing on disk names."""
_UPLOAD = re.compile(r"upload-[0-9a-f]{12}")


def prune(lab: Lab) -> None:
    """Old launches go, and old copies of data that no run, experiment, launch or last draft names."""
    kept = launches.latest(lab, KEPT_LAUNCHES)
    for path in lab.folder.glob("launches/*/process.json"):
        if launches.Launch(path.parent) not in kept:
            shutil.rmtree(path.parent, ignore_errors=True)
    old = [x for x in lab.folder.glob("data/upload-*") if x.stat().st_mtime < time.time() - KEPT_SECONDS]
    if not old:
        return
    texts = [run.params.get("data.path", "") for run in everything(lab.store)]
    files = [lab.folder / "last-draft.json", *(each.folder / "request.json" for each in kept)]
    for path in (*files, *experiments_folder(lab.config_dir).parent.rglob("*.yaml")):
        with suppress(FileNotFoundError):
            texts.append(path.read_text("utf-8", "replace"))
    needed = {name for text in texts for name in _UPLOAD.findall(text)}
    for folder in (each for each in old if each.name not in needed):
        shutil.rmtree(folder, ignore_errors=True)
