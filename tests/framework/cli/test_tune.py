"""`schedlab tune`, with a user's solver whose quality is known."""

import os
import signal
import time
from random import Random

import pytest
import yaml

from schedlab.tracking.stored import read_all

SOLVER = '''
import os, signal, time
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import schedlab


@schedlab.register("solver", "draws")
@dataclass(frozen=True)
class Draws:
    """The best of so many random orders. More draws are never worse, and 13 is a fault."""

    draws: Annotated[int, schedlab.Range(1, 60)] = 1
    threads: int = 1
    note: str = ""
    finds_fronts = True

    def solve(self, model, score, clock, seed):
        with open("calls", "a") as calls:
            calls.write(f"{self.draws} {seed}\\n")
        if len(open("calls").readlines()) > 10:
            if os.path.exists("press"):
                signal.raise_signal(signal.SIGINT)
            if os.path.exists("hold"):
                time.sleep(300)
        if self.draws == 13 or self.note == "broken":
            raise ValueError("unlucky")
        random, evaluate = np.random.default_rng(seed), schedlab.Evaluator(model, score)
        orders = [random.permutation(len(model.jobs)) for _ in range(self.draws)]
        kept = orders if score.reference else [min(orders, key=evaluate)]
        return schedlab.Outcome([evaluate.schedule(order) for order in kept])
'''
DATA = "data=orlib data.jobs=8 data.seed=range(16)"
TUNE = f"tune {DATA} solver=draws solver.draws=1,2,60"


@pytest.fixture
def study(lab, own_registry):
    lab.write("plugins/draws.py", SOLVER)
    return lab


def calls(lab):
    path = lab.folder / "calls"
    return path.read_text().splitlines() if path.exists() else []


def records(lab, kind):
    return [run for run in read_all(lab.store) if run.tags["kind"] == kind]


def test_a_gain_is_tested_on_other_instances_saved_tracked_and_warned_of(study):
    found = study(f"tune {DATA} solver=draws --trials 4 --save many --json").json
    assert list(found["parameters"]) == ["draws"] and found["parameters"]["draws"] > 1
    assert found["test"]["tuned"] == 0 < found["test"]["default"] and found["test"]["p"] < 0.05
    assert len({*found["training_instances"], *found["test_instances"]}) == 16
    preset = yaml.safe_load((study.folder / "conf/solver/many.yaml").read_text())
    assert (preset["defaults"], preset["draws"]) == (["draws"], found["parameters"]["draws"])

    [parent], trials = records(study, "tuning"), records(study, "trial")
    assert parent.state == "FINISHED" and parent.metrics["p"] == found["test"]["p"] and len(trials) == 4
    assert {trial.tags["sweep"] for trial in trials} == {parent.tags["token"]} and study.runs() == []

    study("run -m data=orlib data.jobs=8 data.seed=range(3) solver=many,draws")
    seen = {run.tags["instance"] for run in records(study, "run")} & set(found["training_instances"])
    assert f"solver=many was tuned on {len(seen)} of the 3 instances" in " ".join(
        study("compare").out.split()
    )
    assert "matches" in study("rerun", study.runs("solver=many")[0]["run_id"]).out
    study("run -m data=orlib data.jobs=8 data.seed=100,101 solver=many,draws")
    assert "tuned on" not in " ".join(study("compare").out.split())


def test_a_parameter_without_effect_is_said_not_to_help_and_the_report_has_the_plot(study):
    reply = study(f"tune {DATA} solver=draws solver.note=choice('','<b>') --report page.html")
    assert reply.out.startswith("Tuning did not help") and "Keep solver=draws." in reply.out
    page = (study.folder / "page.html").read_text()
    assert "Which parameters matter" in page and "<b>" not in page


def test_files_are_instances_copies_count_once_and_seeds_are_replicates(study):
    for number in range(5):
        random = Random(number % 4)
        rows = (f"J{job},{random.randint(1, 50)},{random.randint(1, 99)}\n" for job in range(8))
        study.write(f"weeks/{number}.csv", "job,processing_time,due_date\n" + "".join(rows))
    reply = study("tune data.path=weeks/*.csv solver=draws solver.draws=13,60 seed=1,2,3 --json")
    assert len(reply.json["training_instances"]) == len(reply.json["test_instances"]) == 2
    assert len(calls(study)) == (2 * 2 + 2 * 2) * 3
    assert reply.json["parameters"] == {"draws": 60} and not reply.json["test"]["helped"]
    assert "can't show a gain" in reply.err and "ValueError: unlucky" in reply.json["notes"][0]


def test_a_preset_is_the_default_to_beat_and_the_new_one_keeps_its_other_values(study):
    study.write("conf/solver/mine.yaml", "defaults: [draws]\ndraws: 60\nnote: kept\ntuned_on: [iabc]\n")
    found = study(f"tune {DATA} solver=mine solver.draws=1,2 --json").json
    assert found["defaults"] == {"draws": 60} and found["test"]["harmed"]
    preset = yaml.safe_load((study.folder / "conf/solver/mine_tuned.yaml").read_text())
    assert preset["note"] == "kept" and "iabc" in preset["tuned_on"]


def test_only_a_preset_that_this_tuning_wrote_is_replaced_unasked(study):
    study(f"{TUNE} --trials 2 --json")
    before = len(calls(study))
    study(f"{TUNE} --trials 2 --json")
    assert len(calls(study)) == before and len(records(study, "trial")) == 2
    edited = study.write("conf/solver/draws_tuned.yaml", "defaults: [draws]\n")
    assert "--force" in study(f"{TUNE} --json", code=2).err and edited.read_text() == "defaults: [draws]\n"
    study(f"{TUNE} --json --force")
    assert yaml.safe_load(edited.read_text())["draws"] == 60 and len(records(study, "tuning")) == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--save ga_karakas --force", "there is a solver called"),
        ("--save draws", "there is a solver called"),
        ("--save ../x", "can't be a preset's name"),
        ("--save null", "can't be a preset's name"),
        ("--trials 0", "at least 1"),
        ("budget.seconds=1,2", "Give budget.seconds one value"),
        ("solver=ga,sa", "Give solver one value"),
        ("solver.draws=${data.jobs} data.jobs=3,4", "depends on the instance"),
        ("data.seed=1 seed=range(20)", "several different instances"),
        ("solver.draws=5", "nothing to tune"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(study, words, message):
    assert message in study(f"tune data=orlib data.seed=1,2 solver=draws {words}", code=2).err
    assert not calls(study) and not (study.folder / "conf").exists()


def test_a_solver_that_always_fails_ends_the_tuning_with_its_reason(study):
    assert "unlucky" in study(f"{TUNE} solver.note=broken", code=1).err
    assert [run.state for run in records(study, "tuning")] == ["FAILED"]


def test_ctrl_c_ends_a_tuning_and_the_run_that_it_cut_short_is_not_kept(study):
    press = study.write("press", "")
    assert "again to go on" in study(TUNE, code=1).err and not (study.folder / "conf").exists()
    assert [run.state for run in records(study, "tuning")] == ["KILLED"]
    press.unlink()
    assert "Resuming after 10 runs" in study(f"{TUNE} --json").err


def test_a_killed_tuning_goes_on_without_repeating_a_finished_run(study):
    hold = study.write("hold", "")
    process, deadline = study.start(TUNE), time.monotonic() + 240
    while len(calls(study)) <= 10 and process.poll() is None and time.monotonic() < deadline:
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate(timeout=60)
    hold.unlink()
    reply = study(f"{TUNE} --json")
    assert "Resuming after 10 runs" in reply.err and reply.json["parameters"] == {"draws": 60}
    assert len(calls(study)) == len(set(calls(study))) + 1  # the one that was cut short
    assert [run.state for run in records(study, "tuning")] == ["FINISHED"]


def test_joblib_gives_the_serial_result(study):
    words = "tune data=orlib data.jobs=8 data.seed=range(6) solver=draws solver.draws=1,60 resume=false"
    study(f"{words} --save serial --json")
    serial = calls(study)
    study.finish(f"{words} --save parallel --json hydra/launcher=joblib hydra.launcher.n_jobs=2")
    first, second = (run.about()["tuning"] for run in records(study, "tuning"))
    assert (first["trials"], first["test"]) == (second["trials"], second["test"])
    assert sorted(calls(study)) == sorted(serial * 2)
