"""Each strategy for shops by name, since `auto` leaves the tiny shops of brute force to one of them."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import oracle
import resource_oracle
import shop_oracle
from schedlab import Budget, Model, Task, Unsupported, build, plugin, solve

CONVEX = ["weighted_tardiness", "max_tardiness", "makespan", "flow_time", "setup_time", "machine_cost"]
SEEDS = st.integers(0, 10**6)


def searched(model, strategy, iterations=300, **options):
    solver = plugin("solver", "ils", strategy=strategy)
    return solve(model, solver=solver, budget=Budget(iterations=iterations), **options)


def generated(problem="job_shop", objective="makespan", data="shop", **settings):
    return build(plugin("data", data, **settings), problem=plugin("problem", problem, objectives=[objective]))


@settings(max_examples=60)
@given(st.data(), st.sampled_from([shop_oracle, resource_oracle]))
def test_annealing_on_the_graph_finds_the_optimum(data, brute_force):
    model = replace(data.draw(brute_force.shops(objectives=CONVEX)), tie_break=())
    assume(not model.optional and not model.routes.permutation)
    result = searched(model, "graph_annealing")
    found = result.schedule and approx(sum(oracle.costs(model, result.objectives)), abs=1e-5)
    assert brute_force.least_sum(model) == found


@settings(max_examples=30)
@given(SEEDS)
def test_tabu_search_finds_the_optimum_with_branches_lags_and_alternatives(seed):
    random = np.random.default_rng(seed)

    def task(place):
        able = random.choice(list("xyz"), random.integers(1, 3), replace=False)
        return Task(
            {str(name): int(random.integers(0, 9)) for name in able},
            after=[k + 1 for k in range(place) if random.random() < 0.7],
            lag=int(random.choice([0, 0, 2])),
        )

    model = Model(
        routes=[[task(place) for place in range(size)] for size in (3, 2, 2)],
        release_date=random.integers(0, 4, 3),
        objectives=("makespan",),
    )
    assert searched(model, "tabu", 50).objective == approx(shop_oracle.least_sum(model))


@settings(max_examples=30)
@given(SEEDS, st.integers(1, 6), st.integers(2, 5))
def test_the_beam_finds_the_best_permutation_of_a_flow_shop(seed, jobs, stages):
    times = np.random.default_rng(seed).integers(0, 30, (jobs, stages)).tolist()

    def makespan(order):
        ends = [0] * stages
        for job in order:
            for k, time in enumerate(job):
                ends[k] = max(ends[k], ends[k - 1] if k else 0) + time
        return ends[-1]

    model = Model(routes=[list(enumerate(job)) for job in times])
    problem = plugin("problem", "flow_shop", objectives=["makespan"])
    assert searched(model, "flow_beam", 12, problem=problem).objective == min(
        map(makespan, permutations(times))
    )


@pytest.mark.parametrize(
    ("strategy", "settings"),
    [
        ("tabu", {"jobs": 12, "machines": 10}),
        ("flow_beam", {"problem": "flow_shop"}),
        ("graph_annealing", {"objective": "weighted_tardiness"}),
        ("graph_annealing", {"data": "plant", "objective": "weighted_tardiness", "stages": 2, "crew": 1}),
        ("list_annealing", {"objective": "weighted_tardy_jobs"}),
    ],
)
def test_each_kind_of_shop_gets_its_strategy_and_a_timed_run_repeats_exactly(strategy, settings):
    if strategy == "flow_beam":
        times = np.random.default_rng(0).integers(1, 99, (30, 12))
        problem = plugin("problem", "flow_shop", objectives=["makespan"])
        model = build(Model(routes=[list(enumerate(job)) for job in times]), problem=problem)
    else:
        model = generated(**settings)
    timed = solve(model, budget=Budget(0.2))
    assert timed.details["strategy"] == strategy and timed.bound <= timed.objective
    assert solve(model, budget=Budget(iterations=timed.iterations)).schedule == timed.schedule


def test_a_search_stops_at_the_bound_and_says_optimal():
    """The saw has 60 hours of work, and no job needs less than 1 hour after it."""
    model = Model(
        routes=[[("saw", 5), ("drill", 1 + job % 4)] for job in range(12)], objectives=("makespan",)
    )
    result = solve(model, budget=Budget(iterations=10**6))
    assert (result.status, result.objective, result.bound) == ("optimal", 61, 61)
    assert result.iterations < 100


def test_windows_improve_a_large_plant_far_beyond_the_rules():
    model = generated(objective="weighted_tardiness", data="plant", jobs=250, stages=3, machines=2)
    assert searched(model, "auto", 1500).objective < 0.62 * solve(model, solver="dispatch").objective


@pytest.mark.parametrize(
    ("strategy", "needs"),
    [("tabu", "the makespan as its goal"), ("flow_beam", "a flow shop"), ("memetic", "without routes")],
)
def test_a_strategy_that_does_not_suit_a_shop_says_what_it_needs(strategy, needs):
    with pytest.raises(Unsupported, match=needs):
        searched(generated(objective="weighted_tardiness"), strategy)
