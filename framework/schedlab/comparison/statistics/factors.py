"""Which choices matter: main effects and two-way interactions, with instances as blocks.

Each instance gives one contrast for an effect, free of the instance's own level and of all other
effects, as in the aligned rank transform. Its size is replaced by its rank among the instances, and the
test flips the instances' signs. For two values this is Wilcoxon's exact test. Unlike an F test, it
assumes neither equal variances nor independence among the combinations.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations, product

import numpy as np

from schedlab.comparison.statistics.exact import ALPHA, DIGITS, doubled_ranks, holm, paired_test

FLIPS = 2**13
Levels = Sequence[Mapping[str, str]]
"""For each combination, its value of each factor. A parameter is absent where its plugin is."""


@dataclass(frozen=True)
class Reversal:
    """The better value of `factor` depends on `condition`. `winners` has one for two values of that."""

    factor: str
    condition: str
    winners: dict[str, str]


@dataclass(frozen=True)
class Effect:
    """Of one key, or of the interaction of two. `p` is corrected for the number of effects.

    `share` is of the variation within instances. `best` is a main effect's value with the least mean.
    """

    keys: tuple[str, ...]
    share: float
    p: float
    best: str | None = None
    reversal: Reversal | None = None

    @property
    def name(self) -> str:
        return ":".join(self.keys)

    @property
    def significant(self) -> bool:
        return self.p < ALPHA


@dataclass(frozen=True)
class _Cells:
    """`means[instance, value, ...]` has an axis for each key, and averages `combinations` columns in all.

    `scaled` has the same means of the scaled table.
    """

    keys: tuple[str, ...]
    values: list[list[str]]
    means: np.ndarray
    scaled: np.ndarray
    combinations: int

    def contrasts(self, scaled: bool = False) -> np.ndarray:
        centred = self.scaled if scaled else self.means
        for axis in range(1, centred.ndim):
            centred = centred - centred.mean(axis=axis, keepdims=True)
        return centred.reshape(len(centred), -1)

    def sum_of_squares(self) -> float:
        return float(
            len(self.means) * self.combinations * np.mean(self.contrasts(scaled=True).mean(axis=0) ** 2)
        )


def effects(
    table: np.ndarray,
    levels: Levels,
    second_view: Callable[[str, str], np.ndarray | None] | None = None,
    scale: Callable[[np.ndarray], np.ndarray] = np.asarray,
) -> list[Effect]:
    """`table` has a row per instance and a column per combination. The largest share comes first.

    An effect that the design can't separate from others is left out. `second_view` may give another
    table in which to look for the interaction of two keys; the clearer of the two is reported. Shares and
    best values are means, which outliers distort, so they are taken after `scale`. The tests use ranks.
    """
    keys = list(dict.fromkeys(key for each in levels for key in each))
    total = float(scale(table).var(axis=1).sum() * table.shape[1])
    found: list[Effect] = []
    squares, testable = [], []
    for term in [*combinations(keys, 1), *combinations(keys, 2)]:
        other = second_view(*term) if second_view and len(term) == 2 else None
        views = [_cells(each, levels, term, scale) for each in (table, other) if each is not None]
        if not (tested := [(*_sign_flip_test(cells.contrasts()), cells) for cells in views if cells]):
            continue
        p, _, cells = min(tested, key=lambda each: (each[0], -each[2].sum_of_squares()))
        total += cells.sum_of_squares() - tested[0][2].sum_of_squares()
        # A test that no outcome could make significant doesn't count against the others (Tarone 1990).
        chances = sum(least < ALPHA for _, least, _ in tested)
        testable += [len(found)] if chances else []
        squares.append(cells.sum_of_squares())
        found.append(_described(cells, min(1.0, p * max(chances, 1))))
    for number, p in zip(testable, holm([found[number].p for number in testable])):
        found[number] = replace(found[number], p=p, reversal=found[number].reversal if p < ALPHA else None)
    total = max(total, sum(squares), 1e-12)
    shared = [replace(effect, share=round(part / total, DIGITS)) for effect, part in zip(found, squares)]
    return sorted(shared, key=lambda effect: -effect.share)


def _cells(
    table: np.ndarray, levels: Levels, term: tuple[str, ...], scale: Callable[[np.ndarray], np.ndarray]
) -> _Cells | None:
    """Compares like with like: uses only those values of the other factors that meet every cell."""
    parameters = tuple(f"{key}." for key in term)
    if any(key.startswith(parameters) for key in term):
        return None
    holders = [number for number, each in enumerate(levels) if all(key in each for key in term)]
    values = [list(dict.fromkeys(levels[number][key] for number in holders)) for key in term]
    cells = list(product(*values))
    groups: dict[frozenset, dict[tuple[str, ...], list[int]]] = defaultdict(lambda: defaultdict(list))
    for number in holders:
        each = levels[number]
        rest = frozenset(item for item in each.items() if not f"{item[0]}.".startswith(parameters))
        groups[rest][tuple(each[key] for key in term)].append(number)
    whole = [group for group in groups.values() if len(group) == len(cells)]
    if not whole or min(map(len, values)) < 2:
        return None
    weights = np.zeros((len(levels), len(cells)))
    for group, (place, cell) in product(whole, enumerate(cells)):
        weights[group[cell], place] = 1 / (len(group[cell]) * len(whole))
    means, scaled = (
        (each @ weights).reshape(len(table), *map(len, values)) for each in (table, scale(table))
    )
    return _Cells(term, values, means, scaled, int(weights.any(axis=1).sum()))


def _sign_flip_test(contrasts: np.ndarray) -> tuple[float, float]:
    """The p-value that the rows point nowhere in particular, and the least that it could have been."""
    sizes = np.linalg.norm(contrasts, axis=1).round(DIGITS)
    contrasts, sizes = contrasts[sizes > 0], sizes[sizes > 0]
    least = min(1.0, 2.0 ** (1 - len(sizes)))
    if len(sizes) < 2:
        return 1.0, least
    directions = contrasts / np.linalg.norm(contrasts, axis=1, keepdims=True)
    alignment = directions @ directions[0]
    if np.allclose(np.abs(alignment), 1, rtol=0, atol=1e-9):
        return paired_test(np.zeros(len(sizes)), sizes * np.sign(alignment)).p, least
    sums = _signs(len(sizes)) @ (directions * doubled_ranks(sizes)[:, None])
    lengths = np.einsum("ij,ij->i", sums, sums)
    return float(np.mean(lengths >= lengths[0] * (1 - 1e-9))), least


@lru_cache(maxsize=16)
def _signs(count: int) -> np.ndarray:
    """All patterns of signs, or a seeded sample of them. The first row flips nothing."""
    if 2**count <= FLIPS:
        return np.array(list(product((1.0, -1.0), repeat=count)))
    signs = np.random.default_rng(0).choice((1.0, -1.0), (FLIPS, count))
    signs[0] = 1.0
    return signs


def _described(cells: _Cells, p: float) -> Effect:
    if len(cells.keys) == 2:
        swapped = cells.means.swapaxes(1, 2), cells.scaled.swapaxes(1, 2)
        turned = _Cells(cells.keys[::-1], cells.values[::-1], *swapped, cells.combinations)
        return Effect(
            cells.keys, 0.0, p, reversal=_reversal(cells) or _reversal(turned) if p < ALPHA else None
        )
    means = cells.scaled.mean(axis=0).round(DIGITS)
    return Effect(cells.keys, 0.0, p, cells.values[0][means.argmin()] if np.ptp(means) else None)


def _reversal(cells: _Cells) -> Reversal | None:
    """Two values of the first key under which two values of the second each beat the other."""
    conditions, choices = cells.values
    best = cells.scaled.mean(axis=0).argmin(axis=1)

    def beats(condition: int, other: int) -> bool:
        results = cells.means[:, condition]
        p, effect = paired_test(results[:, best[condition]], results[:, best[other]])
        return effect > 0 and p < ALPHA

    for one, other in combinations(range(len(conditions)), 2):
        if beats(one, other) and beats(other, one):
            winners = {conditions[each]: choices[best[each]] for each in (one, other)}
            return Reversal(cells.keys[1], cells.keys[0], winners)
    return None
