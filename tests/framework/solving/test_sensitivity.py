"""The ranges against brute force, and the sampled judgments."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from pytest import approx

import oracle
from schedlab import Budget, Judgments, Model, plugin, read, solve
from schedlab.solving.pipeline import prepare
from schedlab.solving.sensitivity.analysis import SensitivitySettings, analyse
from schedlab_plugins.weighting.sampling import sampled_judgments

EXACT = [plugin("solver", "dp"), plugin("solver", "milp")]
AMPLE = SensitivitySettings(seconds=3000, samples=20)
TABLES = {
    "jobs": "job,customer,p,d | A,W,4,5 | B,X,3,4 | C,Y,5,7 | D,Z,2,6 | E,W,3,9",
    "customers": "customer,margin,size,risk | W,9,1,3 | X,2,8,4 | Y,5,5,1 | Z,1,3,6",
    "criteria": "criterion,direction | margin,max | size,max | risk,min",
    "judgments": ",margin,size,risk | margin,1,2,3 | size,,1,2 | risk,,,1",
}


def instance_of(folder, **changes):
    for name, text in (TABLES | changes).items():
        (folder / f"{name}.csv").write_text(text.replace(" | ", "\n"))
    return read(folder)


def analysed(data, weighting="given", goal=None, solver="dp", exact=EXACT, effort=AMPLE):
    weighting, goal = plugin("weighting", weighting), goal or plugin("goal", "weighted_sum")
    result = solve(data, weighting=weighting, goal=goal, solver=solver, budget=Budget(iterations=200))
    prepared = prepare(data, None, None, weighting, None)
    return analyse(prepared, result, weighting, goal, exact, effort), prepared.model


def lines_of(found, model):
    return [[model.jobs.index(job) for job in found.sequences.get(each, ())] for each in model.machines]


def moved(weights, k, weight):
    others = np.delete(weights, k)
    return np.insert(others / others.sum() * (np.sum(weights) - weight), k, weight)


def assert_matches(weight_range, regret):
    """No regret within the range, some just outside it, and the stated cost further out."""
    for weight in np.linspace(weight_range.low + 1e-6, weight_range.high - 1e-6, 7):
        assert regret(weight) == approx(0, abs=1e-4)
    for end, loss, step in (
        (weight_range.low, weight_range.below, -1e-4),
        (weight_range.high, weight_range.above, 1e-4),
    ):
        if loss is None:
            assert end in (weight_range.least, weight_range.most)
        elif 0 <= end + step <= weight_range.total:
            assert regret(end + step) > 1e-9
            assert regret(loss.weight) == approx(loss.cost, abs=1e-4)


@settings(max_examples=6)
@given(oracle.models(jobs=4, machines=2, count=(2, 3)))
def test_an_objectives_range_is_that_of_brute_force(model):
    points = np.array([oracle.costs(model, each) for each in oracle.points(model)])
    assume(len(points))
    weights = np.array([3.0, 1, 2])[: len(model.objectives)]
    found, _ = analysed(model, goal=plugin("goal", "weighted_sum", weights=weights), solver="ils")
    own = np.array(oracle.costs(model, oracle.objectives_of(model, lines_of(found, model))))
    assert [each.name for each in found.objectives] == list(model.objectives)
    for k, each in enumerate(found.objectives):
        assert each.proved
        assert_matches(each, lambda weight, k=k: ((own - points) @ moved(weights, k, weight)).max())


@pytest.mark.parametrize(
    ("weighting", "exact", "basis"),
    [("ahp", EXACT, "proved"), ("topsis", EXACT, "exact_points"), ("ahp", [], "search")],
)
def test_a_criterions_range_is_that_of_brute_force(tmp_path, weighting, exact, basis):
    from pymcdm.methods import TOPSIS
    from pymcdm.normalizations import vector_normalization

    found, model = analysed(instance_of(tmp_path), weighting, exact=exact)
    values = np.array([[9, 1, 3], [2, 8, 4], [5, 5, 1], [1, 3, 6.0]])

    def tardiness(lines):
        alone = (replace(model, weight=unit) for unit in np.eye(5))
        return [oracle.objectives_of(each, lines)["weighted_tardiness"] for each in alone]

    def job_weights(criteria):
        if weighting == "topsis":
            return TOPSIS(vector_normalization)(values, criteria, [1, 1, -1], validation=False)
        columns = values ** [1, 1, -1]
        return columns / columns.sum(axis=0) @ criteria

    savings = np.subtract(tardiness(lines_of(found, model)), [*map(tardiness, oracle.arrangements(model))])
    criteria = np.array([each.weight for each in found.criteria])
    assert any(each.below for each in found.criteria) and any(each.above for each in found.criteria)
    for k, each in enumerate(found.criteria):
        assert (each.basis, each.proved) == (basis, basis == "proved")
        assert_matches(
            each, lambda x, k=k: (savings @ job_weights(moved(criteria, k, x))[[0, 1, 2, 3, 0]]).max()
        )


def test_a_range_under_a_maximum_is_right_but_not_called_proved():
    model = Model([4, 1, 3, 2], due_date=[4, 9, 6, 10], objectives=("weighted_tardiness", "flow_time"))
    goal = plugin("goal", "lp_metric", p="inf", ideal=[0, 20], nadir=[10, 30])
    found, _ = analysed(model, goal=goal)
    points = (np.array([oracle.costs(model, each) for each in oracle.points(model)]) - [0, 20]) / 10
    own = (np.array(oracle.costs(model, oracle.objectives_of(model, lines_of(found, model)))) - [0, 20]) / 10
    first = found.objectives[0]
    assert (first.weight, first.basis) == (0.5, "exact_points")
    assert_matches(first, lambda x: (own * [x, 1 - x]).max() - (points * [x, 1 - x]).max(axis=1).min())


def test_a_hierarchy_has_a_range_for_each_criterion_at_every_level():
    found, _ = analysed(read("example:hierarchy6"), "ahp")
    weight = {each.name: each.weight for each in found.criteria}
    assert weight["customer_value"] + weight["order"] == approx(1) and len(weight) == 7
    assert all(each.proved and each.low <= each.weight <= each.high for each in found.criteria)


def test_a_schedule_that_was_never_best_gives_way_to_the_better_one(tmp_path):
    instance = instance_of(tmp_path)
    rule = plugin("solver", "dispatch", rule="edd")
    found, _ = analysed(instance, "ahp", solver=rule)
    poor, best = (solve(instance, weighting="ahp", solver=solver).objective for solver in (rule, "dp"))
    assert found.improvement == approx(poor - best) and poor > best


def test_sampled_ranks_and_places_follow_the_odds_of_one_judgment(tmp_path):
    """The judgment 2 becomes 1, 2 or 3. Only at 1 does Y outweigh X, and B go before A."""
    instance = instance_of(
        tmp_path,
        jobs="job,customer,p,d | A,X,1,0 | B,Y,1,0 | C,Z,1,50 | D,Z,1,50",
        customers="customer,margin,size | X,60,30 | Y,39,69 | Z,1,1",
        criteria="criterion,direction | margin,max | size,max",
        judgments=",margin,size | margin,1,2 | size,,1",
    )
    sampled = analysed(instance, "ahp", effort=replace(AMPLE, samples=400))[0].judgments
    kept = sampled.schedule_kept
    assert kept == approx(2 / 3, abs=0.07) and sampled.exact
    assert {each.name: each.kept for each in sampled.ranks} == {"X": kept, "Y": kept, "Z": 1}
    assert {each.job: each.moved for each in sampled.jobs} == approx(
        {"A": 1 - kept, "B": 1 - kept, "C": 0, "D": 0}
    )
    assert sampled.worst_cost == approx(0.54 - 0.45)


@pytest.mark.parametrize(
    ("judgment", "least", "most"),
    [((2, 3, 7), 2, 7), ((9, 9, 9), 8, 9), ((1, 1, 1), 1 / 2, 2), ((1 / 4,) * 3, 1 / 5, 1 / 3)],
)
def test_a_draw_stays_in_its_triangle_or_within_one_step(judgment, least, most):
    values = np.ones((2, 2, 3))
    values[0, 1], values[1, 0] = judgment, 1 / np.array(judgment[::-1])
    random, matrix = np.random.default_rng(0), Judgments("test", ("a", "b"), values)
    drawn = np.array([sampled_judgments(matrix, random).values[..., 1] for _ in range(300)])
    assert drawn[:, 0, 1] * drawn[:, 1, 0] == approx(1)
    assert (
        least - 1e-9 <= drawn[:, 0, 1].min() < least * 1.2
        and most / 1.2 < drawn[:, 0, 1].max() <= most + 1e-9
    )


def test_without_time_nothing_is_called_proved(tmp_path):
    found, _ = analysed(instance_of(tmp_path), "ahp", effort=SensitivitySettings(seconds=1e-9))
    assert not any(each.proved for each in found.criteria) and not found.judgments.exact
    assert any("time ran out" in note for note in found.notes)
