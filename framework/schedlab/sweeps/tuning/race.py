"""Splits the instances, races settings over the training part, and tests the winner on the rest.

It needs neither Hydra nor MLflow. Given the same results it makes the same choices, however many workers
there are. So a tuning resumes by going through it again with the results that it has kept.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from random import Random

from schedlab.comparison.statistics.exact import paired_test
from schedlab.comparison.tuning import (
    FEWEST_TEST_INSTANCES,
    HeldOutTest,
    Keys,
    RacedTrial,
    paired_scores,
    score_difference,
)
from schedlab.sweeps.tuning.proposals import propose
from schedlab.sweeps.tuning.space import Setting, Space

ROUND = 6
"""How many new settings race at a time."""
FIRST_CHECK, CHECK_GROWTH = 4, 1.5
STOP_P = 0.2
"""Two-sided, so this is the rule of Optuna's WilcoxonPruner. That one takes seconds where results tie."""
FEWEST_TRAINING_INSTANCES = 3
Evaluate = Callable[[Sequence[tuple[Setting, str]]], list[Keys]]
"""Solves each instance with its setting."""


def split(instances: Sequence[str], seed: int) -> tuple[list[str], list[str]]:
    """Training and test instances: half each, unless a few more for the test let it show something."""
    held_out = len(instances) // 2
    if len(instances) >= FEWEST_TEST_INSTANCES + FEWEST_TRAINING_INSTANCES:
        held_out = max(held_out, FEWEST_TEST_INSTANCES)
    test = set(Random(f"split {seed}").sample(sorted(instances), held_out))
    return [each for each in instances if each not in test], [each for each in instances if each in test]


def held_out_test(
    default: Setting, tuned: Setting, instances: Sequence[str], evaluate: Evaluate
) -> HeldOutTest:
    """The two take turns, so that a machine's changing load falls on both alike."""
    if tuned == default:
        results = evaluate([(default, instance) for instance in instances])
        return HeldOutTest.of(results, results)
    pairs = []
    for number, instance in enumerate(instances):
        pairs += [(setting, instance) for setting in ((tuned, default) if number % 2 else (default, tuned))]
    found = list(zip(pairs, evaluate(pairs)))
    return HeldOutTest.of(
        [keys for (setting, _), keys in found if setting is default],
        [keys for (setting, _), keys in found if setting is tuned],
    )


@dataclass(eq=False)
class _Runner:
    setting: Setting
    results: dict[str, Keys] = field(default_factory=dict)


class Race:
    """The `default` is the first trial, if it lies in the space. Of equals, the earlier one stays ahead."""

    def __init__(
        self, space: Space, default: Setting, instances: Sequence[str], evaluate: Evaluate, seed: int
    ) -> None:
        self._space, self._instances, self._evaluate, self._seed = space, sorted(instances), evaluate, seed
        self._first = [default] if all(default[name] in values for name, values in space.items()) else []
        self._runners: list[_Runner] = []
        self._best: list[_Runner] = []
        self.trials: list[RacedTrial] = []

    @property
    def best(self) -> Setting:
        return self._best[0].setting

    def rounds(self, trials: int) -> Iterator[list[RacedTrial]]:
        """Races up to `trials` settings, and gives the trials of each round as it ends."""
        while (done := len(self._runners)) < trials:
            random = Random(f"round {self._seed} {done}")
            order = random.sample(self._instances, len(self._instances))
            first = [] if done else self._first
            settings = propose(self._space, self.trials, min(ROUND, trials - done), random, first)
            if not settings:
                return
            self._runners += map(_Runner, settings)
            self._best = [self._winner(self._runners[done:], order)]
            self.trials = [self._trial(number, each) for number, each in enumerate(self._runners, start=1)]
            yield self.trials[done:]

    def _winner(self, runners: list[_Runner], order: list[str]) -> _Runner:
        """The best so far has run on every instance, so it stays in the race at no cost."""
        seen: list[str] = []
        while True:
            stage = order[len(seen) : max(FIRST_CHECK, math.floor(len(seen) * CHECK_GROWTH))]
            pairs = [(runner, instance) for instance in stage for runner in runners]
            results = self._evaluate([(runner.setting, instance) for runner, instance in pairs])
            for (runner, instance), keys in zip(pairs, results):
                runner.results[instance] = keys
            seen += stage
            leader, *others = *self._best, *runners
            for runner in others:
                if _behind(runner, leader, seen) < 0:
                    leader = runner
            runners = [runner for runner in runners if not _is_beaten(runner, leader, seen)]
            if len(seen) == len(order) or not runners:
                return leader

    def _trial(self, number: int, runner: _Runner) -> RacedTrial:
        instances = list(runner.results)
        behind = _behind(runner, self._best[0], instances)
        return RacedTrial(
            number, runner.setting, len(instances), behind, len(instances) < len(self._instances)
        )


def _behind(runner: _Runner, other: _Runner, instances: list[str]) -> float:
    ours, theirs = paired_scores(*([each.results[name] for name in instances] for each in (runner, other)))
    return score_difference(ours, theirs)


def _is_beaten(runner: _Runner, leader: _Runner, instances: list[str]) -> bool:
    ours, theirs = paired_scores(*([each.results[name] for name in instances] for each in (runner, leader)))
    p, effect = paired_test(ours, theirs)
    return bool(p < STOP_P and effect < 0 and score_difference(ours, theirs) > 0)
