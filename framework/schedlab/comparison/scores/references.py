"""What a gap is measured against: a proved optimum, a published value, a bound or the best found."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from schedlab.comparison.scores.gaps import is_near_zero
from schedlab.errors import StoreError
from schedlab.model.score import Score, better
from schedlab.tracking.stored import StoredRun
from schedlab.tracking.yardsticks import StoredYardsticks, key_of

OPTIMUM, PUBLISHED, BOUND, BEST_FOUND = "proved optimum", "published", "bound", "best found"


class Reference(NamedTuple):
    """`key` is what gaps are taken to. `attained` is the best key that some schedule is known to have."""

    kind: str
    key: tuple[float, ...]
    attained: tuple[float, ...]


def reported_level(score: Score) -> int:
    """The place in a key of the value that users see."""
    return 0 if score.reference is not None else score.reported


class Proofs:
    """The proved optima and the bounds among stored runs."""

    def __init__(self, stored: Sequence[StoredRun], yardsticks: StoredYardsticks) -> None:
        self._yardsticks = yardsticks
        self._runs = defaultdict(list)
        for run in stored:
            if "yardstick" in run.tags and (run.status == "optimal" or "bound" in run.metrics):
                self._runs[_hash_of(run.tags["yardstick"])].append(run)

    def reference(
        self, yardstick: str, score: Score, found: Sequence[tuple[float, ...]], published: float | None
    ) -> Reference:
        """`found` are the keys of the runs that are compared, and `published` is in the users' sense."""
        runs = [
            run for run in self._runs[_hash_of(yardstick)] if self._yardsticks.fingerprint(run) == yardstick
        ]
        optima = []
        for run in runs:
            with suppress(StoreError):
                optima += [key_of(run, score)] if run.status == "optimal" else []
        best, level = _best([*found, *optima]), reported_level(score)

        def with_value(cost: float) -> tuple[float, ...]:
            return (*best[:level], cost, *best[level + 1 :])

        claimed = None if published is None else with_value(score.shown(published))
        if claimed and better(claimed, best):
            return Reference(PUBLISHED, claimed, claimed)
        if any(not better(best, optimum) for optimum in optima):
            return Reference(OPTIMUM, best, best)
        if claimed and not better(best, claimed):
            return Reference(PUBLISHED, best, best)
        # A bound on a later level holds only among the schedules that are best on the earlier ones.
        bounds = [score.shown(run.metrics["bound"]) for run in runs if "bound" in run.metrics and level == 0]
        valid = [bound for bound in bounds if not better(best[:1], (bound,))]
        if valid and not is_near_zero(max(valid), best[0]):
            reached = not better((max(valid),), best[:1])
            return Reference(OPTIMUM if reached and len(best) == 1 else BOUND, with_value(max(valid)), best)
        return Reference(BEST_FOUND, best, best)


def _hash_of(yardstick: str) -> str:
    return yardstick.partition("-")[0]


def _best(keys: Sequence[tuple[float, ...]]) -> tuple[float, ...]:
    best = keys[0]
    for key in keys:
        best = key if better(key, best) else best
    return best
