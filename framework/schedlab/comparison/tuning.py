"""Two settings of a solver on the same instances, and what a tuning found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from schedlab.comparison.scores.gaps import best_key, gaps_to_best, is_zero, scores, shifted_geometric_mean
from schedlab.comparison.statistics.exact import ALPHA, DIGITS, paired_test

FEWEST_TEST_INSTANCES = 6
"""Five wins of five have p = 0.0625, so fewer than six instances can't show anything."""
Keys = tuple[tuple[float, ...] | None, ...]
"""What a setting reached on one instance with each seed: the goal's levels, or None for no schedule."""


def paired_scores(first: Sequence[Keys], second: Sequence[Keys]) -> tuple[np.ndarray, np.ndarray]:
    """Each setting's score on each instance, as `compare` would give it. Seeds are averaged."""
    means = np.array([_mean_scores(ours, theirs) for ours, theirs in zip(first, second)])
    return means[:, 0], means[:, 1]


def score_difference(first: np.ndarray, second: np.ndarray) -> float:
    """By how much the first setting's scores are worse over all instances, as `compare` would rank them."""
    return round(float(shifted_geometric_mean(first) - shifted_geometric_mean(second)), DIGITS)


@lru_cache(maxsize=8192)
def _mean_scores(ours: Keys, theirs: Keys) -> np.ndarray:
    return np.asarray(scores([*ours, *theirs]).reshape(2, -1).mean(axis=1))


def _gaps(ours: Keys, theirs: Keys) -> np.ndarray:
    """A row for each setting. Infinite without a schedule, and NaN where the best value is 0."""
    keys = [*ours, *theirs]
    gaps = gaps_to_best(keys).reshape(2, -1)
    return np.where(np.isfinite(gaps), np.nan, gaps) if any(keys) and is_zero(best_key(keys)).any() else gaps


@dataclass(frozen=True)
class HeldOutTest:
    """The default against the tuned setting, on instances that the search never saw.

    `default` and `tuned` are mean gaps in percent, to the best run of either on each instance. They leave
    out instances whose best value is 0, and runs without a schedule, which the test counts as worst. `p` is
    two-sided. `wins` and `losses` count instances, from the tuned setting's side.
    """

    default: float | None
    tuned: float | None
    p: float
    helped: bool
    harmed: bool
    wins: int
    losses: int
    instances: int
    default_unscheduled: int
    tuned_unscheduled: int

    @classmethod
    def of(cls, default: Sequence[Keys], tuned: Sequence[Keys]) -> "HeldOutTest":
        default_scores, tuned_scores = paired_scores(default, tuned)
        p, effect = paired_test(tuned_scores, default_scores)
        leads = (default_scores - tuned_scores).round(DIGITS)
        gain = score_difference(default_scores, tuned_scores)
        default_gaps, tuned_gaps = np.hstack([_gaps(*pair) for pair in zip(default, tuned)])
        return cls(
            _mean_gap(default_gaps),
            _mean_gap(tuned_gaps),
            p,
            helped=bool(p < ALPHA and effect > 0 and gain > 0),
            harmed=bool(p < ALPHA and effect < 0 and gain < 0),
            wins=int((leads > 0).sum()),
            losses=int((leads < 0).sum()),
            instances=len(leads),
            default_unscheduled=int(np.isinf(default_gaps).sum()),
            tuned_unscheduled=int(np.isinf(tuned_gaps).sum()),
        )


def _mean_gap(gaps: np.ndarray) -> float | None:
    finite = gaps[np.isfinite(gaps)]
    return float(finite.mean()) if len(finite) else None


@dataclass(frozen=True)
class RacedTrial:
    """`behind` is its mean score less the best setting's, on the training `instances` that it ran on."""

    number: int
    parameters: Mapping[str, Any]
    instances: int
    behind: float
    stopped_early: bool


@dataclass(frozen=True)
class Tuning:
    """`solver` is the plugin or preset that it started from, and `defaults` has that one's values.

    `space` says in words what was searched. `importance` has shares that sum to 1, the largest first; it is
    empty if the trials can't tell.
    """

    solver: str
    parameters: Mapping[str, Any]
    defaults: Mapping[str, Any]
    space: Mapping[str, str]
    test: HeldOutTest
    importance: Mapping[str, float]
    trials: Sequence[RacedTrial]
    training_instances: Sequence[str]
    test_instances: Sequence[str]
    preset: str
    path: str
    notes: Sequence[str] = ()
    run_id: str | None = None
