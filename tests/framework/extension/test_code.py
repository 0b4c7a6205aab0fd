"""An edit to any code behind a result makes its run a new one."""

import json
import shutil

import pytest

from schedlab.extension import code, registry
from schedlab.extension.study import Study
from schedlab.tracking import run_config, store
from schedlab.tracking.stored import read_all

pytestmark = pytest.mark.usefixtures("own_registry")
PLUGIN = """
import importlib, numpy, schedlab
{}

@schedlab.register("solver", "mine")
class Mine:
    def solve(self, *given):
        {}
"""


@pytest.mark.parametrize(
    ("at_top", "in_function", "edited"),
    [
        ("import beside", "pass", "plugins/beside.py"),
        ("", "from beside import RULE", "plugins/beside.py"),
        ("held = importlib.import_module('bes' + 'ide')", "pass", "plugins/beside.py"),
        ("", "importlib.import_module('beside')", "plugins/beside.py"),
        ("from kit import outer", "pass", "elsewhere/kit/deep/inner.py"),
        ("import kit.outer", "pass", "elsewhere/kit/__init__.py"),
        ("", "from above import rules", "above/rules.py"),
    ],
)
def test_a_plugins_origin_follows_what_it_imports(lab, monkeypatch, at_top, in_function, edited):
    for name in (edited, "plugins/unused.py", "elsewhere/kit/unused.py", "elsewhere/kit/deep/inner.py"):
        lab.write(name, "RULE = 1")
    lab.write("elsewhere/kit/outer.py", "from .deep.inner import RULE")
    monkeypatch.syspath_prepend(lab.folder / "elsewhere")
    lab.write("plugins/mine.py", PLUGIN.format(at_top, in_function))

    def origin_after(*names):
        for name in names:
            lab.write(name, "RULE = 2")
        Study.open()
        return registry.find("solver", "mine").origin

    assert (
        origin_after() == origin_after("plugins/unused.py", "elsewhere/kit/unused.py") != origin_after(edited)
    )


def test_a_sweep_runs_again_with_the_edited_module_and_records_which(lab):
    body = "return schedlab.plugin('solver', 'dispatch', rule=rules.RULE).solve(*given)"
    lab.write("plugins/mine.py", PLUGIN.format("import rules", body))
    lab.write("plugins/rules.py", "RULE = 'edd'")
    lab("run -m solver=mine")
    assert "Skipping 1" in lab("run -m solver=mine").out
    lab.write("plugins/rules.py", "RULE = 'atc'")
    assert "Skipping" not in lab("run -m solver=mine").out
    new, old = [run for run in read_all(lab.store) if run.tags["kind"] == "run"]
    assert new.metrics["objective"] != old.metrics["objective"]
    assert new.about()["plugins"]["solver"] == new.tags["plugin.solver"] != old.tags["plugin.solver"]


def test_an_installed_packages_digest_follows_its_own_modules(lab, monkeypatch):
    start = lab.write("site-packages/extra/__init__.py", "import numpy\nfrom extra import rules")
    rules = lab.write("site-packages/extra/rules.py", "")
    monkeypatch.syspath_prepend(lab.folder / "site-packages")
    assert code.reached_files([str(start)], "extra").keys() == {str(start), str(rules)}


def test_the_products_digest_follows_its_files_and_not_their_place(lab, monkeypatch):
    lab.write("one/product/deep/solver.py", "A = 1")
    shutil.copytree("one", "two")
    monkeypatch.setattr(code, "PRODUCT", ("product",))

    def digest(folder):
        with monkeypatch.context() as patch:
            patch.syspath_prepend(lab.folder / folder)
            return code.product_digest.__wrapped__()

    assert digest("one") == digest("two")
    lab.write("two/product/deep/solver.py", "A = 2")
    assert digest("one") != digest("two")


def test_changed_product_code_repeats_the_runs_and_their_payoff_tables(lab, monkeypatch):
    lab.write("jobs.csv", "job,p,due\nA,2,1\nB,3,2\n")
    sweep = "run -m data.path=jobs.csv solver=dispatch goal=lp_metric problem.objectives=[makespan,flow_time]"
    lab(sweep)
    (table,) = lab.store.folder.glob("payoff/*/*")
    table.write_text(json.dumps([{"makespan": 1, "flow_time": 1}] * 2))
    for module in (run_config, store):
        monkeypatch.setattr(module, "product_digest", lambda: "edited")
    assert "Skipping" not in lab(sweep).out
    assert len({run["objective"] for run in lab.runs()}) == 1 and len(lab.runs()) == 2
