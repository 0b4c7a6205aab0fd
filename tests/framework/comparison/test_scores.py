"""Gaps, scores, fingerprints, scenarios and moved jobs."""

from itertools import combinations

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from schedlab import Instance, Level, Model, Operation, Schedule, Score, Term, check, solve
from schedlab.comparison.scores.gaps import NO_SCHEDULE, scores, shifted_geometric_mean
from schedlab.comparison.scores.scenarios import Scenarios, level_costs
from schedlab.comparison.summaries.moves import moved_jobs
from schedlab.model import OBJECTIVES
from schedlab.model.replay import steps
from schedlab.solving.yardstick import with_levels, yardstick

KEYS = st.none() | st.tuples(*[st.sampled_from([-5, 0, 1, 100, 101, 500])] * 3)


@settings(max_examples=60)
@given(st.lists(KEYS, min_size=2, max_size=8))
def test_scores_order_schedules_as_the_goal_does_and_no_schedule_last(keys):
    found = scores(keys)
    comparable = [key or (np.inf,) for key in keys]
    for (one, first), (other, second) in combinations(zip(comparable, found), 2):
        assert (one < other, one == other) == (first < second, first == second)
    assert all((score == NO_SCHEDULE) == (key is None) for key, score in zip(keys, found))


def test_a_best_value_near_zero_does_not_outweigh_the_ordinary_instances():
    costs = [(100, 102)] * 13 + [(2445, 100)] + [(7, 0)]
    first, second = shifted_geometric_mean(np.array([scores([(a,), (b,)]) for a, b in costs]), axis=0)
    assert (first, second) == approx(((2346 * 108) ** (1 / 15) - 1, 3 ** (13 / 15) - 1)) and first < second


def test_the_fingerprint_tells_levels_apart_and_completes_a_stored_one():
    terms, model = (Term.linear("makespan", 1), Term.linear("flow_time", 1)), Model([1, 2])
    summed, ordered = Score((Level(terms),)), Score(tuple(Level((term,)) for term in terms))
    stored = yardstick(model, summed)
    assert stored == "b529d89b0ddd312e"  # as version 1.0.0 gave it for both
    assert stored != yardstick(model, ordered) == with_levels(stored, ordered)
    assert with_levels(yardstick(model, ordered), ordered) == yardstick(model, ordered)


def test_crisp_scenarios_repeat_the_trusted_check_and_the_goal():
    random = np.random.default_rng(0)
    names = ("due_date", "weight", "release_date", "revenue", "earliness_weight", "machine_cost")
    model = Model(
        random.integers(1, 9, (6, 2)),
        setup_time=random.integers(0, 4, (7, 6)),
        objectives=["weighted_tardiness", "makespan"],
        **{name: random.integers(1, 15, 6) for name in names},
    )
    for goal in ("fuzzy_goals", "lp_metric", "goal_programming"):
        result = solve(model, solver="dispatch", goal=goal)
        outcomes = Scenarios(Instance.crisp(model), 2).outcomes(list(steps(model, result.schedule)))
        assert {name: outcomes[name][0] for name in OBJECTIVES} == approx(check(model, result.schedule))
        assert level_costs(result.score, outcomes)[:, 0] == approx(result.score.key(result.objectives))


def test_every_number_can_be_drawn_whatever_its_shape():
    def model(x):
        return Model([x, x], family="ab", changeover_time=np.full((1, 3, 2), x), job_setup_time=[x, x])

    scenarios = Scenarios(Instance(model(0), model(1), model(5)), 20_000)
    assert scenarios.number("changeover_time", (0, 1, 1)).mean() == approx(2, abs=0.03)
    assert scenarios.number("job_setup_time", (1,)).mean() == approx(2, abs=0.03)
    assert scenarios.number("changeover_time", (0, 0, 1)) == approx(
        scenarios.number("changeover_time", (0, 1, 1))
    )
    assert scenarios.number("setup_time", (0, 1)) == 0


def test_one_job_that_jumps_the_queue_is_the_only_one_that_moves():
    def schedule(*lines):
        return Schedule(tuple(Operation(job, f"M{k}", 0, 0) for k, line in enumerate(lines) for job in line))

    assert moved_jobs(schedule("abcde"), schedule("eabcd")) == ["e"]
    assert moved_jobs(schedule("abc", "de"), schedule("ac", "dbe")) == ["b"]
    assert moved_jobs(schedule("abc"), schedule("ac")) == []
