"""The race and the held-out test, on made-up results."""

from collections import Counter
from random import Random

import pytest
from scipy import stats

from schedlab.comparison.tuning import HeldOutTest
from schedlab.sweeps.tuning.proposals import importance
from schedlab.sweeps.tuning.race import Race, held_out_test, split
from schedlab.sweeps.tuning.space import Choice, Interval

INSTANCES = [f"instance {number}" for number in range(24)]


def bowl(pairs):
    """Least at x = 0.7, on instances of very different sizes. No other parameter has an effect."""
    return [
        (((1 + (setting["x"] - 0.7) ** 2) * 10 ** Random(instance).uniform(0, 4),),)
        for setting, instance in pairs
    ]


def raced(space, default, evaluate, trials):
    race = Race(space, default, INSTANCES[:12], evaluate, seed=0)
    list(race.rounds(trials))
    return race


def single(costs):
    return [(None if cost is None else (cost,),) for cost in costs]


@pytest.mark.parametrize(("count", "held_out"), [(2, 1), (5, 2), (8, 4), (9, 6), (12, 6), (23, 11)])
def test_the_split_is_in_two_disjoint_parts_whatever_the_order(count, held_out):
    training, test = split(INSTANCES[:count], 0)
    assert len(test) == held_out and sorted(training + test) == sorted(INSTANCES[:count])
    assert set(split(INSTANCES[:count][::-1], 0)[1]) == set(test)


def test_another_seed_gives_another_split():
    assert split(INSTANCES, 0) != split(INSTANCES, 1)


def test_the_race_finds_the_minimum_stops_poor_settings_and_names_the_parameter_that_matters():
    asked = Counter()

    def evaluate(pairs):
        asked.update((setting["x"], setting["idle"], instance) for setting, instance in pairs)
        return bowl(pairs)

    space = {"idle": Interval(0.0, 1.0), "x": Interval(0.0, 1.0)}
    race = raced(space, {"idle": 0.5, "x": 0.1}, evaluate, 36)
    assert race.best["x"] == pytest.approx(0.7, abs=0.05)
    assert len(race.trials) == 36 and max(asked.values()) == 1 and len(asked) < 36 * 12 / 2
    assert {instance for *_, instance in asked} == set(INSTANCES[:12])
    assert importance(space, race.trials)["x"] > 0.6


def test_a_small_space_is_tried_once_through_and_a_default_outside_it_is_no_trial():
    race = raced({"x": Choice((0.0, 0.6, 1.0))}, {"x": 0.7}, bowl, 60)
    assert sorted(trial.parameters["x"] for trial in race.trials) == [0.0, 0.6, 1.0]
    assert race.best == {"x": 0.6}


def test_the_default_stays_when_all_settings_tie():
    space = {"x": Interval(1, 50, 1)}
    race = raced(space, {"x": 7}, lambda pairs: single([0.0] * len(pairs)), 8)
    assert race.best == {"x": 7} and importance(space, race.trials) == {}


def test_a_setting_without_schedules_loses_to_a_poor_one():
    def evaluate(pairs):
        return single([None if setting["x"] else 1e9 for setting, _ in pairs])

    assert raced({"x": Choice((1, 0))}, {"x": 1}, evaluate, 2).best == {"x": 0}


def test_the_held_out_test_gives_scipys_p_and_the_mean_gaps():
    default, tuned = [110, 120, 130, 140, 150, 160, 100], [100] * 6 + [105]
    test = HeldOutTest.of(single(default), single(tuned))
    assert test.p == pytest.approx(stats.wilcoxon([10, 20, 30, 40, 50, 60, -5]).pvalue)
    assert (test.default, test.tuned) == pytest.approx((210 / 7, 5 / 7))
    assert (test.helped, test.wins, test.losses) == (True, 6, 1)
    assert HeldOutTest.of(single(tuned), single(default)).harmed


@pytest.mark.parametrize(
    ("default", "tuned"),
    [
        ((5.0,), (0.0,)),
        ((-90.0,), (-100.0,)),
        ((3.0, 9.0), (3.0, 8.0)),
        ((4.0, 0.0), (3.0, 1e6)),
        (None, (1e9,)),
    ],
    ids=["optimum of 0", "maximised", "second level", "first level", "no schedule"],
)
def test_a_gain_is_judged_as_the_goal_orders_schedules_and_needs_six_instances(default, tuned):
    assert HeldOutTest.of([(default,)] * 6, [(tuned,)] * 6).helped
    assert not HeldOutTest.of([(tuned,)] * 6, [(default,)] * 6).helped
    assert not HeldOutTest.of([(default,) * 10] * 5, [(tuned,) * 10] * 5).helped


def test_noise_alone_is_called_a_gain_in_under_five_percent_of_tests():
    noise = Random(0)

    def evaluate(pairs):
        return single([noise.gauss(100, 2) for _ in pairs])

    tests = [held_out_test({"x": 1}, {"x": 2}, INSTANCES[:8], evaluate) for _ in range(400)]
    assert sum(test.helped for test in tests) <= 0.05 * len(tests)


def test_a_choice_that_matters_outranks_numbers_that_do_not():
    space = {"a": Interval(0.0, 1.0), "b": Interval(0.0, 1.0), "start": Choice(("poor", "good"))}

    def evaluate(pairs):
        return single([100 + 20 * (setting["start"] == "poor") + setting["a"] for setting, _ in pairs])

    race = raced(space, {"a": 0.5, "b": 0.5, "start": "poor"}, evaluate, 18)
    assert importance(space, race.trials)["start"] > 0.8
