"""What MLflow refuses, loses or fails to say costs no run."""

import math
import re
import shlex
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedlab import plugin, register
from schedlab.tracking import (
    connection,
    journal,
    mlflow_internals,
    mlflow_limits,
    mlflow_writer,
    relocation,
    stored,
)
from schedlab.tracking.connection import connected
from schedlab.tracking.record import Record
from schedlab.tracking.store import Store

SWEEP = "run -m solver=dispatch"
MLFLOW_CHANGED = "MLflow has changed: adapt tracking/mlflow_internals.py or tracking/mlflow_limits.py"


@pytest.fixture
def client(lab):
    with connected(lab.store) as link:
        return link.client


def logged(store, **fields):
    with journal.tracked(store, record := Record("made", tags={"key": "k"}, **fields)):
        record.end("FINISHED")
    return record


def test_the_tables_say_what_mlflows_client_says(lab, client):
    record = logged(lab.store, params={"a": "1"}, result={"status": "optimal", "objective": 2.5})
    (row,), run = mlflow_internals.read_runs(lab.store, ["k"], 1), client.get_run(record.run_id)
    info = run.info.run_id, run.info.run_name, run.info.status, run.info.start_time
    own = {key[9:]: value for key, value in run.data.tags.items() if key.startswith("schedlab.")}
    assert row == (*info, run.data.params, own, run.data.metrics), MLFLOW_CHANGED
    assert run.info.artifact_uri == lab.store.run_folder(record.run_id).as_uri(), MLFLOW_CHANGED
    revision = mlflow_internals.schema_revision(lab.store.database, 1)
    assert revision == mlflow_internals.latest_schema_revision(), MLFLOW_CHANGED
    shared = mlflow_internals.artifact_repository(lab.store.artifacts.as_uri(), lab.store.uri)
    assert [each.path for each in shared.list_artifacts()] == [record.run_id], MLFLOW_CHANGED


@settings(max_examples=30)
@given(
    st.dictionaries(
        st.text("a._$/ é\0\ud800", max_size=4) | st.just("x" * 300), st.text("a\0\ud800"), max_size=8
    )
)
def test_any_params_pass_mlflows_own_checks(params):
    from mlflow.entities import Param
    from mlflow.utils import validation

    (batch,) = mlflow_limits.param_batches(params)
    checked = validation._validate_batch_log_data([], [Param(*each) for each in batch.items()], [])[1]
    assert len({each.key for each in checked}) == len(params), MLFLOW_CHANGED


def test_many_long_params_are_logged_in_batches_that_a_server_takes(lab):
    from mlflow.utils import validation

    params = {f"{'k' * 300}{number}": "ş" * 7000 + str(number) for number in range(120)}
    sizes = [len(ascii(batch)) for batch in mlflow_limits.param_batches(params)]
    assert max(sizes) < validation.MAX_BATCH_LOG_REQUEST_SIZE, MLFLOW_CHANGED
    logged(lab.store, params=params)
    assert len(set(stored.read_all(lab.store)[0].params.values())) == 120


def test_infinite_values_and_names_that_collide_are_logged(lab, own_registry):
    @register("solver", "wild")
    class Wild:
        def solve(self, model, score, clock, seed):
            for value in (math.inf, math.nan, -math.inf):
                clock.record_value(value)
            return plugin("solver", "dispatch").solve(model, score, clock, seed)

    lab("run -m solver=wild +a.b_c=1 +a.b$c=2")
    (run,) = lab.runs("a.b_c=1")
    assert sorted(value for key, value in run.items() if key.startswith("a.b_c")) == [1, 2]
    assert run["state"] == "FINISHED" and not journal.pending(lab.store)
    lab("show")


def test_a_refused_record_is_set_aside_and_named_while_the_others_go_on(lab, monkeypatch):
    def unacceptable(params):
        return [params | {"no$name": "1"} if params.get("seed") == "1" else params]

    with monkeypatch.context() as patch:
        patch.setattr(mlflow_writer, "param_batches", unacceptable)
        assert "MLflow refused the run 'seed=1'" in lab(f"{SWEEP} seed=1,2", code=1).err
        assert [run["state"] for run in lab.runs()] == ["FINISHED", "FAILED"]
        again = lab(f"{SWEEP} seed=1,2", code=1)
        assert "Skipping 2" in again.out and "MLflow refused seed=1" in again.err
        assert "no$name" in lab("sync", code=1).err and not journal.pending(lab.store)
    assert "Logged 1 run" in lab("sync").out
    assert [(run["state"], run["error"]) for run in lab.runs()] == [("FINISHED", None)] * 2


def test_a_busy_gateway_is_an_outage_and_a_request_that_fails_is_a_refusal(client):
    class Gateway(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_error(int(self.path.rpartition("=")[2]))

    with HTTPServer(("127.0.0.1", 0), Gateway) as server:
        address = f"http://127.0.0.1:{server.server_port}"
        for status, is_outage in {
            400: False,
            413: False,
            500: False,
            429: True,
            502: True,
            503: True,
        }.items():
            Thread(target=server.handle_request, daemon=True).start()
            with pytest.raises(Exception, match=str(status)) as raised:
                type(client)(address, address).get_experiment(str(status))
            assert mlflow_limits.is_outage(raised.value) == is_outage, MLFLOW_CHANGED


def test_the_original_survives_mlflow_gc_on_a_copy(lab, client):
    from mlflow.cli import gc

    def collect(store, run_id):
        type(client)(store.uri).delete_run(run_id)
        gc.main(["--backend-store-uri", store.uri, "--tracking-uri", store.uri], standalone_mode=False)

    record = logged(lab.store)
    collect(Store(shutil.copytree("runs", lab.folder / "copy")), record.run_id)
    assert not lab.store.run_folder(record.run_id).exists(), "MLflow deletes by the stored path"
    lab("history")
    assert [each.path for each in client.list_artifacts(record.run_id)] == ["run.json"]
    collect(lab.store, record.run_id)
    lab("history")
    assert not list(lab.store.folder.rglob("run.json")), "what is deleted on purpose leaves no spare"


def test_any_command_points_a_copy_at_its_own_artifacts(lab, client, monkeypatch):
    record, copy = logged(lab.store), Store(shutil.copytree("runs", lab.folder / "copy"))
    monkeypatch.setenv("SCHEDLAB_RUNS", "copy")
    lab("plugins ranking")
    location = type(client)(copy.uri).get_run(record.run_id).info.artifact_uri
    assert location == copy.run_folder(record.run_id).as_uri()


def locations(database):
    with mlflow_internals.reading(database, 1) as opened:
        return [uri for (uri,) in opened.execute("SELECT artifact_uri FROM runs")]


def test_a_moved_database_is_backed_up_before_its_paths_change(lab):
    run_id, copy = logged(lab.store).run_id, Store(shutil.copytree("runs", lab.folder / "a copy #1?"))
    mlflow_internals.relocate(copy, 1)
    mlflow_internals.relocate(copy, 1)
    assert locations(copy.database) == [copy.run_folder(run_id).as_uri()]
    assert locations(copy.folder / "mlflow-moved.backup.db") == [lab.store.run_folder(run_id).as_uri()]


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE experiments SET artifact_location = 'mlflow-artifacts:/1'",
        "ALTER TABLE runs RENAME COLUMN artifact_uri TO artifact_place",
    ],
)
def test_a_servers_artifacts_and_an_unknown_schema_are_not_relocated(lab, change):
    logged(lab.store)
    copy = Store(shutil.copytree("runs", lab.folder / "copy"))
    with closing(sqlite3.connect(copy.database)) as database, database:
        database.execute(change)
    before = copy.database.read_bytes()
    relocation.relocate(copy)
    assert copy.database.read_bytes() == before


def test_a_link_to_the_store_is_no_move(lab):
    logged(lab.store)
    (lab.folder / "link").symlink_to("runs")
    before = lab.store.database.read_bytes()
    mlflow_internals.relocate(Store(lab.folder / "link"), 1)
    assert lab.store.database.read_bytes() == before


DIES_WHILE_WRITING = """
import os, sqlite3
database = sqlite3.connect("runs/mlflow.db")
database.execute("PRAGMA cache_size = 1")
database.execute("UPDATE runs SET name = hex(zeroblob(500000))")
os._exit(0)
"""


def test_reading_refuses_writes_and_survives_a_killed_writer(lab):
    logged(lab.store)
    subprocess.run([sys.executable, "-c", DIES_WHILE_WRITING], check=True)
    assert (lab.store.folder / "mlflow.db-journal").exists()
    assert [run.name for run in stored.read_all(lab.store)] == ["made"]
    with (
        mlflow_internals.reading(lab.store.database, 1) as database,
        pytest.raises(sqlite3.Error, match="readonly"),
    ):
        database.execute("DELETE FROM tags")


def test_a_renamed_experiment_is_still_read_and_written(lab, client):
    first = logged(lab.store)
    client.rename_experiment(experiment := client.get_run(first.run_id).info.experiment_id, "mine")
    connection._open.clear()
    assert client.get_run(logged(lab.store).run_id).info.experiment_id == experiment
    assert len(lab.runs()) == len(stored._from_server(lab.store)) == 2


def test_a_deleted_experiment_is_named_with_a_command_that_restores_it(lab, client, monkeypatch):
    from mlflow.cli import cli

    client.delete_experiment(client.get_run(logged(lab.store).run_id).info.experiment_id)
    logged(lab.store)
    assert len(journal.pending(lab.store)) == 1 and not journal.refused(lab.store)
    words = shlex.split(re.search("`(.*)`", lab("history", code=1).err)[1])
    with monkeypatch.context() as patch:
        patch.setattr("mlflow.tracking._tracking_service.utils._tracking_uri", None)
        for setting in words[:2]:
            patch.setenv(*setting.split("=", 1))
        cli.main(words[words.index("mlflow") + 1 :], standalone_mode=False)
    assert "Logged 1 run" in lab("sync").out and len(lab.runs()) == 2
    assert [path.name for path in lab.folder.iterdir()] == ["runs"]


def test_pages_neither_repeat_nor_skip_runs_while_others_write(lab, client, monkeypatch):
    ids = [logged(lab.store, started=started).run_id for started in (1, 2, 2, 2, 2, 3, 4, 5)]
    search, calls = client.search_runs, []

    def busy(*arguments, **options):
        calls.append(options["max_results"])
        if len(calls) == 1:
            raise TimeoutError
        if len(calls) == 3:
            client.delete_run(ids[0])
        if len(calls) == 4:
            client.create_run(arguments[0][0], 1)
        return search(*arguments, **options)

    monkeypatch.setattr(stored, "PAGE", 10)
    monkeypatch.setattr(stored, "SMALLEST_PAGE", 10)
    monkeypatch.setattr(client, "search_runs", busy)
    assert sorted(run.run_id for run in stored._from_server(lab.store)) == sorted(ids)
    assert calls[:2] == [10, 2]


def test_a_read_that_times_out_is_told_and_repeats_nothing(lab, monkeypatch):
    lab(f"{SWEEP} seed=1,2")

    def slow(*arguments):
        raise sqlite3.OperationalError("timed out")

    with monkeypatch.context() as patch:
        patch.setattr(mlflow_internals, "read_runs", slow)
        reply = lab(f"{SWEEP} seed=1,2,3")
    assert "Skipping 2" in reply.out and "timed out" in reply.err
    assert len(lab.runs()) == len(lab.runs("--sweep", "latest")) == 3
