"""The strategies of `ils` and its delta evaluations, each on models large enough to use it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from pytest import approx

import oracle
import plant_oracle
from schedlab import Budget, Model, Unsupported, build, check, plugin, solve
from schedlab.kernels.engine import Engine
from schedlab.sweeps.tuning.space_builder import declared_space
from schedlab_plugins.solver.ils.search import StrategySearch

SUMS = [name for name in oracle.OBJECTIVES if name not in ("makespan", "max_tardiness")]
EARLY_AND_TARDY = ("weighted_earliness", "weighted_tardiness")


@pytest.mark.parametrize("idle", [False, True])
@settings(max_examples=20)
@given(data=oracle.st.data())
def test_a_search_keeps_the_true_value_of_its_plan(idle, data):
    """Annealing makes every kind of move, and its running sums must agree with the trusted check."""
    model = data.draw(plant_oracle.plants(jobs=44, machines=3, objectives=SUMS, idle=idle))
    model = replace(
        model, deadline=4 * model.deadline if model.optional else None, fixed_start=None, breaks="pause"
    )
    score = plugin("goal", "weighted_sum").score(model, None)
    search = StrategySearch(Engine(model, score), score, np.random.SeedSequence(0))
    search.advance(25)
    assert search.best.key[2] == approx(score.key(check(model, search.schedules()[0]))[0], rel=1e-9, abs=1e-6)


def least_v_shape(model):
    """Tries every split into early and tardy jobs, each with the Evaluator's best timing."""
    time, n = model.processing_time[:, 0], len(model.jobs)
    engine = Engine(model, plugin("goal", "weighted_sum").score(model, None))
    is_tardy = np.arange(2**n)[:, None] >> np.arange(n) & 1
    orders = np.where(is_tardy, time / model.weight, -time / model.earliness_weight).argsort(axis=1)
    return engine.evaluate(np.stack([orders, 0 * orders], axis=1))[1][:, 2].min()


@pytest.mark.parametrize("share", [0.2, 0.5, 0.9])
@pytest.mark.parametrize("idle", [False, True])
def test_a_common_due_date_gets_at_least_the_best_v_shape(share, idle):
    times, early, tardy = np.random.default_rng(int(10 * share)).integers(1, 15, (3, 15))
    model = Model(
        times, int(share * times.sum()), tardy, earliness_weight=early, objectives=EARLY_AND_TARDY, idle=idle
    )
    solver = plugin("solver", "ils", strategy="v_shape")
    assert solve(model, solver=solver, budget=Budget(iterations=1500)).objective <= least_v_shape(model)


@pytest.mark.parametrize("machines", [2, 3])
def test_identical_machines_reach_the_known_least_flow_time(machines):
    """Shortest first, in turn on each machine, is optimal (Conway, Maxwell and Miller 1967)."""
    times = np.random.default_rng(machines).uniform(1, 30, 31)
    least = np.sort(times)[::-1] @ (np.arange(31) // machines + 1)
    model = Model(times, machines=range(machines), objectives="flow_time")
    assert solve(model, budget=Budget(iterations=400)).objective == approx(least)


def test_the_surrogate_for_a_makespan_finds_a_perfect_split():
    times = np.random.default_rng(0).integers(5, 40, (4, 7))
    times[:, -1] += times.sum(axis=1).max() - times.sum(axis=1)
    result = solve(
        Model(times.ravel(), machines="abcd", objectives="makespan"), budget=Budget(iterations=2000)
    )
    assert (result.status, result.objective) == ("optimal", times.sum() / 4)


def test_the_surrogate_for_the_largest_tardiness_beats_the_rules_under_setups():
    data = plugin("data", "orlib", jobs=40, max_setup=50)
    problem = plugin("problem", "single_machine", objectives=["max_tardiness"])
    searched, ruled = (
        solve(data, problem=problem, solver=s, budget=Budget(iterations=300)) for s in ("ils", "dispatch")
    )
    assert searched.objective < 0.9 * ruled.objective


def test_the_four_jobs_whose_best_idle_time_is_a_blend():
    data = plugin("data", "orlib", jobs=4, seed=2, tardiness_factor=0.1)
    problem = plugin("problem", "single_machine", objectives=["weighted_earliness", "weighted_completion"])
    result = solve(
        data, problem=problem, goal=plugin("goal", "lp_metric", p="inf"), budget=Budget(iterations=300)
    )
    assert result.objective == approx(0.2172, abs=5e-5)


@pytest.mark.parametrize(
    "goal", [("lp_metric", {"p": "inf"}), ("goal_programming", {}), ("fuzzy_goals", {"phases": 1})]
)
@pytest.mark.parametrize("seed", range(3))
def test_ils_agrees_with_milp_on_idle_time_under_other_goals(goal, seed):
    others = [["weighted_completion"], ["makespan"], ["flow_time", "weighted_tardiness"]][seed]
    problem = plugin("problem", "single_machine", objectives=["weighted_earliness", *others])
    model = build(plugin("data", "orlib", jobs=5, seed=seed, tardiness_factor=0.1), problem=problem)
    goal = plugin("goal", goal[0], **goal[1])
    searched, exact = (
        solve(model, goal=goal, budget=Budget(iterations=200)),
        solve(model, goal=goal, solver="milp"),
    )
    assert searched.objective == approx(exact.objective, abs=1e-6) and exact.status == "optimal"


@pytest.mark.parametrize("data", [{"jobs": 30, "machines": 3}, {"jobs": 30, "machines": 1}])
def test_an_annealed_search_repeats_from_its_iteration_count(data):
    steps = {"data": plugin("data", "plant", **data), "problem": "parallel_machines", "seed": 3}
    timed = solve(**steps, budget=Budget(0.05))
    assert solve(**steps, budget=Budget(iterations=timed.iterations)).schedule == timed.schedule


def test_the_first_iteration_is_as_good_as_the_best_rule():
    data, one = plugin("data", "orlib", jobs=60, max_setup=50), Budget(iterations=1)
    assert solve(data, budget=one).objective <= solve(data, solver="dispatch").objective


def on_machines(*objectives, **settings):
    return plugin(
        "problem", "parallel_machines", objectives=list(objectives or ["weighted_tardiness"]), **settings
    )


@pytest.mark.parametrize(
    ("data", "problem", "strategy"),
    [
        (plugin("data", "orlib", jobs=40), on_machines(), "memetic"),
        (plugin("data", "plant", jobs=40), on_machines(), "batching"),
        (plugin("data", "plant", jobs=40), on_machines("makespan"), "annealing"),
        (plugin("data", "orlib", jobs=40, max_setup=50), on_machines(), "resequencing"),
        (plugin("data", "orlib", jobs=40), on_machines("weighted_tardy_jobs"), "knapsack"),
        (plugin("data", "orlib", jobs=40), on_machines(*EARLY_AND_TARDY), "beam"),
    ],
)
def test_a_run_records_its_strategy_and_another_can_be_named(data, problem, strategy):
    steps = {"data": data, "problem": problem, "budget": Budget(iterations=20)}
    assert solve(**steps).details["strategy"] == strategy
    assert solve(**steps, solver=plugin("solver", "ils", strategy="memetic")).details["strategy"] == "memetic"


def test_a_strategy_that_does_not_suit_the_model_says_what_it_needs():
    with pytest.raises(Unsupported, match=r"strategy=v_shape needs one machine.*strategy=auto"):
        solve(plugin("data", "orlib"), solver=plugin("solver", "ils", strategy="v_shape"))


@pytest.mark.parametrize("factor", ["epoch_length", "temperature", "setup_penalty"])
def test_each_factor_changes_the_course_of_the_search(factor):
    steps = {"data": plugin("data", "plant"), "problem": on_machines(), "budget": Budget(iterations=60)}
    assert solve(**steps).schedule != solve(**steps, solver=plugin("solver", "ils", **{factor: 3})).schedule


@settings(max_examples=25)
@given(
    plant_oracle.plants(jobs=4, objectives=["weighted_tardiness", "flow_time", "setup_time", "machine_cost"])
)
def test_batching_finds_the_optimum_of_a_small_plant(model):
    """With fixed jobs, deadlines and both kinds of break."""
    model = replace(model, optional=False, deterioration_rate=None, setup_time=None)
    if model.changeover_time is not None:
        n = len(model.jobs)
        model = replace(model, family=[model.family[job % (n // 2 or 1)] for job in range(n)])
        assume(n > 1)
    result = solve(model, solver=plugin("solver", "ils", strategy="batching"), budget=Budget(iterations=60))
    found = result.schedule and approx(sum(oracle.costs(model, result.objectives)), abs=1e-5)
    assert plant_oracle.least_sum(model) == found


@pytest.mark.parametrize(("breaks", "share"), [("pause", 0.27), ("avoid", 0.285)])
def test_a_plant_of_800_orders_costs_a_fraction_of_the_best_rule(breaks, share):
    """The strategy `annealing` stays above this share with the same budget."""
    data = plugin("data", "plant", jobs=800, machines=12, families=25, seed=7)
    steps = {"data": data, "problem": on_machines(breaks=breaks)}
    searched = solve(**steps, budget=Budget(iterations=1000))
    assert searched.objective < share * solve(**steps, solver="dispatch").objective


def test_tune_reaches_the_factors_and_leaves_the_strategy_to_the_rule():
    solver = plugin("solver", "ils")
    assert set(declared_space(type(solver), vars(solver))) == {
        "epoch_length",
        "temperature",
        "setup_penalty",
        "perturbation",
    }
