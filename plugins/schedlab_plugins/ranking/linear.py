"""Rankings of a triangular number (l, m, u). All are linear, so they commute with sums."""

from dataclasses import dataclass

from numpy import ndarray

from schedlab import Parameters
from schedlab.extension.parameters import Share


@dataclass(frozen=True)
class SignedDistance:
    """(l + 2m + u) / 4."""

    def rank(self, low: ndarray, mode: ndarray, high: ndarray, more_is_better: bool) -> ndarray:
        return (low + 2 * mode + high) / 4


@dataclass(frozen=True)
class IntegralValue(Parameters):
    """((1 - alpha) l + m + alpha u) / 2 (Liou and Wang), for durations and due dates alike."""

    alpha: Share = 0.5

    def rank(self, low: ndarray, mode: ndarray, high: ndarray, more_is_better: bool) -> ndarray:
        return ((1 - self.alpha) * low + mode + self.alpha * high) / 2


@dataclass(frozen=True)
class Centroid:
    """(l + m + u) / 3."""

    def rank(self, low: ndarray, mode: ndarray, high: ndarray, more_is_better: bool) -> ndarray:
        return (low + mode + high) / 3


@dataclass(frozen=True)
class Modal:
    """The most likely value, m."""

    def rank(self, low: ndarray, mode: ndarray, high: ndarray, more_is_better: bool) -> ndarray:
        return mode


@dataclass(frozen=True)
class AlphaCut(Parameters):
    """A point of the alpha-cut: its favourable end for `pessimism` 0, and the other for 1."""

    alpha: Share = 0.5
    pessimism: Share = 0.5

    def rank(self, low: ndarray, mode: ndarray, high: ndarray, more_is_better: bool) -> ndarray:
        good, bad = (high, low) if more_is_better else (low, high)
        return mode + (1 - self.alpha) * (good + self.pessimism * (bad - good) - mode)


@dataclass(frozen=True)
class Necessity(Parameters):
    """Durations m + level (u - m) and due dates m - level (m - l): on time with that necessity."""

    level: Share = 1.0

    def rank(self, low: ndarray, mode: ndarray, high: ndarray, more_is_better: bool) -> ndarray:
        return mode + self.level * ((low if more_is_better else high) - mode)
