"""Job weights by TOPSIS."""

from dataclasses import dataclass

import numpy as np

from schedlab.extension.contracts import DecisionMatrix
from schedlab_plugins.weighting.multicriteria import CustomerScoring


@dataclass(frozen=True)
class Topsis(CustomerScoring):
    """A job's weight is its customer's closeness to the ideal. `weighting/criteria` weighs the criteria."""

    def scores(self, matrix: DecisionMatrix, weights: np.ndarray) -> np.ndarray:
        return closeness(matrix.values, weights, matrix.more_is_better)


def closeness(values: np.ndarray, weights: np.ndarray, more_is_better: np.ndarray) -> np.ndarray:
    """d- / (d+ + d-) for each row, after vector normalisation; 0.5 where the rows don't differ."""
    norms = np.linalg.norm(values, axis=0)
    scaled = values / np.where(norms > 0, norms, 1.0) * np.where(more_is_better, weights, -weights)
    to_best, to_worst = (
        np.linalg.norm(scaled - row, axis=1) for row in (scaled.max(axis=0), scaled.min(axis=0))
    )
    return np.divide(
        to_worst, to_best + to_worst, out=np.full(len(values), 0.5), where=to_best + to_worst > 0
    )
