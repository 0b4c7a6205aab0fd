"""`history`, `show` and `rerun`, and the history from Python."""

import shutil
from datetime import date, timedelta

from pytest import approx

import schedlab
from schedlab.tables.source import EXAMPLES


def test_filters_sorting_best_and_diff(lab):
    lab("run -m solver=dispatch solver.rule=edd,wspt,atc problem.max_tardiness=null,400")
    lab("run -m experiment=setups solver=dp")
    assert len(lab.runs()) == 7 and len(lab.runs("--limit", 2)) == 2
    assert (
        len(lab.runs("--experiment", "setups"))
        == len(lab.runs("--sweep", "latest"))
        == len(lab.runs("--status", "optimal"))
        == 1
    )
    assert len(lab.runs("solver.rule=edd,atc", "problem.max_tardiness=400.0")) == 2
    today = date.today()
    assert len(lab.runs("--since", today - timedelta(1), "--until", today)) == 7 and not lab.runs(
        "--since", today + timedelta(2)
    )
    ranked = lab.runs("problem.max_tardiness=null", "solver=dispatch", "--sort", "objective")
    assert [run["objective"] for run in ranked] == sorted(run["objective"] for run in ranked)
    assert lab.runs("problem.max_tardiness=null", "solver=dispatch", "--best") == ranked[:1]
    assert len(lab.runs("--best")) == 3
    assert [row["key"] for row in lab.runs("--diff", ranked[0]["run_id"][:7], ranked[1]["run_id"][:7])] == [
        "solver.rule"
    ]
    assert [sweep["runs"] for sweep in lab.runs("--sweeps")] == [1, 6]
    assert "Did you mean 'solver.rule'" in lab("history solver.rul=edd", code=2).err
    assert "solver.rule=wspt" in lab("history").out

    frame = schedlab.history({"solver": "dispatch", "solver.rule": "edd"})
    assert len(frame) == 2 and frame["started"].dt.year.iloc[0] == today.year
    assert schedlab.load(ranked[0]["run_id"][:8]).objective == approx(ranked[0]["objective"])
    assert schedlab.history(store=lab.folder / "nowhere").empty


def test_rerun_replays_a_timed_search_after_the_input_is_gone(lab):
    rows = "".join(f"{j},{1 + j * 37 % 50},{j * 91 % 900},{1 + j % 7}\n" for j in range(300))
    path = lab.write("big.csv", "job,p,due,w\n" + rows)
    lab("run -m data.path=big.csv solver=sa budget.seconds=0.1")
    path.unlink()
    assert "matches the stored run" in lab("rerun", lab.runs()[0]["run_id"][:6]).out
    again, first = lab.runs()
    assert (again["objective"], again["iterations"]) == (first["objective"], first["iterations"])


def test_rerun_says_when_it_cannot_be_exact(lab):
    lab(
        "run -m data=orlib data.jobs=14 data.max_setup=40 solver=milp solver.formulation=precedence "
        "budget.seconds=0.2"
    )
    assert "can't be repeated exactly" in lab("rerun").out


def test_a_moved_store_keeps_working(lab, monkeypatch):
    from schedlab.tracking.connection import connected
    from schedlab.tracking.store import Store

    shutil.copytree(EXAMPLES / "setups6", "data")
    lab("run -m data.path=data solver=dp")
    moved = shutil.move("runs", lab.folder / "an other plâce 100%?")
    monkeypatch.setenv("SCHEDLAB_RUNS", str(moved))
    run_id = lab.runs()[0]["run_id"]
    assert "matches" in lab("rerun", run_id).out
    with connected(Store(moved)) as connection:
        assert "result.json" in [each.path for each in connection.client.list_artifacts(run_id)]
    assert not (lab.folder / "runs").exists() and len(lab.runs()) == 2
