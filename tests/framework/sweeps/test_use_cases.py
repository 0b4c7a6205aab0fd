"""One run and one sweep as functions, and what each loads and starts."""

import subprocess
import sys
from threading import Event

import pytest

from schedlab.extension.study import Study
from schedlab.sweeps import driver
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.replanning import old_plan, replan_run
from schedlab.sweeps.single import RunCallbacks, run_from_overrides
from schedlab.sweeps.sweep import run_sweep
from schedlab.tracking import journal
from schedlab.tracking.history import everything
from schedlab.tracking.record import Record

DIES_ONCE_PRINTED = """
import os, sys
from schedlab import cli
from schedlab.cli.common import terminal

def die(*arguments):
    print(*sys.modules, flush=True)
    os._exit(0)

terminal.print_result = die
cli.main(["run", "budget.iterations=5", "hydra.run.dir=out"])
"""


def test_the_schedule_is_printed_before_the_slow_imports_and_is_safe_by_then(lab):
    reply = subprocess.run([sys.executable, "-c", DIES_ONCE_PRINTED], capture_output=True, text=True)
    loaded = set(reply.stdout.split())
    assert "schedlab.sweeps.single" in loaded, reply.stderr
    assert not loaded & {"mlflow", "matplotlib", "pandas", "joblib", "pulp", "hydra_plugins"}
    assert "schedlab_plugins.solver.ga" not in loaded
    (run,) = lab.runs()
    assert run["state"] == "FINISHED" and run["run_id"] in (lab.folder / "out" / "result.json").read_text()


def test_a_run_tells_its_watcher_stops_when_told_and_keeps_its_tags(lab):
    seen, stop = [], Event()

    def on_instance(instance):
        seen.append(len(instance.mode.jobs))
        stop.set()

    watcher = RunCallbacks(on_instance, lambda result: seen.append(len(result.schedule.operations)), stop)
    overrides = ["data=orlib", "budget.seconds=100"]
    run = run_from_overrides(Composer(Study.open()), overrides, lab.store, watcher, {"replan_of": "abc"})
    (stored,) = everything(lab.store)
    assert seen == [40, 40] and run.result.interrupted
    assert (stored.run_id, stored.state, stored.tags["replan_of"]) == (run.result.run_id, "KILLED", "abc")


def test_after_a_mistyped_replanning_the_latest_plan_is_still_the_old_one(lab):
    composer = Composer(Study.open())
    run = run_from_overrides(composer, ["solver=dispatch"], lab.store)
    replan_run(old_plan(everything(lab.store), "latest"), "noon", 0, [], composer)
    assert {each.state for each in everything(lab.store)} == {"FINISHED", "FAILED"}
    assert old_plan(everything(lab.store), "latest").run_id == run.result.run_id


def test_a_sweep_stops_when_told(lab):
    stop = Event()
    overrides = ["solver=dispatch", "seed=range(5)"]
    sweep = run_sweep(
        Composer(Study.open()),
        overrides,
        lab.store,
        on_run=lambda *_: stop.set(),
        stop=stop,
        tags={"by": "x"},
    )
    assert 3 <= sweep.unfinished <= 4 and sweep.record.state == "KILLED"
    assert {run.tags["by"] for run in everything(lab.store)} == {"x"}


def test_a_run_that_mlflow_has_not_seen_yet_is_listed_as_running(lab):
    with journal.tracked(lab.store, Record("early", tags={"key": "k"}), announce=False):
        assert [(run["name"], run["status"]) for run in lab.runs()] == [("early", "RUNNING")]
    assert len(lab.runs()) == 1


def test_other_kinds_of_record_stay_out_of_the_history(lab):
    with journal.tracked(lab.store, record := Record("tuning", "tuning")):
        record.end("FINISHED")
    assert record.run_id and "no runs in" in lab("history").out and not lab.runs("--sweeps")


def test_no_fork_server_starts_unless_several_runs_are_left(lab, monkeypatch):
    monkeypatch.setattr(driver, "_start_fork_server", lambda: pytest.fail("The fork server started."))
    sweep = "run -m solver=dispatch hydra/launcher=joblib hydra.launcher.n_jobs=2"
    lab(f"{sweep} seed=1,x", code=2)
    lab(f"{sweep} seed=1")
    assert "Skipping 1" in lab(f"{sweep} seed=1").out
