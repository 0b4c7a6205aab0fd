"""The distance to the ideal point."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from schedlab import Level, Model, Score
from schedlab.extension.contracts import Payoff
from schedlab.extension.parameters import NonNegative
from schedlab_plugins.goal.scales import Scaled, ideal_and_nadir, weights_of


@dataclass(frozen=True)
class LpMetric(Scaled):
    """(Σ (weight · (f - ideal) / (nadir - ideal))^p)^(1/p). The default weights are equal and sum to 1."""

    weights: tuple[NonNegative, ...] | None = None
    p: Literal[1, 2, "inf"] = 1

    def score(self, model: Model, payoff: Callable[[], Payoff]) -> Score:
        weights = weights_of(self.weights, model, 1 / len(model.objectives))
        scales = self.scales(model, payoff)
        terms = tuple(scale.term(weight) for scale, weight in zip(scales, weights))
        level = Level(terms, "sum" if self.p == 1 else "norm" if self.p == 2 else "max")
        # Many schedules share one largest deviation; the sum picks one that no other dominates.
        return Score((level, Level(terms)) if self.p == "inf" else (level,), details=ideal_and_nadir(scales))
