"""Sweepers other than Hydra's basic one, and parameters that only some plugins of a sweep have."""

import sys
from types import SimpleNamespace

import pytest
from hydra.core.config_store import ConfigStore
from hydra.core.plugins import Plugins
from hydra.plugins.sweeper import Sweeper

from schedlab.sweeps import hydra_internals
from schedlab.sweeps.plan import drop_inapplicable_keys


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


def test_a_key_is_dropped_for_the_plugins_that_lack_it():
    runs = [["solver=ga", "solver.population=9", "seed=1"], ["solver=dp", "solver.population=9", "seed=1"]]
    assert drop_inapplicable_keys(runs) == [runs[0], ["solver=dp", "seed=1"]]


def test_a_choice_goes_only_to_the_plugin_that_offers_it():
    runs = [
        [f"weighting={name}", f"weighting.method={method}"]
        for name in ("ahp", "mcdm")
        for method in ("column_mean", "vikor")
    ]
    assert drop_inapplicable_keys(runs) == [runs[0], ["weighting=ahp"], ["weighting=mcdm"], runs[3]]


def test_a_key_of_the_criteria_follows_their_group():
    directed = "weighting.criteria.directed=true"
    runs = [["weighting=topsis", f"weighting/criteria={name}", directed] for name in ("critic", "entropy")]
    assert drop_inapplicable_keys(runs) == [runs[0], runs[1][:2]]


def test_what_no_plugin_takes_stays_and_is_refused(lab):
    runs = [["solver=ga", "solver.populaton=9"], ["solver=dp", "solver.populaton=9"]]
    assert drop_inapplicable_keys(runs) == runs
    assert "population" in lab("run -m solver=ga,dp solver.populaton=9", code=2).err


def test_runs_that_become_equal_are_made_once(lab):
    lab("run -m experiment=textile solver=dispatch weighting=topsis,mcdm weighting.method=vikor,edas")
    made = sorted((run["weighting"], run.get("weighting.method")) for run in lab.runs())
    assert made == [("mcdm", "edas"), ("mcdm", "vikor"), ("topsis", None)]
