"""`run`, `weigh`, `quote` and `plugins`, as typed."""

import json
import re
import shutil
import subprocess
import sys

import pytest
from pytest import approx

from schedlab.extension import registry
from schedlab.tables.source import EXAMPLES
from schedlab.tracking.connection import connected


def test_a_run_is_printed_written_and_logged(lab):
    reply = lab("run experiment=textile hydra.run.dir=out seed=7")
    assert "optimal: objective 210.622" in reply.out and "G = -0.7574" in reply.out + reply.err
    result = json.loads((lab.folder / "out" / "result.json").read_text())
    assert (result["format_version"], result["status"], result["rejected"], result["front"]) == (
        1,
        "optimal",
        [],
        [],
    )
    assert (
        result["objective"]
        == result["bound"]
        == result["objectives"]["weighted_tardiness"]
        == approx(210.622, abs=1e-3)
    )
    assert result["schedule"][0] == {"job": "11", "machine": "M1", "start": 0, "end": 16}
    with connected(lab.store) as connection:
        run = connection.client.get_run(result["run_id"])
        artifacts = {each.path for each in connection.client.list_artifacts(result["run_id"])}
        assert len(connection.client.get_metric_history(result["run_id"], "weighting.goal")) > 10
    assert run.info.status == "FINISHED"
    assert artifacts == {"result.json", "config.yaml", "run.json", "report.html"}
    assert {"seed": "7", "weighting.criteria": "cmaes", "solver": "milp"}.items() <= run.data.params.items()
    assert run.data.metrics["consistency_ratio"] == approx(0.0566, abs=1e-4)
    assert run.data.metrics["best_so_far"] == approx(result["objective"]) and "version.numba" in run.data.tags


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run solvr=ga", "Did you mean 'solver'"),
        ("run solver=gaa", "Did you mean 'ga'"),
        ("run solver=ga solver.populaton=5", "Did you mean 'population'"),
        ("run solver.population=5", "belongs to solver=ga,nsga2"),
        ("run +solver.population=5", "Unknown key 'solver.population'"),
        ("run budget.second=5", "Did you mean 'seconds'"),
        ("run budget.seconds=-1", "budget.seconds must be a number, above 0"),
        ("run budget=3", "budget"),
        ("run seed=x", "seed must be a whole number"),
        ("run -m ranking=alpha_cut ranking.alpha=0.5,1.5", "ranking.alpha must be"),
        ("run -m solver=ga,sa,nope", "Unknown solver 'nope'"),
        ("run experiment=textil", "Did you mean 'textile'"),
        ("run solver=ga,sa", "run -m"),
        ("run data.path=nö(1).csv", "needs quotes"),
        ("run jobs.csv", "key=value"),
        ("run --multirn", "Did you mean '--multirun'"),
        ("run seed=${nothing}", "nothing"),
        ("rnu", "Did you mean 'run'"),
        ("quote", "order.processing_time is missing"),
        ("history --status don", "Unknown status"),
        ("show abc", "no runs yet"),
    ],
)
def test_bad_config_exits_2_before_any_solving(lab, words, message):
    assert message in lab(words, code=2).err
    assert not lab.runs()


def test_bad_data_is_a_failed_run_and_no_schedule_exits_3(lab):
    assert "missing.csv" in lab("run data.path=missing.csv", code=2).err
    assert "No schedule meets" in lab("run problem.max_tardiness=180 solver=dp", code=3).out
    infeasible, failed = lab.runs()
    assert (infeasible["status"], infeasible["objective"], failed["status"]) == ("infeasible", None, "FAILED")
    assert "missing.csv" in failed["error"] and "missing.csv" in lab("show", failed["run_id"]).out


def test_paths_with_spaces_commas_and_accents(lab):
    folders = [shutil.copytree(EXAMPLES / "setups6", name) for name in ("Müşteri, 2026 (v2)", "é b", "it's")]
    lab("run -m solver=dp", f"data.path={folders[0]}")
    lab("run -m solver=dp", f"data.path={folders[1]},{folders[2]}")
    assert {run["data.path"] for run in lab.runs()} == set(folders)
    assert len(list((lab.store.artifacts / "inputs").iterdir())) == 1, "an input is stored once per content"


def test_cfg_prints_the_config_and_runs_nothing(lab):
    assert "population: 200" in lab("run solver=ga_karakas --cfg job").out
    assert "n_jobs: -1" in lab("run hydra/launcher=joblib --cfg hydra").out
    assert not lab.runs()


def test_the_sweeps_over_weightings_and_rankings(lab):
    lab("run -m experiment=textile weighting=equal,ahp,cmaes,topsis solver=milp,ga budget.iterations=100")
    found = {(run["weighting"], run["solver"]): run["objective"] for run in lab.runs()}
    for solver in ("milp", "ga"):
        assert (found["ahp", solver], found["topsis", solver]) == approx((42.1929, 210.622), abs=1e-3)
    lab(
        "run -m experiment=fuzzy_orders ranking=integral_value ranking.alpha=0,0.5,0.7,1 "
        "budget.iterations=1500"
    )
    assert [run["objective"] for run in lab.runs("--sweep", "latest", "--sort", "ranking.alpha")] == [
        121,
        119,
        119,
        116,
    ]


def test_the_presets_and_overriding_them(lab):
    lab("run -m experiment=setups,fuzzy_goals,parallel solver=ils budget.iterations=500")
    found = {run["experiment"]: run["objective"] for run in lab.runs()}
    assert (found["setups"], found["fuzzy_goals"]) == approx((0.0576, 0.947), abs=5e-5)
    lab(
        "run -m experiment=parallel goal=weighted_sum ranking=modal problem.idle=false budget.iterations=1500"
    )
    assert lab.runs()[0]["objective"] == approx(243.0547, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "smaller", "count"),
    [
        ("karakas_rankings", "seed=1 ranking.alpha=0,1", 2),
        ("karakas_ablation", "data.seed=0", 4),
        ("asghari_alphas", "ranking.alpha=1", 1),
        ("asghari_solvers", "data.seed=0", 2),
        ("deliktas_weights", "solver=dp", 4),
    ],
)
def test_the_papers_ready_sweeps(lab, name, smaller, count):
    lab(f"run experiment={name} {smaller} budget.iterations=5")
    assert [run["state"] for run in lab.runs()] == ["FINISHED"] * count
    assert lab("compare --json").json["methods"]


def test_weigh_and_quote(lab):
    assert "CR = 0.0566" in lab("weigh weighting=topsis").out
    weights = lab(
        "weigh --json weighting=topsis weighting/criteria=fixed "
        "weighting.criteria.weights=[.284,.335,.171,.164,.04]"
    ).json
    assert weights["jobs"]["7"] == approx(0.7641, abs=5e-5)
    assert not lab.runs()
    reply = lab("quote order.processing_time=40 order.weight=0.5 problem.max_tardiness=400 solver=dp")
    assert "due date 40 " in reply.out and "rises by 21.8863" in reply.out
    assert lab.runs()[0]["order.weight"] == 0.5
    assert "matches" in lab("rerun").out


def test_help_imports_nothing_heavy():
    reply = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "schedlab", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "compare" in reply.stdout and not re.search("numpy|hydra|mlflow|rich", reply.stderr)


def test_plugins_lists_everything_with_its_parameters(lab):
    text = lab("plugins").out
    assert all(
        f"{registry.group(kind)}={name}" in text for kind in registry.METHODS for name in registry.names(kind)
    )
    assert re.search(r"solver\.population=60 +a whole number, at least 2", text)


def test_a_store_that_cannot_be_written_is_one_clear_error(lab, monkeypatch):
    monkeypatch.setenv("SCHEDLAB_RUNS", str(lab.write("file", "") / "runs"))
    for command in ("run solver=dp", "run -m solver=dp,dispatch"):
        assert "Can't write to" in lab(command, code=1).err
