"""Racing: candidate settings run on more and more training instances, and a paired test eliminates the
worse ones early. The winner is then compared with the default on held-out instances.

The same results give the same choices, with any number of workers. So a tuning resumes by replaying them.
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
"""The first elimination test is after this many instances, and each later one after this factor more."""
ELIMINATION_P = 0.2
"""The two-sided p-value that eliminates, as in Optuna's WilcoxonPruner, which is too slow with ties."""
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
    """Compares the two settings. They alternate, so that a machine's changing load affects both alike."""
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
class _Candidate:
    setting: Setting
    results: dict[str, Keys] = field(default_factory=dict)


class Race:
    """`default` is the first trial, if it lies in the space. Of two equal trials, the earlier wins."""

    def __init__(
        self, space: Space, default: Setting, instances: Sequence[str], evaluate: Evaluate, seed: int
    ) -> None:
        self._space, self._instances, self._evaluate, self._seed = space, sorted(instances), evaluate, seed
        self._first = [default] if all(default[name] in values for name, values in space.items()) else []
        self._candidates: list[_Candidate] = []
        self._best: list[_Candidate] = []
        self.trials: list[RacedTrial] = []

    @property
    def best(self) -> Setting:
        return self._best[0].setting

    def rounds(self, trials: int) -> Iterator[list[RacedTrial]]:
        """Races up to `trials` settings, and gives the trials of each round as it ends."""
        while (done := len(self._candidates)) < trials:
            random = Random(f"round {self._seed} {done}")
            order = random.sample(self._instances, len(self._instances))
            first = [] if done else self._first
            settings = propose(self._space, self.trials, min(ROUND, trials - done), random, first)
            if not settings:
                return
            self._candidates += map(_Candidate, settings)
            self._best = [self._winner(self._candidates[done:], order)]
            self.trials = [self._trial(number, each) for number, each in enumerate(self._candidates, start=1)]
            yield self.trials[done:]

    def _winner(self, candidates: list[_Candidate], order: list[str]) -> _Candidate:
        """The best of a round. The incumbent has run on every instance, so it takes part at no cost."""
        seen: list[str] = []
        while True:
            stage = order[len(seen) : max(FIRST_CHECK, math.floor(len(seen) * CHECK_GROWTH))]
            pairs = [(candidate, instance) for instance in stage for candidate in candidates]
            results = self._evaluate([(candidate.setting, instance) for candidate, instance in pairs])
            for (candidate, instance), keys in zip(pairs, results):
                candidate.results[instance] = keys
            seen += stage
            leader, *others = *self._best, *candidates
            for candidate in others:
                if _mean_gap(candidate, leader, seen) < 0:
                    leader = candidate
            candidates = [
                candidate for candidate in candidates if not _is_eliminated(candidate, leader, seen)
            ]
            if len(seen) == len(order) or not candidates:
                return leader

    def _trial(self, number: int, candidate: _Candidate) -> RacedTrial:
        instances = list(candidate.results)
        behind = _mean_gap(candidate, self._best[0], instances)
        return RacedTrial(
            number, candidate.setting, len(instances), behind, len(instances) < len(self._instances)
        )


def _mean_gap(candidate: _Candidate, other: _Candidate, instances: list[str]) -> float:
    ours, theirs = paired_scores(*([each.results[name] for name in instances] for each in (candidate, other)))
    return score_difference(ours, theirs)


def _is_eliminated(candidate: _Candidate, leader: _Candidate, instances: list[str]) -> bool:
    ours, theirs = paired_scores(
        *([each.results[name] for name in instances] for each in (candidate, leader))
    )
    p, effect = paired_test(ours, theirs)
    return bool(p < ELIMINATION_P and effect < 0 and score_difference(ours, theirs) > 0)
