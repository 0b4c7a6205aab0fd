"""Job weights by a method of pymcdm."""

from dataclasses import dataclass

import numpy as np

from schedlab import InputError
from schedlab.errors import listing
from schedlab.extension.contracts import DecisionMatrix
from schedlab_plugins.weighting.mcdm_methods import METHODS, Domain, MethodName
from schedlab_plugins.weighting.scored import Scored

ALL_EQUAL = 0.5


@dataclass(frozen=True)
class Mcdm(Scored):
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
