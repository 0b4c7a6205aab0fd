"""Kills sweeps at random moments, resumes them, and counts the finished runs lost or logged twice.

python benchmarks/kills.py --kills 200

Half of the kills hit a sweep on one worker, and half a sweep on two. Each is a SIGKILL, which goes to all of
the sweep's processes, to its driver alone or to one of its workers. A fifth come at any time in the sweep's
first seconds. The others come within a run's length of the start of a run, so that they fall evenly on
solving, saving and logging. A sweep is resumed until it ends by itself, and then its store is checked.

To keep a kill cheap, each attempt is forked from this process, which has done the imports, and three of four
sweeps start from a copy of an empty database. The fourth creates its own. Needs Linux.
"""

import argparse
import json
import os
import random
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from functools import cache
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import psutil

from schedlab import Budget, cli, plugin, solve
from schedlab.cli.common import progress  # noqa: F401 (imported here, and not by each attempt)
from schedlab.sweeps.channel import is_alive
from schedlab.tracking import journal
from schedlab.tracking.connection import connected, import_mlflow
from schedlab.tracking.store import Store
from schedlab.tracking.stored import members, read_all

RUNS, JOBS, ITERATIONS = 20, 40, 30
SWEEP = f"run -m data=orlib data.jobs={JOBS} solver=sa budget.iterations={ITERATIONS} seed=range({RUNS})"
LAUNCHERS = {1: "", 2: "hydra/launcher=joblib hydra.launcher.n_jobs=2"}
EARLY_SHARE, START_SECONDS, RUN_SECONDS = 0.2, 2.0, 0.25
FAULTS = ("lost", "logged twice", "solved twice", "wrong", "left running or pending")


@cache
def expected(seed: int) -> float | None:
    data = plugin("data", "orlib", jobs=JOBS)
    return solve(data, solver="sa", budget=Budget(iterations=ITERATIONS), seed=seed).objective


def start(command: str, store: Store) -> psutil.Process:
    """The command line in a process group of its own. What it prints goes to a file beside the store."""
    sys.stdout.flush()
    if pid := os.fork():
        return psutil.Process(pid)
    try:
        os.setsid()
        os.environ.update(SCHEDLAB_RUNS=str(store.folder), MLFLOW_TRACKING_URI="")
        log = os.open(store.folder.with_suffix(".log"), os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
        for stream in (1, 2):
            os.dup2(log, stream)
        os._exit(cli.main(command.split()))
    finally:
        os._exit(70)


def create(store: Store) -> None:
    """In another process, since an open database must not be forked."""
    if pid := os.fork():
        os.waitpid(pid, 0)
        return
    try:
        with connected(store):
            pass
    finally:
        os._exit(0)


def begun_runs(store: Store) -> int:
    return len(list(store.folder.glob("multirun/*/*/*/.hydra")))


def wait_for_random_moment(driver: psutil.Process, store: Store, rng: random.Random) -> None:
    if rng.random() < EARLY_SHARE:
        time.sleep(rng.uniform(0, START_SECONDS))
        return
    wanted = begun_runs(store) + rng.randint(1, 3)
    while begun_runs(store) < wanted and is_alive(driver.pid):
        time.sleep(0.01)
    time.sleep(rng.uniform(0, RUN_SECONDS))


def kill(driver: psutil.Process, rng: random.Random) -> None:
    workers = [each for each in driver.children(recursive=True) if each.ppid() != driver.pid]
    target = rng.choice(["all", "driver", "worker"] if workers else ["all", "driver"])
    with suppress(ProcessLookupError, psutil.NoSuchProcess):
        if target == "all":
            os.killpg(driver.pid, signal.SIGKILL)
        (rng.choice(workers) if target == "worker" else driver).kill()


def faults(store: Store) -> Counter[str]:
    """Read without recovering anything. A run has finished once its result.json is written."""
    stored = read_all(store)
    (sweep,) = [run for run in stored if run.tags["kind"] == "sweep"]
    finished = [run for run in stored if (run.tags["kind"], run.state) == ("run", "FINISHED")]
    logged = Counter(int(run.params["seed"]) for run in finished)
    in_sweep = {int(run.params["seed"]) for run in members(stored, sweep) if run.state == "FINISHED"}
    results = {
        path: json.loads(path.read_bytes()) for path in store.folder.glob("multirun/*/*/*/result.json")
    }
    results = {path: result for path, result in results.items() if not result["interrupted"]}
    solved = Counter(path.parent.name for path in results)
    unlogged = {result["run_id"] for result in results.values()} - {run.run_id for run in finished}
    counts = [
        RUNS - len(in_sweep) + len(unlogged),
        logged.total() - len(logged) + len(stored) - len({run.tags["token"] for run in stored}),
        solved.total() - len(solved),
        sum(run.result().objective != expected(int(run.params["seed"])) for run in finished),
        sum(run.state == "RUNNING" for run in stored) + len(journal.pending(store) + journal.refused(store)),
    ]
    return Counter(dict(zip(FAULTS, counts)))


def one_sweep(store: Store, workers: int, most_kills: int, rng: random.Random) -> Counter[str]:
    counts, groups = Counter(sweeps=1, runs=RUNS), []
    while True:
        driver = start(f"{SWEEP} {LAUNCHERS[workers]}", store)
        groups.append(driver.pid)
        if to_kill := counts["kills"] < most_kills:
            wait_for_random_moment(driver, store, rng)
        if to_kill and is_alive(driver.pid):
            with suppress(psutil.NoSuchProcess):
                kill(driver, rng)
                counts["kills"] += 1
            driver.wait()
        elif driver.wait() == 0:
            break
        else:
            raise SystemExit(f"A sweep failed by itself:\n{store.folder.with_suffix('.log').read_text()}")
    counts.update(faults(store))
    for group in groups:
        with suppress(ProcessLookupError):
            os.killpg(group, signal.SIGKILL)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--kills", type=int, default=200, help="in all (default: 200)")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rng, columns = random.Random(options.seed), ("kills", "sweeps", "runs", *FAULTS)
    import_mlflow(True)
    expected(0)
    print(f"| workers | {' | '.join(columns)} |\n{'|---' * (len(columns) + 1)}|")
    with tempfile.TemporaryDirectory() as root:
        os.chdir(root)
        empty = Store(Path(root, "empty"))
        create(empty)
        for workers, kills in ((1, options.kills - options.kills // 2), (2, options.kills // 2)):
            total: Counter[str] = Counter()
            while total["kills"] < kills:
                store = Store(Path(root, f"{workers}-{total['sweeps']}"))
                if total["sweeps"] % 4:
                    store.folder.mkdir()
                    shutil.copy(empty.database, store.database)
                total.update(one_sweep(store, workers, kills - total["kills"], rng))
            print(f"| {workers} | {' | '.join(str(total[name]) for name in columns)} |", flush=True)


if __name__ == "__main__":
    main()
