"""What users stored with a released version opens whole. The fixtures are never written again."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from pytest import approx

import schedlab
from schedlab.tracking.connection import connected
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.stored import read_all

FORMAT1 = Path(__file__).parents[2] / "fixtures" / "format1"


@pytest.fixture
def old(lab):
    """The store has six logged runs in four sweeps, and a sweep of one run that MLflow missed."""
    shutil.rmtree(lab.store.folder)
    shutil.copytree(FORMAT1 / "store", lab.store.folder)
    return lab


def revision(database):
    with closing(sqlite3.connect(database)) as opened:
        return opened.execute("SELECT version_num FROM alembic_version").fetchone()[0]


def test_every_result_of_format_1_is_read_whole():
    for path in FORMAT1.rglob("result.json"):
        stored = json.loads(path.read_bytes())
        assert schedlab.Result.from_dict(stored).to_dict().items() >= stored.items()
    result = schedlab.Result.from_dict(json.loads((FORMAT1 / "result.json").read_bytes()))
    assert (result.objective, result.schedule.sequences()) == (2 * 1.25 + 3.25, {"M1": ["Şişli", "007"]})


def test_a_store_of_format_1_is_listed_shown_compared_and_rerun(old):
    runs = old.runs()
    assert [run["objective"] for run in runs] == approx(
        [0.947, 119, 248.6393, 210.622, 210.622, None, 5.75], abs=1e-3
    )
    assert "absent.csv" in runs[5]["error"] and len(old.runs("--sweeps")) == 5
    assert len(schedlab.load(runs[2]["run_id"]).front) == 9
    assert "2026-03-02 10:15" in old("show", runs[6]["run_id"]).out
    assert [row["hits"] for row in old("compare --json", runs[3]["sweep"]).json["methods"]] == [1, 1]
    assert old("compare --json", runs[1]["sweep"]).json["simulation"]
    assert "matches" in old("rerun", runs[6]["run_id"]).out
    with connected(old.store) as connection:
        assert "result.json" in [each.path for each in connection.client.list_artifacts(runs[3]["run_id"])]


def test_runs_of_format_1_pair_with_todays_runs_on_the_same_data(old):
    for run in read_all(old.store):
        if run.tags["kind"] == "run":
            today = RunConfig.checked(run.about()["config"], {})
            assert today.instance_id(run.source()) == run.tags["instance_id"]


def test_an_older_schema_is_backed_up_and_upgraded(old, empty_database):
    from alembic import command
    from mlflow.store.db.utils import _get_alembic_config

    command.downgrade(_get_alembic_config(old.store.uri), "-3")
    older = revision(old.store.database)
    assert "Upgraded the store" in old("sync").err and len(old.runs()) == 7
    assert revision(old.store.folder / f"mlflow-{older}.backup.db") == older
    assert revision(old.store.database) == revision(empty_database) != older


def test_a_newer_schema_is_left_alone_with_what_to_run(old):
    with closing(sqlite3.connect(old.store.database)) as database, database:
        database.execute("UPDATE alembic_version SET version_num = 'future'")
    assert "pip install --upgrade mlflow" in old("sync", code=1).err
    assert revision(old.store.database) == "future" and len(old.runs()) == 6
