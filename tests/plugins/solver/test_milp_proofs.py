"""`optimal` depends on neither the backend nor the units."""

from dataclasses import replace

import pulp
import pytest
from pytest import approx

import oracle
from schedlab import Budget, build, plugin, solve
from schedlab_plugins.solver.milp import program

MODEL = build(plugin("data", "orlib", jobs=6, seed=3, max_setup=20))
LEAST = min(values["weighted_tardiness"] for values in oracle.points(MODEL))
OTHERS = [name for name in pulp.listSolvers(onlyAvailable=True) if name != "HiGHS"]


@pytest.mark.parametrize("backend", ["HiGHS", *OTHERS[:1]])
@pytest.mark.parametrize("unit", [1e-12, 1e-7, 1e6])
def test_the_optimum_is_proved_in_any_unit(backend, unit):
    solver = plugin("solver", "milp", backend=backend, warm_start=False)
    result = solve(replace(MODEL, weight=unit * MODEL.weight), solver=solver)
    assert (result.status, result.objective / unit) == ("optimal", approx(LEAST))


def test_tiny_weights_do_not_make_a_dispatch_rule_optimal():
    tiny = replace(MODEL, weight=1e-13 * MODEL.weight)
    assert solve(tiny, solver=plugin("solver", "dispatch", rule="edd"), budget=Budget()).status == "feasible"


@pytest.mark.parametrize("backend", ["HiGHS_CMD", "COIN_CMD", "SCIP_CMD", "GUROBI_CMD", "CPLEX_CMD"])
def test_a_backend_is_told_to_close_its_gap(backend):
    assert program.solver_without_gap(backend, None).optionsDict["gapRel"] <= 1e-9


def test_a_backend_that_cannot_be_told_proves_nothing():
    assert not program.closes_its_gap("MIPCL_CMD")


def test_forty_jobs_get_the_time_indexed_formulation_and_a_word_on_dp(caplog):
    result = solve(plugin("data", "orlib"), solver="milp", budget=Budget(0.5))
    assert result.details["formulation"] == "time_indexed" and "solver=dp" in caplog.text
