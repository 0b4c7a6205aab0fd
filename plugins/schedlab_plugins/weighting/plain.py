"""Weights without judgments."""

from dataclasses import dataclass

from schedlab import Instance, Weights


@dataclass(frozen=True)
class Given:
    """The jobs table's weights, or 1 each if it has none."""

    def weigh(self, instance: Instance) -> None:
        return None


@dataclass(frozen=True)
class Equal:
    """Every job has the weight 1."""

    def weigh(self, instance: Instance) -> Weights:
        return Weights(dict.fromkeys(instance.mode.jobs, 1.0))
