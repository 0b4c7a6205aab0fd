"""Job weights by a multi-criteria decision method of pymcdm."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any, Literal

import numpy as np

from schedlab import InputError
from schedlab.errors import listing
from schedlab.extension.contracts import DecisionMatrix
from schedlab_plugins.weighting.multicriteria import CustomerScoring

Scorer = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]
"""Takes columns that all vary, positive weights that sum to 1, and types: 1 for `max`, -1 for `min`."""
ALL_EQUAL = 0.5


class Domain(Enum):
    ANY = "any values"
    NON_NEGATIVE = "values of 0 or more"
    RATIOS = "values of 0 or more, and above 0 in a min column"
    POSITIVE = "values above 0"

    def excludes(self, values: np.ndarray, more_is_better: np.ndarray) -> np.ndarray:
        if self is Domain.ANY:
            return np.zeros(values.shape, bool)
        if self is Domain.POSITIVE:
            return values <= 0
        if self is Domain.RATIOS:
            return np.where(more_is_better, values < 0, values <= 0)
        return values < 0


@dataclass(frozen=True)
class Method:
    """Where a scale has no fixed end, None stands for the lowest or the highest customer's score."""

    score: Scorer
    domain: Domain
    worst: float | None = 0.0
    best: float | None = 1.0
    linear: bool = False


def _pymcdm(name: str, *settings: Any, verbose: bool = False) -> Callable[..., Any]:
    def score(values: np.ndarray, weights: np.ndarray, types: np.ndarray) -> Any:
        from pymcdm import methods  # slow: it imports pandas and matplotlib

        # Its validation objects to customers that dominate others, which is no fault here.
        with np.errstate(invalid="ignore", divide="ignore"):
            return getattr(methods, name)(*settings)(
                values, weights, types, validation=False, verbose=verbose
            )

    return score


def _of_sum(column: np.ndarray, cost: bool = False) -> np.ndarray:
    """pymcdm's sum normalisation, but for its refusal of a 0 in a `max` column."""
    column = 1 / column if cost else column
    return column / column.sum()


def _of_best(column: np.ndarray, cost: bool = False) -> np.ndarray:
    """pymcdm's linear normalisation, likewise."""
    return column.min() / column if cost else column / column.max()


def _vikor(values: np.ndarray, weights: np.ndarray, types: np.ndarray) -> np.ndarray:
    """Q with v = 0.5, from pymcdm's S and R. Its own Q is 0 / 0 where all customers tie in one of them."""
    *_, utility, regret, _ = _pymcdm("VIKOR", verbose=True)(values, weights, types).results
    halves = [
        (each - each.min()) / np.ptp(each) if np.ptp(each) > 1e-9 else np.full(len(each), 0.5)
        for each in (utility.data, regret.data)
    ]
    return np.mean(halves, axis=0)


def _copras(values: np.ndarray, weights: np.ndarray, types: np.ndarray) -> np.ndarray:
    """Q = S+ + ΣS- / (S- Σ(1 / S-)), as a share of the largest, from pymcdm's weighted sums.

    The COPRAS of pymcdm 1.4 comes to S+ + S-, which rewards a cost, and it refuses tables without one.
    """
    weighted_sum, as_benefits = _pymcdm("WSM", _of_sum), np.ones(len(types))
    significance = weighted_sum(values, np.where(types > 0, weights, 0.0), as_benefits)
    if (types < 0).any():
        costs = weighted_sum(values, np.where(types < 0, weights, 0.0), as_benefits)
        significance += costs.sum() / (costs * (1 / costs).sum())
    return significance / significance.max()


def _moora(values: np.ndarray, weights: np.ndarray, types: np.ndarray) -> np.ndarray:
    """pymcdm insists on a `min` column, so it gets one of no weight."""
    padded = np.column_stack([values, np.ones(len(values))])
    return _pymcdm("MOORA")(padded, np.append(weights, 0.0), np.append(types, -1))


def _mairca(values: np.ndarray, weights: np.ndarray, types: np.ndarray) -> np.ndarray:
    """Times the number of customers, which makes the largest possible gap 1."""
    return _pymcdm("MAIRCA")(values, weights, types) * len(values)


def _cocoso(values: np.ndarray, weights: np.ndarray, types: np.ndarray) -> np.ndarray:
    """CoCoSo divides by the lowest sum, so a customer that is last in everything counts as just above 0."""
    from pymcdm.helpers import normalize_matrix

    shares = normalize_matrix(values, "minmax", types)
    shares[~shares.any(axis=1)] = 1e-6
    return _pymcdm("COCOSO", lambda column, cost: column)(shares, weights, types)


MethodName = Literal[
    "vikor",
    "promethee_ii",
    "copras",
    "edas",
    "mabac",
    "waspas",
    "aras",
    "cocoso",
    "codas",
    "mairca",
    "marcos",
    "moora",
    "ocra",
    "topsis",
    "wpm",
    "wsm",
]
METHODS: dict[MethodName, Method] = {
    "vikor": Method(_vikor, Domain.ANY, worst=1.0, best=0.0),
    "promethee_ii": Method(_pymcdm("PROMETHEE_II", "usual"), Domain.ANY, worst=-1.0, linear=True),
    "copras": Method(_copras, Domain.RATIOS),
    "edas": Method(_pymcdm("EDAS"), Domain.NON_NEGATIVE),
    "mabac": Method(_pymcdm("MABAC"), Domain.ANY, worst=-1.0, linear=True),
    "waspas": Method(_pymcdm("WASPAS", _of_best), Domain.RATIOS),
    "aras": Method(_pymcdm("ARAS", _of_sum), Domain.RATIOS),
    "cocoso": Method(_cocoso, Domain.ANY, best=None),
    "codas": Method(_pymcdm("CODAS", _of_best), Domain.RATIOS, worst=None, best=None),
    "mairca": Method(_mairca, Domain.ANY, worst=1.0, best=0.0, linear=True),
    "marcos": Method(_pymcdm("MARCOS"), Domain.POSITIVE),
    "moora": Method(_moora, Domain.ANY, worst=-1.0, linear=True),
    "ocra": Method(_pymcdm("OCRA"), Domain.POSITIVE, best=None),
    "topsis": Method(_pymcdm("TOPSIS"), Domain.ANY),
    "wpm": Method(_pymcdm("WPM", _of_sum), Domain.RATIOS),
    "wsm": Method(_pymcdm("WSM", _of_sum), Domain.RATIOS, linear=True),
}


@dataclass(frozen=True)
class Mcdm(CustomerScoring):
    """A job's weight is its customer's score by `method`, from 0 at the scale's worst end to 1 at its best.

    `weighting/criteria` weighs the criteria. Those in which no customers differ are left out.
    """

    method: MethodName = "vikor"

    def scores(self, matrix: DecisionMatrix, weights: np.ndarray) -> np.ndarray:
        self._require_domain(matrix)
        method, counts = METHODS[self.method], matrix.varies & (weights > 0)
        if not counts.any():
            return np.full(len(matrix.customers), ALL_EQUAL)
        types = np.where(matrix.more_is_better, 1, -1)
        scores = method.score(
            matrix.values[:, counts], weights[counts] / weights[counts].sum(), types[counts]
        )
        worst = scores.min() if method.worst is None else method.worst
        best = scores.max() if method.best is None else method.best
        if abs(best - worst) < 1e-12:
            return np.full(len(scores), ALL_EQUAL)
        return np.clip((scores - worst) / (best - worst), 0.0, 1.0) + 0.0  # the sum turns -0.0 into 0.0

    def is_linear(self, matrix: DecisionMatrix) -> bool:
        return METHODS[self.method].linear and bool(matrix.varies.all())

    def _require_domain(self, matrix: DecisionMatrix) -> None:
        domain = METHODS[self.method].domain
        for i, j in np.argwhere(domain.excludes(matrix.values, matrix.more_is_better) & matrix.varies)[:1]:
            able = [name for name, method in METHODS.items() if method.domain is Domain.ANY]
            raise InputError(
                f"{matrix.where}, customer {matrix.customers[i]}, column {matrix.criteria[j]}: "
                f"weighting.method={self.method} needs {domain.value}, not {matrix.values[i, j]:g}. "
                f"These methods take any values: {listing(able)}."
            )
