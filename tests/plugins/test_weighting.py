"""Priorities, consistency, hierarchies and TOPSIS."""

import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import linprog

from schedlab import InputError, Judgments, Model, build, plugin, read, solve
from schedlab.tables.source import EXAMPLES
from schedlab_plugins.weighting.judgments import consistency_ratio
from schedlab_plugins.weighting.topsis import closeness

TEXTILE = [2, 3, 3, 6, 2, 2, 7, 1, 8, 8]


def judgments(upper, labels=None):
    """From the upper triangle, row by row."""
    n = round((1 + (1 + 8 * len(upper)) ** 0.5) / 2)
    values = np.ones((n, n, 3))
    for (i, j), value in zip(zip(*np.triu_indices(n, 1)), upper):
        values[i, j] = value
        values[j, i] = 1 / values[i, j, ::-1]
    return Judgments("test", tuple(labels or "abcdefghi"[:n]), values)


def random_judgments(seed):
    random, n = np.random.default_rng(seed), 3 + seed % 7
    count = n * (n - 1) // 2
    return judgments(random.integers(1, 10, count) ** random.choice([-1.0, 1.0], count))


def weights_by(method, matrix, **settings):
    return plugin("criteria", method, **settings).prioritise(matrix).weights


def test_deliktas_table_5():
    matrix = judgments([3, 2, 1, 1 / 2, 2, 1 / 3, 1 / 3, 1 / 2, 1 / 3, 1 / 2])
    assert weights_by("ahp", matrix) == approx([0.2195, 0.1091, 0.0944, 0.2195, 0.3574], abs=5e-5)
    assert weights_by("column_mean", matrix) == approx([0.2174, 0.1116, 0.0959, 0.2174, 0.3577], abs=5e-5)
    assert consistency_ratio(matrix) == approx(0.0368, abs=5e-5)


def test_symmetric_triangles_count_as_their_modes():
    matrix = judgments([(m - 1, m, m + 1) if m > 1 else 1 for m in TEXTILE])
    assert weights_by("ahp", matrix) == approx([0.3926, 0.2523, 0.1609, 0.1609, 0.0333], abs=5e-5)
    assert consistency_ratio(matrix) == approx(0.0566, abs=5e-5)


@pytest.mark.parametrize("method", ["ahp", "column_mean", "geometric_mean", "maxmin_lp", "cmaes"])
def test_consistent_judgments_give_their_ratios_and_order_does_not_matter(method):
    assert weights_by(method, judgments([2, 6, 3])) == approx([0.6, 0.3, 0.1], abs=1e-5)
    matrix, order = judgments(TEXTILE), [3, 0, 4, 2, 1]
    moved = Judgments("test", matrix.labels, matrix.values[np.ix_(order, order)])
    assert weights_by(method, moved) == approx(weights_by(method, matrix)[order], abs=1e-5)


@pytest.mark.parametrize("seed", range(14))
def test_maxmin_lp_agrees_with_a_linear_program(seed):
    matrix = random_judgments(seed)
    best, unit = plugin("criteria", "maxmin_lp").prioritise(matrix).details["G"], np.eye(len(matrix.labels))

    def feasible(level):
        rows = []
        for (i, j), m in np.ndenumerate(matrix.values[..., 1]):
            rows += [unit[i] - (m + 1 - level) * unit[j]] * bool(i != j and m >= 1)
            rows += [(m - 1 + level) * unit[j] - unit[i]] * bool(m > 1)
        return linprog(unit[0], rows, np.zeros(len(rows)), bounds=(1, None)).status == 0

    assert feasible(best - 1e-4) and not feasible(best + 1e-4)


@pytest.mark.parametrize("first", range(0, 100, 25))
def test_cmaes_reaches_the_exact_g_on_100_matrices(first):
    for matrix in map(random_judgments, range(first, first + 25)):
        found = plugin("criteria", "cmaes", leximin=False).prioritise(matrix).details
        assert found["G"] == approx(plugin("criteria", "maxmin_lp").prioritise(matrix).details["G"], abs=1e-4)
        assert found["convergence"] == sorted(found["convergence"])


@pytest.mark.parametrize("seed", [1, 2, 3, 99, 12345])
def test_cmaes_gives_the_leximin_weights_for_any_seed(seed, caplog):
    assert weights_by("cmaes", judgments(TEXTILE), seed=seed) == approx(
        [0.2751, 0.2468, 0.2214, 0.2214, 0.0355], abs=1e-4
    )
    assert "below 0" in caplog.text


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_topsis_agrees_with_pymcdm(seed):
    from pymcdm.methods import TOPSIS
    from pymcdm.normalizations import vector_normalization

    random = np.random.default_rng(seed)
    values = random.uniform(0.1, 100, random.integers(2, 9, 2))
    weights, more = random.dirichlet(np.ones(values.shape[1])), random.random(values.shape[1]) < 0.5
    expected = TOPSIS(vector_normalization)(values, weights, np.where(more, 1, -1), validation=False)
    assert closeness(values, weights, more) == approx(expected)


@pytest.mark.parametrize("values", [[[1, 2]], [[1, 2], [1, 2]], [[0, 1], [0, 2]], [[0, 0], [0, 0]]])
def test_topsis_gives_no_nan(values):
    assert np.isfinite(
        closeness(np.array(values, float), np.array([0.5, 0.5]), np.array([True, False]))
    ).all()


def weigh(folder, method="ahp", **tables):
    for name, text in tables.items():
        (folder / f"{name.replace('_by_', '@')}.csv").write_text(text.replace(" | ", "\n"))
    return plugin("weighting", method).weigh(read(folder))


@pytest.mark.parametrize("method", ["ahp", "cmaes"])
def test_a_hierarchy_of_matrices_and_columns_worked_out_on_paper(tmp_path, method):
    weights = weigh(
        tmp_path,
        method,
        jobs="job,customer,p | A,X,1 | B,X,1 | C,Y,1",
        judgments=",value,urgency | value,1,3 | urgency,,1",
        judgments_value=",size,risk | size,1,2 | risk,,1",
        judgments_urgency=",A,B,C | A,1,2,2 | B,,1,1 | C,,,1",
        customers="customer,size,risk | X,30,4 | Y,10,1",
        criteria="criterion,direction | size,max | risk,min",
    )
    assert weights.criteria == approx({"size": 0.5, "risk": 0.25, "urgency": 0.25}, abs=1e-5)
    x, y = 0.5 * 0.75 + 0.25 * 0.2, 0.5 * 0.25 + 0.25 * 0.8
    assert weights.jobs == approx({"A": x + 0.125, "B": x + 0.0625, "C": y + 0.0625}, abs=1e-5)


def test_experts_are_merged_by_the_geometric_mean(tmp_path):
    experts = {"judgments_by_ana": ",A,B | A,1,2 | B,0.5,1", "judgments_by_bo": ",B,A | B,1,0.13 | A,,1"}
    assert weigh(tmp_path, jobs="job,p | A,1 | B,1", **experts).jobs == approx({"A": 0.8, "B": 0.2})


def test_the_shipped_hierarchy_has_the_papers_priorities():
    weights = plugin("weighting", "ahp", method="column_mean").weigh(read("example:hierarchy6"))
    loyalty = next(each for each in weights.matrices if each["name"] == "loyalty")
    assert list(loyalty["priorities"].values()) == approx([0.2386] * 3 + [0.0761] * 2 + [0.1321], abs=5e-5)
    assert sum(weights.jobs.values()) == approx(1)


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("judgments", "unit_price,,,", "unit_price,0.33,0.5,", None),
        ("judgments", "unit_price,,,", "unit_price,3,,", r"row 2, column D.*contradicts.*row 4, column B"),
        (
            "judgments",
            "1,2,3,3,6",
            "1,2,3,3,1/9",
            r"(?s)CR = 1\.\d+.*profitability against risk_limit is 1/9; 9 would fit",
        ),
        ("judgments", "1,2,3,3,6", "1,2,3,,6", "row profitability, column payment_lateness is missing"),
        ("judgments", "1,2,3,3,6", "1,2,03-Jan,3,6", "row 2, column D.*is a date"),
        ("judgments", "1,2,3,3,6", "1,2,46025,3,6", "row 2, column D.*scale"),
        ("jobs", "C3", "C33", "customer 'C33' of job 3"),
        ("customers", "unit_price", "price", "no column for the criterion 'unit_price'"),
        ("criteria", "risk_limit,max\n", "", "no row for the criterion 'risk_limit'"),
        ("criteria", "risk_limit,max\n", "risk_limit,max\nage,min\n", "'age' is in no table of judgments"),
        ("criteria", "risk_limit,max", "risk_limit,most", "row 6, column B.*max or min"),
    ],
)
def test_edits_to_the_textile_tables(tmp_path, table, old, new, message):
    shutil.copytree(EXAMPLES / "textile", tmp_path, dirs_exist_ok=True)
    clean, edited = (
        weigh(tmp_path, "topsis"),
        {table: (tmp_path / f"{table}.csv").read_text().replace(old, new)},
    )
    if message is None:
        assert weigh(tmp_path, "topsis", **edited).jobs == approx(clean.jobs)
    else:
        with pytest.raises(InputError, match=message):
            weigh(tmp_path, "topsis", **edited)


def test_a_hierarchy_that_is_too_deep_or_loops_is_refused(tmp_path):
    levels = {f"judgments_c{k}": f",c{k + 1},x{k} | c{k + 1},1,2 | x{k},,1" for k in range(25)}
    with pytest.raises(InputError, match="limit of 20 levels"):
        weigh(tmp_path, jobs="job,p | A,1", judgments=",c0,y | c0,1,2 | y,,1", **levels)
    with pytest.raises(InputError, match="c0 is already elsewhere"):
        weigh(tmp_path, judgments_c1=",c0,z | c0,1,2 | z,,1")


PRIORITY_METHODS = ["ahp", "column_mean", "geometric_mean", "maxmin_lp", "cmaes"]
THREE_JOBS = "job,duration,due | A,2,2 | B,3,3 | C,1,4"


@pytest.mark.parametrize("method", ["ahp", "cmaes"])
@pytest.mark.parametrize(
    "experts",
    [
        [',A,B,C | A,1,"(1,3,5)","(7,9,9)" | B,,1,"(1,3,5)" | C,,,1'],
        [',C,A,B | C,1,, | A,"(7,9,9)",1,"(1,3,5)" | B,"(1,3,5)",,1'],
        [',A,B,C | A,1,"(1,1,3)","(1,1,3)" | B,,1,"(1,1,3)" | C,,,1'],
        [
            ',A,B,C | A,1,"(1,3,5)","(1,3,9)" | B,,1,"(1,1,3)" | C,,,1',
            ',B,C,A | B,1,"(1,2,9)","(1,3,5)" | C,,1,"(1,1.5,7)" | A,,,1',
        ],
    ],
)
def test_fuzzy_judgments_with_consistent_modes_have_cr_0(tmp_path, method, experts):
    tables = {f"judgments_by_{k}": table for k, table in enumerate(experts)}
    (matrix,) = weigh(tmp_path, method, jobs=THREE_JOBS, **tables).matrices
    assert matrix["consistency_ratio"] == approx(0, abs=1e-9)


def test_a_triangle_is_made_crisp_in_the_direction_above_1():
    for method in PRIORITY_METHODS[:3]:
        first, second = weights_by(method, judgments([(1 / 9, 1 / 9, 1 / 7)]))
        assert second / first == approx((7 + 4 * 9 + 9) / 6)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(PRIORITY_METHODS[:4]))
def test_the_order_of_the_items_does_not_matter_for_lopsided_triangles(seed, method):
    random = np.random.default_rng(seed)
    sizes = random.choice([1, 1, 2, 3], 4)
    modes = [sizes[i] / sizes[j] for i, j in zip(*np.triu_indices(4, 1))]
    matrix = judgments([(m / random.integers(1, 3), m, m * random.integers(1, 4)) for m in modes])
    order = random.permutation(4)
    moved = Judgments("test", tuple(np.array(matrix.labels)[order]), matrix.values[np.ix_(order, order)])
    assert consistency_ratio(moved) == approx(0, abs=1e-9)
    assert weights_by(method, moved) == approx(weights_by(method, matrix)[order], abs=1e-6)


def test_advice_never_suggests_the_value_that_a_judgment_has(tmp_path):
    with pytest.raises(InputError, match="A against B is 9; 1 would fit") as refusal:
        weigh(tmp_path, jobs=THREE_JOBS, judgments=",A,B,C | A,1,9,9 | B,,1,9 | C,,,1")
    assert "is 9; 9 would fit" not in str(refusal.value)


def folder_with(folder, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text.replace(" | ", "\n"))
    return read(folder)


@pytest.mark.parametrize(("method", "small"), [("topsis", 99), ("mcdm", 99), ("ahp", 0), ("cmaes", 0)])
def test_a_zero_weight_is_kept_with_a_warning_until_a_floor_lifts_it(tmp_path, caplog, method, small):
    instance = folder_with(
        tmp_path,
        jobs="job,p,d,customer | A,4,4,big | B,2,6,small | C,60,500,big",
        customers=f"customer,x | big,100 | small,{small}",
        criteria="criterion,direction | x,max",
    )
    floored = plugin("weighting", method, floor=0.1)
    assert floored.weigh(instance).jobs == approx({"A": 1, "B": 0.1, "C": 1})
    assert "weighting.floor" not in caplog.text
    assert solve(instance, weighting=floored, solver="dp").schedule.sequences() == {"M1": ["A", "B", "C"]}
    assert plugin("weighting", method).weigh(instance).jobs == approx({"A": 1, "B": 0, "C": 1})
    assert "weight 0 to job B," in caplog.text and "weighting.floor" in caplog.text


def test_the_floor_lifts_given_weights_too():
    model = Model([1, 1, 1], weight=[0, 3, 8])
    assert build(model, weighting=plugin("weighting", "given", floor=0.25)).weight.tolist() == [2, 3, 8]
    with pytest.raises(InputError, match=r"weighting\.floor must be .* at most 1"):
        plugin("weighting", "topsis", floor=2)


STATED = {
    "jobs": THREE_JOBS,
    "customers": "customer,margin,days late,volume | A,5,10,3 | B,9,30,1 | C,4,20,7",
    "criteria": "criterion,weight,direction | margin,7,max | days late,2,min | volume,1,max",
}


@pytest.mark.parametrize(
    ("method", "parameters"),
    [("topsis", {}), ("topsis", {"criteria": "fixed"}), ("mcdm", {"criteria": "cmaes"}), ("ahp", {})],
)
def test_the_criteria_tables_weights_count_when_there_are_no_judgments(tmp_path, caplog, method, parameters):
    weights = plugin("weighting", method, **parameters).weigh(folder_with(tmp_path, **STATED))
    assert weights.criteria == approx({"margin": 0.7, "days late": 0.2, "volume": 0.1})
    assert "not used" not in caplog.text


def test_with_judgments_or_configured_weights_a_note_says_which_count(tmp_path, caplog):
    equal = ",margin,days late,volume | margin,1,1,1 | days late,,1,1 | volume,,,1"
    instance = folder_with(tmp_path, judgments=equal, **STATED)
    assert list(plugin("weighting", "topsis").weigh(instance).criteria.values()) == approx([1 / 3] * 3)
    assert "its weights are not used, since the judgments count" in caplog.text
    fixed = plugin("weighting", "topsis", criteria=plugin("criteria", "fixed", weights=[1, 1, 2]))
    assert list(fixed.weigh(instance).criteria.values()) == approx([0.25, 0.25, 0.5])
    assert "since weighting/criteria gives others" in caplog.text
