"""Fixtures: a store of each test's own, and the command line in this process or in another."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

import pytest
from hypothesis import HealthCheck, settings

from schedlab import cli, plugin
from schedlab.tracking import inputs
from schedlab.tracking.connection import ENVIRONMENT, connected
from schedlab.tracking.store import Store
from schedlab_plugins.weighting import hierarchy

os.environ.update(ENVIRONMENT)
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # the tests start dozens of processes
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def compiled():
    plugin("solver", "ils").prepare()


@pytest.fixture(scope="session")
def benchmarks():
    folder = Path(
        os.environ.get("SCHEDLAB_BENCHMARKS") or Path(__file__).parents[2] / "shared" / "benchmarks"
    )
    if not folder.is_dir():
        pytest.skip("The public benchmark sets are absent; SCHEDLAB_BENCHMARKS names their folder.")
    return folder


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    """Creating MLflow's schema takes seconds, so tests copy this one."""
    store = Store(tmp_path_factory.mktemp("template"))
    with connected(store):
        return store.database


@dataclass
class Reply:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


class Lab:
    """A working folder with a store in it."""

    def __init__(self, folder, capture):
        self.folder, self.store, self._capture = folder, Store(folder / "runs"), capture

    def __call__(self, *words, code=0):
        """Runs a command in this process, and checks its exit code. The first argument is split at spaces."""
        try:
            exit_code = cli.main([*words[0].split(), *map(str, words[1:])])
        except SystemExit as stop:
            exit_code = stop.code
        reply = Reply(exit_code, *self._capture.readouterr())
        assert reply.code == code, reply
        assert "Traceback" not in reply.err
        return reply

    def start(self, command):
        """Starts a command in a process group of its own."""
        words = [sys.executable, "-m", "schedlab", *command.split()]
        return subprocess.Popen(
            words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, start_new_session=True
        )

    def finish(self, command):
        process = self.start(command)
        output = process.communicate(timeout=240)[0]
        assert process.returncode == 0, output
        return output

    def runs(self, *filters):
        return self("history --json", *filters).json

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
        return path


@pytest.fixture
def lab(tmp_path, monkeypatch, capsys, empty_database):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SCHEDLAB_RUNS", str(tmp_path / "runs"))
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    (tmp_path / "runs").mkdir()
    shutil.copy(empty_database, tmp_path / "runs")
    return Lab(tmp_path, capsys)


@pytest.fixture
def own_registry(monkeypatch, tmp_path):
    """Forgets the plugins that a test adds, and the modules that they import."""
    from schedlab.extension import plugin_files, registry

    for name in ("_loaded", "_files", "broken"):
        monkeypatch.setattr(registry, name, dict(getattr(registry, name)))
    monkeypatch.setattr(plugin_files, "_imported", {})
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for name, module in list(sys.modules.items()):
        spec = vars(module).get("__spec__") if isinstance(module, ModuleType) else None
        if spec and str(tmp_path) in f"{spec.origin} {spec.submodule_search_locations}":
            del sys.modules[name]


@pytest.fixture(autouse=True)
def forgetful():
    """What a process remembers is not worked out again, and so would give its warnings only to one test."""
    inputs._instances.clear()
    hierarchy._priorities.clear()
