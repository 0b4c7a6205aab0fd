"""Plugins from a study folder and from an installed package."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.usefixtures("own_registry")
EVERY_KIND = """
from dataclasses import dataclass
import numpy as np
import schedlab
from schedlab import register

@register("data", "tiny")
class Tiny:
    def load(self, source):
        return schedlab.read("example:textile")

@register("problem", "flow")
class Flow:
    def pose(self, instance):
        return instance.changed(lambda model: {"objectives": ("weighted_completion",)})

@register("fuzzification", "same")
class Same:
    def fuzzify(self, instance):
        return schedlab.plugin("fuzzification", "spread").fuzzify(instance)

@register("weighting", "flat")
@dataclass(frozen=True)
class Flat:
    value: float = 2.0
    def weigh(self, instance):
        return schedlab.Weights(dict.fromkeys(instance.mode.jobs, self.value))

@register("weighting/criteria", "even")
class Even:
    def prioritise(self, judgments):
        return schedlab.Priorities(np.full(len(judgments.labels), 1 / len(judgments.labels)))

@register("ranking", "middle")
class Middle:
    def rank(self, low, mode, high, more_is_better):
        return mode

@register("goal", "tenth")
class Tenth:
    def score(self, model, payoff):
        return schedlab.Score((schedlab.Level((schedlab.Term.linear(model.objectives[0], 0.1),)),))
"""


def test_the_starter_study_runs_as_it_is(lab, monkeypatch):
    lab("init study")
    assert "exists already" in lab("init study", code=2).err
    monkeypatch.chdir("study")
    assert "185.4624" in lab("run experiment=study budget.seconds=0.1").out
    monkeypatch.chdir(lab.folder)
    assert "solver=swaps  (from swaps.py" in lab("plugins solver --config-dir study/conf").out
    lab("run -m --config-dir study/conf solver=swaps,ils seed=1,2 budget.iterations=99")
    assert {row["method"] for row in lab("compare --json").json["methods"]} == {"swaps", "ils"}


def test_a_plugin_of_every_kind_beside_a_broken_one(lab):
    lab.write("plugins/mine.py", EVERY_KIND)
    lab.write("plugins/faulty.py", "import schedlab\nimport no_such_module")
    lab.write("plugins/unrelated.py", "raise SystemExit('this file is not for us')")
    choices = "data=tiny problem=flow fuzzification=same ranking=middle goal=tenth solver=dp"
    reply = lab(f"run -m {choices} weighting=flat,topsis weighting/criteria=even")
    assert (
        "faulty.py is broken" in reply.err and "no_such_module" in reply.err and "unrelated" not in reply.err
    )
    times = sorted([50, 90, 58, 50, 41, 79, 74, 44, 82, 13, 16])
    shortest_first = sum(time * (11 - k) for k, time in enumerate(times))
    assert lab.runs("weighting=flat")[0]["objective"] == pytest.approx(0.1 * 2 * shortest_first)
    assert lab("compare --json").json["regret"]


def test_a_plugin_that_raises_fails_its_run_alone_and_an_edit_runs_it_again(lab):
    text = (
        "import schedlab\n@schedlab.register('solver', 'bad')\nclass Bad:\n    def solve(self, "
        "*given):\n        return 1 / 0\n"
    )
    lab.write("plugins/bad.py", text)
    reply = lab("run -m solver=bad,dp", code=1)
    assert "FAILED solver=bad: ZeroDivisionError: division by zero (bad.py, line 5)" in reply.err
    assert sorted(run["status"] for run in lab.runs()) == ["FAILED", "optimal"]
    lab.write("plugins/bad.py", text.replace("1 / 0", "schedlab.plugin('solver', 'dp').solve(*given)"))
    assert "Skipping 1" in lab("run -m solver=bad,dp").out


def test_a_misspelt_key_in_a_users_experiment_is_refused(lab):
    lab.write("conf/experiment/mine.yaml", "# @package _global_\nsolver:\n  thraeds: 2\n")
    assert "Did you mean 'threads'" in lab("run experiment=mine", code=2).err
    lab.write("conf/experiment/mine.yaml", "# @package _global_\nsolver: [1\n")
    assert "mine.yaml" in lab("run experiment=mine", code=2).err


def test_the_example_package_is_installed_and_swept(lab, monkeypatch):
    source = shutil.copytree(Path(__file__).parents[3] / "examples" / "schedlab-extras", "extras")
    install = [
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--target",
        "site",
        f"./{source}",
    ]
    subprocess.run([sys.executable, *install], check=True, capture_output=True)
    lab.write("site/rotten-1.dist-info/METADATA", "Name: rotten\nVersion: 1\n")
    lab.write("site/rotten-1.dist-info/entry_points.txt", "[schedlab.solver]\nrotten = absent:Solver\n")
    monkeypatch.setenv("PYTHONPATH", str(lab.folder / "site"))
    output = lab.finish("run -m problem=squared_tardiness solver=insertion,ils budget.iterations=300")
    assert "solver=rotten is broken" in output
    assert [run["squared_tardiness"] > 0 for run in lab.runs()] == [True, True]
    check = (
        "from schedlab.testing import check_plugin as c; c('solver', 'insertion'); c('problem', "
        "'squared_tardiness')"
    )
    subprocess.run([sys.executable, "-c", check], check=True)
