"""The group that can't be told from the best, and how much more evidence would shrink it.

The leader is tested against each rival with Holm's correction. That alone would be too bold, since the
leader was picked for looking good. So a rival is dropped only while the group that remains is itself
shown to be uneven, as in the model confidence set of Hansen, Lunde and Nason (2011).
"""

import math
import warnings
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from schedlab.comparison.statistics.exact import (
    ALPHA,
    DIGITS,
    Difference,
    doubled_ranks,
    is_constant,
    paired_test,
    seed_test,
)
from schedlab.comparison.statistics.pairs import mean_ranks

POWER = 0.8


@dataclass(frozen=True)
class Standing:
    """`order` holds the columns' numbers, the best first. The other lists have a value for each column.

    `p` is the corrected p-value of being worse than the leader. `disqualified` are never among the best.
    """

    order: list[int]
    scores: list[float]
    mean_ranks: list[float]
    p: list[float]
    disqualified: frozenset[int] = frozenset()

    @property
    def among_best(self) -> list[bool]:
        return [p >= ALPHA and number not in self.disqualified for number, p in enumerate(self.p)]

    @property
    def leader(self) -> int:
        return self.order[0]

    @property
    def beaten(self) -> list[int]:
        """The rivals that are shown to be worse than the leader, the best first."""
        return [rival for rival in self._rivals if self.p[rival] < ALPHA]

    @property
    def undecided(self) -> list[int]:
        """The other rivals."""
        return [rival for rival in self._rivals if self.p[rival] >= ALPHA]

    @property
    def _rivals(self) -> list[int]:
        return [rival for rival in self.order[1:] if rival not in self.disqualified]


def standing(
    columns: list[np.ndarray],
    paired: bool,
    mean: Callable[[np.ndarray], Any] = np.mean,
    order: list[int] | None = None,
    deterministic: Collection[int] = (),
) -> Standing:
    """Ranks columns by their `mean`, unless their `order` is given, and tests the first against the others.

    Paired columns have a value for each instance, and unpaired ones for each seed. `deterministic` has the
    numbers of the unpaired ones that repeat a method's only possible result.
    """
    columns = [column.round(DIGITS) for column in columns]
    scores = [round(float(mean(column)), DIGITS) for column in columns]
    ranks = mean_ranks(columns, paired)
    order = order or sorted(range(len(columns)), key=lambda number: (scores[number], ranks[number]))
    if not paired:
        return Standing(order, scores, ranks, _dropped(columns, order, paired, deterministic))
    # Columns with the same results on every instance are tested as one.
    originals: dict[tuple[float, ...], int] = {}
    for number in order:
        originals.setdefault(tuple(columns[number]), number)
    p = _dropped(columns, list(originals.values()), paired)
    return Standing(order, scores, ranks, [p[originals[tuple(column)]] for column in columns])


def fewest_instances(rivals: int) -> int:
    """The number with which a leader that wins on every instance is first told from its rivals."""
    return math.floor(math.log2(2 * rivals / ALPHA)) + 1


def instances_needed(leader: np.ndarray, rival: np.ndarray, rivals: int) -> float:
    """Roughly how many instances would tell two columns apart four times in five, if they go on as so far.

    This is Noether's (1987) formula for the signed-rank test. It is infinite if the leader isn't ahead.
    """
    effect, unequal = paired_test(leader, rival).effect, np.mean((leader - rival).round(DIGITS) != 0)
    if effect <= 0:
        return math.inf
    deviates = stats.norm.isf(ALPHA / rivals / 2) + stats.norm.ppf(POWER)
    pairs = fewest_instances(rivals) if effect == 1 else deviates**2 / (3 * (effect / 2) ** 2)
    return math.ceil(pairs / unequal)


def _dropped(
    columns: list[np.ndarray], order: list[int], paired: bool, deterministic: Collection[int] = ()
) -> list[float]:
    """Drops rivals one by one, the most clearly beaten first. Gives the level at which each would go."""
    leader, remaining = order[0], list(order)

    def test(rival: int) -> Difference:
        if paired:
            return paired_test(columns[leader], columns[rival])
        return _test_of_seeds(columns[leader], columns[rival], {leader, rival} <= set(deterministic))

    differences = {rival: test(rival) for rival in order[1:]}
    behind = [rival for rival in reversed(order[1:]) if differences[rival].effect > 0]
    levels, level = [1.0] * len(columns), 0.0
    for rival in sorted(behind, key=lambda rival: differences[rival].p):
        count = len(remaining)
        comparisons = count - 1 if paired else math.comb(count, 2)
        level = max(level, differences[rival].p * comparisons)
        if paired and count > 2 and level < 1:
            level = max(level, _unevenness(np.column_stack([columns[number] for number in remaining])))
        levels[rival] = min(level, 1.0)
        remaining.remove(rival)
    return levels


def _test_of_seeds(first: np.ndarray, second: np.ndarray, certain: bool) -> Difference:
    """Mann-Whitney's test is too bold if one method scatters far more. So Brunner and Munzel's must agree."""
    difference = seed_test(first, second, certain)
    if difference.p >= ALPHA or abs(difference.effect) == 1 or is_constant(first) or is_constant(second):
        return difference
    with warnings.catch_warnings(action="ignore"):
        return difference._replace(p=float(np.fmax(difference.p, stats.brunnermunzel(first, second).pvalue)))


def _unevenness(table: np.ndarray) -> float:
    """The p-value of the most extreme column's sum of aligned ranks, corrected for the number of columns."""
    ranks = doubled_ranks((table - table.mean(axis=1, keepdims=True)).round(DIGITS))
    centred = ranks - ranks.mean(axis=1, keepdims=True)
    deviation = math.sqrt(centred.var(axis=1).sum())
    if deviation == 0:
        return 1.0
    extreme = np.abs(centred.sum(axis=0)).max() / deviation
    return table.shape[1] * math.erfc(extreme / math.sqrt(2))
