"""Sweepers other than Hydra's basic one."""

import sys
from types import SimpleNamespace

import pytest
from hydra.core.config_store import ConfigStore
from hydra.core.plugins import Plugins
from hydra.plugins.sweeper import Sweeper

from schedlab.sweeps import hydra_internals


class Zipping(Sweeper):
    """Pairs seeds with rules. With `adaptive`, it looks at each result before the next run."""

    __module__ = "hydra_plugins.zipping"

    def __init__(self, seeds, rules, adaptive):
        self.seeds, self.rules, self.adaptive = seeds, rules, adaptive

    def setup(self, *, hydra_context, task_function, config):
        self.launcher = Plugins.instance().instantiate_launcher(hydra_context, task_function, config)

    def sweep(self, arguments):
        print("The sweeper's own chatter.")
        for number, (seed, rule) in enumerate(zip(self.seeds, self.rules, strict=True)):
            (run,) = self.launcher.launch([(*arguments, f"seed={seed}", f"solver.rule={rule}")], number)
            if self.adaptive and run.return_value < 100:
                return


@pytest.fixture
def sweep(monkeypatch):
    monkeypatch.setitem(sys.modules, "hydra_plugins.zipping", SimpleNamespace(Zipping=Zipping))
    hydra_internals._scanned_search_path()
    Plugins.instance().register(Zipping)
    node = {"_target_": "hydra_plugins.zipping.Zipping", "seeds": [1, 2], "rules": ["edd", "atc"]}
    ConfigStore.instance().store("zipping", node | {"adaptive": False}, "hydra/sweeper")
    return "run -m hydra/sweeper=zipping solver=dispatch"


def test_a_sweeper_that_lists_its_runs_is_run_and_resumed(lab, sweep):
    assert "chatter" not in lab(sweep).out
    assert [run["name"] for run in lab.runs()] == ["seed=2 solver.rule=atc", "seed=1 solver.rule=edd"]
    assert "Skipping 1" in lab(f"{sweep} hydra.sweeper.seeds=[1,3]").out


def test_a_sweeper_that_needs_results_or_fails_is_refused_with_the_reason(lab, sweep):
    assert "zipping needs the results" in lab(f"{sweep} hydra.sweeper.adaptive=true", code=2).err
    assert "zipping failed: ValueError" in lab(f"{sweep} hydra.sweeper.seeds=[]", code=2).err
    assert not lab.runs()
