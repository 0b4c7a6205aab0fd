"""The large steps of `ils`, each on its own, so that the epochs can't hide a fault."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from schedlab import Budget, Model, check, plugin, solve
from schedlab.kernels.engine import Engine
from schedlab_plugins.solver.ils.candidates import candidate_lists
from schedlab_plugins.solver.ils.large_steps.beam import Beam
from schedlab_plugins.solver.ils.large_steps.lawler_moore import LawlerMoore
from schedlab_plugins.solver.ils.large_steps.resequencing import Resequencing
from schedlab_plugins.solver.ils.large_steps.time_grid import TimeGrid
from schedlab_plugins.solver.ils.search import StrategySearch

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
EARLY_AND_TARDY = ("weighted_earliness", "weighted_tardiness")
randoms = st.binary(min_size=7, max_size=7).map(lambda seed: np.random.default_rng(list(seed)))


def started(model, strategy="auto"):
    score = plugin("goal", "weighted_sum").score(model, None)
    search = StrategySearch(Engine(model, score), score, np.random.SeedSequence(0), strategy)
    list(search.start())
    return search


def built(search, builds=1):
    """The objectives of the last schedule that the large step makes."""
    step = search.strategy.step(search)
    for _ in range(builds):
        list(step.build())
        genome = step.genome()
        search.load(genome)
    assert sorted(genome[0]) == list(range(len(search.engine.model.jobs)))
    return check(search.engine.model, search.engine.schedule(genome))


def awkward(random, kind):
    """A model for a kind of large step, with values that are legal but unusual."""

    def some(values, odd):
        return np.where(random.random(values.shape) < random.choice([0, 0, 0.3, 1]), odd, values)

    m = int(random.integers(1, 3))
    n, unit = 32 * m, random.choice([1, 1, 0.37, 1e-4, 1e5])
    times = some(random.integers(1, 20, (n, 1)), random.choice([0, 500])) * np.ones(m)
    times[0] = 7
    if kind is not Beam and m > 1:
        times[:, 1] = some(times[:, 1] + random.integers(0, 9, n), np.inf)
    due = some(random.integers(0, 300, n), random.choice([0, np.inf, 1e6]))
    setups = some(random.integers(0, 15, (n + 1, n)), random.choice([0, 5, 1000]))
    setups[1, 2] = 3
    objectives = {
        Beam: EARLY_AND_TARDY,
        LawlerMoore: ["weighted_tardy_jobs"],
        Resequencing: [random.choice(["weighted_tardiness", "max_tardiness", "setup_time", "makespan"])],
    }
    weights = some(random.uniform(0.1, 9, n), 0)
    weights[0], due[:2] = 1, (50, 90)
    has_deadlines = kind is not LawlerMoore and random.random() < 0.3
    return Model(
        unit * times,
        unit * due,
        weights,
        earliness_weight=weights[::-1] + 0.1,
        release_date=unit * some(np.zeros(n), random.integers(0, 600, n)),
        deadline=unit * random.integers(50_000, 60_000, n) if has_deadlines else None,
        setup_time=unit * setups if kind is Resequencing else None,
        objectives=objectives[kind],
    )


@pytest.mark.parametrize("kind", [Beam, LawlerMoore, Resequencing])
@settings(max_examples=15)
@given(random=randoms)
def test_a_large_step_gives_a_true_schedule_of_an_awkward_model(kind, random):
    search = started(awkward(random, kind))
    assert search.strategy.step is kind
    objectives = built(search, builds=2)
    assert search.plan.keys[0][2] == approx(search.score.key(objectives)[0], rel=1e-9, abs=1e-9)


@settings(max_examples=15)
@given(random=randoms)
def test_the_knapsack_leaves_the_least_weight_tardy(random):
    """A set of jobs can be on time if it is so in the order of the due dates (Jackson 1955)."""
    times, weights = random.uniform(1, 20, (2, 14))
    due = np.sort(random.uniform(0, times.sum(), 14))
    sets = np.arange(2**14)[:, None] >> np.arange(14) & 1
    is_on_time = (sets * (sets * times).cumsum(axis=1) <= due).all(axis=1)
    least = ((1 - sets[is_on_time]) @ weights).min()
    order = random.permutation(14)
    model = Model(times[order], due[order], weights[order], objectives="weighted_tardy_jobs")
    assert built(started(model, "knapsack"))["weighted_tardy_jobs"] == approx(least)


@settings(max_examples=15)
@given(random=randoms)
def test_no_multipliers_lift_the_grids_bound_past_the_optimum(random):
    times, early, tardy = random.integers(1, 9, (3, 6))
    times[0] = 1  # so that the due dates and releases lie on the grid too
    model = Model(
        times,
        random.integers(0, 50, 6),
        tardy,
        earliness_weight=early,
        release_date=random.integers(0, 15, 6),
        objectives=EARLY_AND_TARDY,
    )
    search, least = started(model), solve(model, solver="dp").objective
    grid, multipliers, bounds = TimeGrid(search.engine, search.plan, 1000), np.zeros(6), []
    for _ in range(200):
        bound, runs = grid.bound(multipliers)
        bounds.append(bound)
        multipliers += 1 - runs
    assert least / 2 <= max(bounds) <= least + 1e-6


@pytest.mark.parametrize("longest", [20, 300])
def test_the_beam_waits_where_that_pays(longest):
    """Long jobs take it through both of its grids."""
    random = np.random.default_rng(longest)
    times, (early, tardy) = random.integers(1, longest, 30), random.integers(1, 10, (2, 30))
    due = random.integers(times.sum() // 3, 4 * times.sum() // 3, 30)
    model = Model(times, due, tardy, earliness_weight=early, objectives=EARLY_AND_TARDY)
    proved = solve(model, solver="dp", budget=Budget(iterations=10**6))
    assert proved.status == "optimal"
    assert sum(built(started(model), builds=2)[name] for name in EARLY_AND_TARDY) <= 1.02 * proved.objective


@pytest.mark.parametrize("seed", range(3))
def test_resequencing_finds_a_hidden_order_without_setups_or_tardiness(seed):
    random = np.random.default_rng(seed)
    times, hidden = random.integers(5, 30, 70), random.permutation(70)
    setups, due = random.integers(1, 40, (71, 70)), np.zeros(70)
    setups[np.append(0, hidden[:-1] + 1), hidden] = 0
    due[hidden] = (times[hidden].cumsum() + random.integers(0, 300, 70)).clip(max=times.sum())
    assert built(started(Model(times, due, setup_time=setups)), builds=2)["weighted_tardiness"] == 0


def test_candidates_are_other_jobs_of_the_same_family():
    families = np.array(list("aabbbbbbbc"))
    model = Model(np.ones(10), range(10), family=families, families="abc", changeover_time=np.ones((1, 4, 3)))
    candidates = candidate_lists(started(model).engine, 4)
    assert (families[candidates] == families[:, None]).all()
    assert (candidates != np.arange(10)[:, None])[:-1].all()


def test_a_large_step_that_has_stopped_gaining_gets_less_work():
    model = Model(range(1, 31), 200, objectives="weighted_tardy_jobs")
    search = started(model)
    alternation = search.strategy.begin(search, search.factors)
    for _ in range(25):
        list(alternation.epoch())
    assert 0 < alternation.step.work < 2 * alternation.improver.work
