"""Criteria weights from the customers' values alone, by pymcdm. A constant column gets the weight 0."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from schedlab import InputError, Judgments, Parameters, Priorities, Unsupported
from schedlab.extension.contracts import DecisionMatrix


@dataclass(frozen=True)
class FromData(Parameters):
    uses_judgments: ClassVar[bool] = False

    def prioritise(self, judgments: Judgments) -> Priorities:
        raise Unsupported(
            f"{type(self).__name__} weighs the columns of a customers table, not judgments. "
            "Use it with weighting=topsis or mcdm."
        )


@dataclass(frozen=True)
class Entropy(FromData):
    """Shannon's entropy: the less evenly a column is shared among the customers, the more it weighs."""

    def prioritise_columns(self, matrix: DecisionMatrix) -> Priorities:
        from pymcdm.weights import entropy_weights

        for i, j in np.argwhere((matrix.values < 0) & matrix.varies)[:1]:
            raise InputError(
                f"{matrix.where}, customer {matrix.customers[i]}, column {matrix.criteria[j]}: entropy needs "
                f"values of 0 or more, not {matrix.values[i, j]:g}. weighting/criteria=critic takes any."
            )
        values = matrix.values[:, matrix.varies]
        if values.shape[1] < 2:
            return _equal(matrix)
        # pymcdm refuses a 0. A share this small adds nothing to the entropy, just as 0 ln 0 = 0.
        with np.errstate(invalid="ignore", divide="ignore"):
            return _of_varying(matrix, entropy_weights(np.maximum(values / values.max(axis=0), 1e-100)))


@dataclass(frozen=True)
class Critic(FromData):
    """CRITIC: a column weighs more the more it varies, and the less it agrees with the others.

    With `directed`, a `min` column is negated before the columns are correlated.
    """

    directed: bool = False

    def prioritise_columns(self, matrix: DecisionMatrix) -> Priorities:
        from pymcdm.weights import critic_weights

        values = matrix.values
        if self.directed:
            values = np.where(matrix.more_is_better, values, -values)
        values = values[:, matrix.varies]
        # Where all columns agree perfectly, the formula is 0 / 0.
        if values.shape[1] < 2 or np.corrcoef(values.T).min() > 1 - 1e-9:
            return _equal(matrix)
        return _of_varying(matrix, critic_weights(values))


def _of_varying(matrix: DecisionMatrix, weights: np.ndarray) -> Priorities:
    """From the weights of the columns that vary."""
    if not np.isfinite(weights).all():
        return _equal(matrix)
    every = np.zeros(len(matrix.criteria))
    every[matrix.varies] = weights.clip(0)
    return Priorities(every / every.sum())


def _equal(matrix: DecisionMatrix) -> Priorities:
    """Among the columns that vary, or among all if none does."""
    counts = matrix.varies if matrix.varies.any() else np.ones(len(matrix.criteria))
    return Priorities(counts / counts.sum())
