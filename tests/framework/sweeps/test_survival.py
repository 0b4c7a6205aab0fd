"""Sweeps that are typed again, killed, interrupted or cut off from MLflow lose nothing."""

import errno
import json
import os
import random
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import threading
import time
import urllib.request
from contextlib import closing, suppress

import psutil
import pytest

from schedlab import Budget, plugin, solve
from schedlab.tracking import connection, journal, stored

pytestmark = pytest.mark.end_to_end
SWEEP = "run -m data=orlib data.jobs=60 data.max_setup=20 solver=sa budget.iterations=30"
TWO_WORKERS = "hydra/launcher=joblib hydra.launcher.n_jobs=2"


def expected(seed):
    return solve(
        plugin("data", "orlib", jobs=60, max_setup=20), solver="sa", budget=Budget(iterations=30), seed=seed
    ).objective


def wait_for(condition, process=None):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline and (process is None or process.poll() is None), (
            process and process.communicate()
        )
        time.sleep(0.02)


def written(lab):
    return len(list(lab.store.folder.glob("multirun/*/*/*/result.json")))


def running(lab):
    return [record for record in journal.pending(lab.store) if record.kind == "run"]


def survey(process):
    """The file names in the commands of a process and its children, and the addresses that they listen on."""
    commands, addresses = set(), set()
    with suppress(psutil.Error):
        for each in (top := psutil.Process(process.pid), *top.children(recursive=True)):
            commands |= set(map(os.path.basename, each.cmdline()))
            addresses |= {one.laddr.ip for one in each.net_connections() if one.status == "LISTEN"}
    return commands, addresses


def test_typing_a_sweep_again_runs_only_what_is_new(lab):
    path = lab.write("jobs.csv", "job,p,due\nA,2,1\nB,3,2\n")
    sweep = "run -m data.path=jobs.csv solver=dp"
    lab(f"{sweep} seed=1,2")
    assert "Skipping 2" in lab(f"{sweep} seed=1,2").out and len(lab.runs("--sweeps")) == 1
    assert "Skipping 2" in lab(f"{sweep} seed=1,2,3 hydra.sweep.dir=out").out
    assert [each.parent.name for each in lab.folder.glob("out/*/result.json")] == ["2"]
    assert len(lab.runs()) == lab("compare --json").json["methods"][0]["runs"] == 3
    assert "Skipping" not in lab(f"{sweep} seed=1,2 resume=false").out
    path.write_text("job,p,due\nA,2,1\nB,4,2\n")
    assert "Skipping" not in lab(f"{sweep} seed=1,2").out and len(lab.runs()) == 7


def test_runs_are_named_by_what_varies_under_one_parent(lab):
    reply = lab("run -m data.path=example:textile,absent.csv solver=dp,dispatch seed=4", code=1)
    assert "2 of 4 runs failed" in reply.err
    with connection.connected(lab.store) as link:
        *children, parent = link.client.search_runs([link.experiment_id])
    assert {run.data.tags["mlflow.parentRunId"] for run in children} == {parent.info.run_id}
    assert {run.info.run_name: run.info.status for run in children} == {
        f"data.path={path} solver={solver}": status
        for path, status in (("example:textile", "FINISHED"), ("absent.csv", "FAILED"))
        for solver in ("dp", "dispatch")
    }


EIGHT_WRITERS = """
import multiprocessing, sys
from schedlab.tracking import connection, journal, record, store

def write(name):
    run = record.Record(name, tags={"key": name})
    together.wait()
    with journal.tracked(store.Store.current(), run):
        run.end("FINISHED")

connection.import_mlflow(True)  # before forking, which saves seven slow imports
forks = multiprocessing.get_context("fork")
together, writers = forks.Barrier(8), [forks.Process(target=write, args=name) for name in "01234567"]
for writer in writers:
    writer.start()
"""


def test_eight_processes_start_at_once_on_an_empty_store(lab):
    shutil.rmtree(lab.store.folder)
    reply = subprocess.run([sys.executable, "-c", EIGHT_WRITERS], capture_output=True, text=True, timeout=200)
    assert reply.stderr == "" and not journal.pending(lab.store)
    assert sorted(run["name"] for run in lab.runs("--status", "finished")) == list("01234567")


def test_a_sweep_killed_at_random_points_ends_with_exactly_its_runs(lab):
    chance = random.Random(0)
    for done in (5, 22):
        process = lab.start(f"{SWEEP} seed=range(40)")
        wait_for(lambda done=done: written(lab) >= done, process)
        time.sleep(chance.uniform(0, 0.15))
        process.kill()
        process.communicate()
    assert not lab.runs("--status", "running")
    lab(f"{SWEEP} seed=range(40)")
    finished = lab.runs("--status", "finished", "--sort", "seed")
    assert [(run["seed"], run["objective"]) for run in finished] == [
        (seed, expected(seed)) for seed in range(40)
    ]
    (row,) = lab("compare --json").json["methods"]
    assert (row["runs"], row["unfinished"], len(lab.runs("--sweeps"))) == (40, 0, 1)


@pytest.mark.parametrize(("command", "sent"), [("run", signal.SIGINT), ("run -m seed=1,2,3", signal.SIGTERM)])
def test_a_signal_marks_the_run_killed_and_keeps_its_schedule(lab, command, sent):
    def send():
        wait_for(lambda: running(lab))
        os.kill(os.getpid(), sent)

    threading.Thread(target=send, daemon=True).start()
    lab(f"{command} data=orlib budget.seconds=100", code=1)
    assert [run["status"] for run in lab.runs()] == ["KILLED"]
    assert len(lab("show --json").json["schedule"]) == 40


def test_ctrl_c_does_the_same_for_the_runs_of_workers(lab):
    process = lab.start(f"run -m seed=range(30) {TWO_WORKERS} budget.seconds=600")
    wait_for(lambda: len(running(lab)) == 2, process)
    os.killpg(process.pid, signal.SIGINT)
    output = process.communicate(timeout=100)[0]
    assert process.returncode == 1 and "Traceback" not in output, output
    assert [(run["status"], bool(run["objective"])) for run in lab.runs()] == [("KILLED", True)] * 2


def test_the_workers_of_a_killed_driver_save_their_runs_and_end(lab):
    process = lab.start(f"run -m seed=range(4) {TWO_WORKERS} budget.seconds=600")
    wait_for(lambda: len(running(lab)) == 2, process)
    process.kill()
    process.communicate(timeout=60)  # returns once no process holds the pipe
    assert [(run["status"], bool(run["objective"])) for run in lab.runs()] == [("KILLED", True)] * 2


def test_a_locked_database_delays_logging_and_loses_nothing(lab, monkeypatch):
    monkeypatch.setattr(connection, "BUSY_SECONDS", 0.05)
    monkeypatch.setattr(stored, "BUSY_SECONDS", 0.05)
    with closing(sqlite3.connect(lab.store.database)) as database:
        database.execute("BEGIN EXCLUSIVE")
        assert "schedlab sync" in lab("run -m solver=dp seed=1,2 hydra.sweep.dir=out").err
        assert "Skipping 2" in lab("run -m solver=dp seed=1,2").out
        assert "locked" in lab("sync", code=1).err
    assert "Logged 2 runs" in lab("sync").out and "Nothing" in lab("sync").out
    on_disk = {json.loads(path.read_text())["run_id"] for path in lab.folder.glob("out/*/result.json")}
    assert on_disk == {run["run_id"] for run in lab.runs("--sweep", "latest")} and len(on_disk) == 2


def test_a_full_disk_is_one_clear_error_and_leaves_no_half_file(lab, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    assert "No space left on device" in lab("run solver=dp", code=1).err
    assert not [*lab.folder.rglob("*.tmp"), *lab.folder.rglob("*.json")]


def free_port():
    with closing(socket.create_server(("127.0.0.1", 0))) as probe:
        return probe.getsockname()[1]


def fetch(port, path):
    with suppress(OSError):
        return urllib.request.urlopen(f"http://127.0.0.1:{port}/{path}", timeout=10).read()


def test_the_ui_serves_the_store_on_this_machine_alone(lab):
    lab("run -m solver=dp")
    process = lab.start(f"ui --port {(port := free_port())}")
    try:
        wait_for(lambda: fetch(port, "health"), process)
        result = fetch(port, f"get-artifact?path=result.json&run_uuid={lab.runs()[0]['run_id']}")
        assert json.loads(result)["objective"] == pytest.approx(204.1867)
        assert survey(process)[1] == {"127.0.0.1"}
        assert "--port" in lab("ui --port", port, code=2).err
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


@pytest.fixture
def server(lab, monkeypatch, empty_database):
    """Starts and stops a real MLflow server on 127.0.0.1."""
    port = free_port()
    with closing(sqlite3.connect(shutil.copy(empty_database, "server.db"))) as database, database:
        database.executescript("DELETE FROM experiment_tags; DELETE FROM experiments WHERE name = 'schedlab'")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{port}")
    monkeypatch.setenv("MLFLOW_SERVER_ENABLE_JOB_EXECUTION", "false")
    processes = []

    def start():
        words = f"-m mlflow server --host 127.0.0.1 --port {port} --workers 1 --backend-store-uri sqlite:///server.db"
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        processes.append(subprocess.Popen([sys.executable, *words.split()], start_new_session=True, **quiet))
        wait_for(lambda: fetch(port, "health"), processes[-1])

    def stop():
        while processes:
            os.killpg(processes[-1].pid, signal.SIGKILL)
            processes.pop().wait()

    yield start, stop
    stop()


def test_a_server_stopped_mid_sweep_loses_nothing(lab, server, monkeypatch):
    start, stop = server
    start()
    process = lab.start("run -m solver=sa budget.iterations=30 seed=range(12)")
    wait_for(lambda: written(lab) >= 3, process)
    stop()
    output = process.communicate(timeout=100)[0]
    assert process.returncode == 0 and "schedlab sync" in output and written(lab) == 12, output
    assert 0 < len(running(lab)) <= 10, "some runs reached the server, and the others wait"
    start()
    assert "Logged" in lab("sync").out and "Nothing" in lab("sync").out
    monkeypatch.setattr(stored, "PAGE", 5)
    runs = lab.runs("--sweep", "latest", "--sort", "seed")
    assert [(run["seed"], run["state"]) for run in runs] == [
        (seed, "FINISHED") for seed in range(12)
    ] and len(lab.runs()) == 12
    shutil.rmtree(lab.store.folder)
    assert "matches" in lab("rerun", runs[0]["run_id"]).out


@pytest.mark.parametrize(
    ("launcher", "package", "settings"),
    [
        ("joblib", "joblib", "hydra.launcher.n_jobs=2"),
        ("ray", "ray", "+hydra.launcher.ray.init.num_cpus=1"),
        ("submitit_local", "submitit", ""),
    ],
)
def test_every_launcher_gives_the_serial_results(lab, launcher, package, settings):
    pytest.importorskip(
        f"hydra_plugins.hydra_{launcher.partition('_')[0]}_launcher", reason=f"{package} is an extra"
    )
    process = lab.start(f"{SWEEP} seed=0,1 hydra/launcher={launcher} {settings}")
    seen, deadline = [], time.monotonic() + 240
    while process.poll() is None and time.monotonic() < deadline:
        seen.append(survey(process))
        time.sleep(0.5)
    output = process.communicate(timeout=1)[0]
    assert process.returncode == 0, output
    for commands, addresses in seen:
        assert "dashboard.py" not in commands and addresses <= {"127.0.0.1", "::ffff:127.0.0.1"}
    assert [run["objective"] for run in lab.runs("--sweep", "latest", "--sort", "seed")] == [
        expected(0),
        expected(1),
    ]
    assert "Warning" not in output and "INFO" not in output


def test_a_worker_without_the_drivers_disk_needs_none_of_its_files(lab, monkeypatch, own_registry):
    """The task is pickled as a launcher would, then run with the study gone and with other folders."""
    import pickle
    from dataclasses import replace

    from schedlab.extension import registry
    from schedlab.sweeps.channel import Channel
    from schedlab.sweeps.worker import SweepTask
    from schedlab.tracking.store import Store

    lab("init .")
    usual = SweepTask.__call__

    def elsewhere(task, config):
        for folder in ("data", "plugins"):
            shutil.rmtree(folder, ignore_errors=True)
        registry._files.clear()
        del registry._loaded["solver", "swaps"]
        far = replace(task, store=Store(lab.folder / "far"), channel=Channel(lab.folder / "far" / "unseen"))
        return usual(pickle.loads(pickle.dumps(far)), config)

    monkeypatch.setattr(SweepTask, "__call__", elsewhere)
    lab("run -m experiment=study solver=swaps seed=1,2 budget.iterations=20")
    assert [run["status"] for run in lab.runs("--sweep", "latest")] == ["feasible"] * 2
