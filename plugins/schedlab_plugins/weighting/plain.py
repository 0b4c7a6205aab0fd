"""Job weights without criteria, and the `floor` on the weights that every weighting has."""

import logging
from dataclasses import dataclass, field

import numpy as np

from schedlab import Instance, Parameters, Weights
from schedlab.extension.parameters import Share

log = logging.getLogger("schedlab")


@dataclass(frozen=True)
class Floored(Parameters):
    """`floor` is the least weight of a job, as a share of the largest."""

    floor: Share = field(default=0.0, kw_only=True)

    def floored(self, weights: np.ndarray) -> np.ndarray:
        return np.maximum(weights, self.floor * weights.max())


@dataclass(frozen=True)
class Given(Floored):
    """The jobs table's weights, or 1 each if it has none, raised to `floor` times the largest."""

    def weigh(self, instance: Instance) -> Weights | None:
        weights = self.floored(instance.mode.weight)
        if (weights == instance.mode.weight).all():
            return None
        if "weight" in instance.fuzzy_numbers:
            log.warning("weighting.floor gives crisp weights, so the triangular ones count by their modes.")
        return Weights(dict(zip(instance.mode.jobs, weights.tolist())))


@dataclass(frozen=True)
class Equal(Floored):
    """Every job has the weight 1, which is above any `floor`."""

    def weigh(self, instance: Instance) -> Weights:
        return Weights(dict.fromkeys(instance.mode.jobs, 1.0))
