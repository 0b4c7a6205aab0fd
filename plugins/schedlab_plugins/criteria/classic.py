"""Priorities from crisp judgments. A triangular judgment counts as (l + 4m + u) / 6."""

from dataclasses import dataclass

import numpy as np

from schedlab import Judgments, Priorities


def crisp(triangles: np.ndarray) -> np.ndarray:
    return triangles @ np.array([1.0, 4.0, 1.0]) / 6


def crisp_matrix(judgments: Judgments) -> np.ndarray:
    """Each pair is made crisp in the direction in which m > 1, and the other direction is the reciprocal.

    For m = 1 neither direction comes first, so the two results are merged by their geometric mean.
    """
    forward, modes = crisp(judgments.values), judgments.values[..., 1]
    backward = 1 / forward.T
    return np.select([modes > 1 + 1e-9, modes < 1 - 1e-9], [forward, backward], np.sqrt(forward * backward))


def principal(matrix: np.ndarray) -> tuple[float, np.ndarray]:
    """The largest eigenvalue, and its right eigenvector scaled to sum to 1."""
    values, vectors = np.linalg.eig(matrix)
    largest = values.real.argmax()
    return float(values[largest].real), vectors[:, largest].real / vectors[:, largest].real.sum()


@dataclass(frozen=True)
class Eigenvector:
    """Saaty's principal right eigenvector."""

    def prioritise(self, judgments: Judgments) -> Priorities:
        return Priorities(principal(crisp_matrix(judgments))[1])


@dataclass(frozen=True)
class ColumnMean:
    """The mean of the columns, each divided by its sum."""

    def prioritise(self, judgments: Judgments) -> Priorities:
        matrix = crisp_matrix(judgments)
        return Priorities((matrix / matrix.sum(axis=0)).mean(axis=1))


@dataclass(frozen=True)
class GeometricMean:
    """The geometric mean of each row."""

    def prioritise(self, judgments: Judgments) -> Priorities:
        means = np.exp(np.log(crisp_matrix(judgments)).mean(axis=1))
        return Priorities(means / means.sum())
