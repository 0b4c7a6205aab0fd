"""The cost of tracking, of a large store and of parallel workers, through the command line."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
import uuid
from argparse import Namespace
from contextlib import closing
from pathlib import Path

from rows import Rows

from schedlab.tracking.connection import ENVIRONMENT
from schedlab.tracking.store import Store
from schedlab.tracking.stored import read_all

SHORT, LONG = 10, 110
TRIVIAL = "run -m solver=dispatch resume=false"


def _timed(folder: Path, words: list[str], **environment: str) -> float:
    folder.mkdir(parents=True, exist_ok=True)
    environment |= ENVIRONMENT | {"SCHEDLAB_RUNS": str(folder / "runs"), "MLFLOW_TRACKING_URI": ""}
    began = time.perf_counter()
    subprocess.run(
        [sys.executable, *words], cwd=folder, env=os.environ | environment, capture_output=True, check=True
    )
    return time.perf_counter() - began


def time_command(folder: Path, command: str) -> float:
    return _timed(folder, ["-m", "schedlab", *command.split()])


def _per_run(folder: Path, words: list[str], **environment: str) -> float:
    """The slope between a short and a long sweep, which leaves start-up out."""
    short, long = (
        _timed(folder, [*words, f"++seed=range({count})"], **environment) for count in (SHORT, LONG)
    )
    return (long - short) / (LONG - SHORT)


def _multiply(store: Store, copies: int) -> None:
    """Copies every run, with its artifacts, as if it had been on further instances."""
    runs = [run for run in read_all(store) if run.tags["kind"] == "run"]
    with closing(sqlite3.connect(store.database)) as database, database:
        for table in ("runs", "tags", "params", "metrics", "latest_metrics"):
            database.execute(
                f"CREATE TEMP TABLE old_{table} AS SELECT * FROM {table} WHERE run_uuid IN "
                f"({','.join('?' * len(runs))})",
                [run.run_id for run in runs],
            )
        for _ in range(copies):
            mark = uuid.uuid4().hex[:6]
            database.execute(
                "UPDATE old_tags SET value = ? || substr(value, 7) WHERE key IN ('schedlab.key', "
                "'schedlab.token', 'schedlab.instance_id')",
                [mark],
            )
            for table in ("runs", "tags", "params", "metrics", "latest_metrics"):
                database.execute(f"UPDATE old_{table} SET run_uuid = ? || substr(run_uuid, 7)", [mark])
                database.execute(f"INSERT INTO {table} SELECT * FROM old_{table}")
            for run in runs:
                shutil.copytree(store.artifacts / run.run_id, store.artifacts / (mark + run.run_id[6:]))


def sweeps(options: Namespace) -> Rows:
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        empty, full, bare = root / "empty", root / "full", root / "bare"
        time_command(
            full,
            "run -m data=orlib data.seed=range(5) solver=ils,sa,ga,dispatch seed=range(5) "
            "budget.seconds=0.02",
        )
        _multiply(Store(full / "runs"), 49)
        time_command(empty, f"{TRIVIAL} seed=0")
        run = next(run for run in read_all(Store(empty / "runs")) if run.tags["kind"] == "run")
        sample = {"params": run.params, "tags": run.tags, "metrics": run.metrics}
        (root / "sample.json").write_text(
            json.dumps(sample | {"artifacts": str(run.store.artifacts / run.run_id / "artifacts")})
        )
        peer, environment = (
            [str(Path(__file__).with_name("bare_app.py").absolute()), "-m"],
            {"SAMPLE_RUN": str(root / "sample.json")},
        )
        _timed(bare, [*peer, "+seed=0"], **environment)

        seconds = time_command(full, "history --json")
        yield "`history`, 5,000 runs", "under 5 s", f"{seconds:.1f} s", seconds < 5
        ours, crowded = (_per_run(folder, ["-m", "schedlab", *TRIVIAL.split()]) for folder in (empty, full))
        theirs = _per_run(bare, peer, **environment)
        yield (
            "Overhead per run",
            "no more than bare Hydra and MLflow",
            f"{1000 * ours:.0f} ms against {1000 * theirs:.0f} ms",
            ours <= theirs,
        )
        yield (
            "The same with 5,000 runs stored",
            "within 20%",
            f"{1000 * crowded:.0f} ms ({crowded / ours - 1:+.0%})",
            crowded <= 1.2 * ours,
        )
        sweep = "run -m data=orlib budget.seconds=1 seed=range(100) resume=false"
        one, two = (
            time_command(empty, sweep),
            time_command(empty, f"{sweep} hydra/launcher=joblib hydra.launcher.n_jobs=2"),
        )
        yield (
            "Two workers, 100 runs of 1 s",
            "1.7× as fast as one",
            f"{two:.0f} s against {one:.0f} s ({one / two:.2f}×)",
            one >= 1.7 * two,
        )
