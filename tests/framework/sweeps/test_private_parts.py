"""What schedlab assumes of the private parts of Hydra and Ray. A failure here means that one has changed."""

import ast
import inspect
import re
from copy import deepcopy
from importlib.util import find_spec
from pathlib import Path

import pytest
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import ConfigRepository
from hydra.types import RunMode
from omegaconf import OmegaConf

import schedlab
from schedlab.extension.study import Study
from schedlab.sweeps import hydra_internals
from schedlab.sweeps.composer import Composer

HYDRA_CHANGED = "Hydra has changed: adapt sweeps/hydra_internals.py"
RAY_CHANGED = "Ray has changed: adapt sweeps/ray_internals.py before Ray is started"


@pytest.mark.parametrize(
    ("private", "module"),
    [
        (r"hydra\._internal|Singleton\._|\._get_node\(", "hydra_internals.py"),
        (r"ray\._private", "ray_internals.py"),
        (r"mlflow\.store|run_uuid|alembic_version", "mlflow_internals.py"),
    ],
)
def test_each_librarys_private_parts_are_used_in_one_module(private, module):
    sources = Path(schedlab.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if re.search(private, path.read_text("utf-8"))] == [module]


def test_the_quick_loader_composes_what_hydras_own_does(lab):
    composer = Composer(Study.open())
    composer.load_all_plugins()
    own = ConfigLoaderImpl(composer.loader.get_search_path())
    master = own.load_configuration("config", ["hydra.job.name=x"], RunMode.MULTIRUN)
    lines = ["solver=ga_karakas", "solver.population=7", "+note={a:1}", "~resume", "++seed=3"]
    ours, theirs = (loader.load_sweep_config(master, lines) for loader in (composer.loader, own))
    assert OmegaConf.to_container(ours) == OmegaConf.to_container(theirs), HYDRA_CHANGED


def test_the_search_path_without_a_scan_is_the_scanned_one():
    bare, scanned = hydra_internals._bare_search_path(), hydra_internals._scanned_search_path()
    assert str(bare) == str(scanned), HYDRA_CHANGED


def test_hydra_changes_a_copied_repository_only_by_replacing_its_sources():
    repository = ConfigRepository(path := hydra_internals._scanned_search_path())
    sources = repository.sources
    before = list(sources)
    repository.initialize_sources(deepcopy(path))
    assert sources == before and repository.sources is not sources, HYDRA_CHANGED


def test_hydra_still_runs_a_task_as_single_runs_do():
    steps = re.findall(r"on_run_start|run_job|on_run_end", inspect.getsource(hydra_internals.Hydra.run))
    assert steps == ["on_run_start", "run_job", "on_run_end"], HYDRA_CHANGED


def test_rays_dashboard_process_starts_only_in_the_method_that_is_replaced():
    """Ray's source is read, and neither imported nor started."""
    if (package := find_spec("ray")) is None:
        pytest.skip("ray is an extra")
    private = Path(package.origin).parent / "_private"
    tree = ast.parse((private / "node.py").read_bytes())
    (node,) = [each for each in tree.body if isinstance(each, ast.ClassDef) and each.name == "Node"]
    methods = {each.name: ast.unparse(each) for each in node.body if isinstance(each, ast.FunctionDef)}
    starters = [name for name, text in methods.items() if "services.start_api_server(" in text]
    assert starters == ["start_api_server"], RAY_CHANGED
    assert "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER" in (private / "ray_constants.py").read_text(), RAY_CHANGED
