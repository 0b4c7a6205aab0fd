"""Weights without judgments."""

import logging
from dataclasses import dataclass

from schedlab import Instance, Weights
from schedlab_plugins.weighting.floor import Floored

log = logging.getLogger("schedlab")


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
