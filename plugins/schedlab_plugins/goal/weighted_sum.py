"""The weighted sum."""

from collections.abc import Callable
from dataclasses import dataclass

from schedlab import Level, Model, Score, Term
from schedlab.extension.contracts import Payoff
from schedlab.extension.parameters import NonNegative
from schedlab_plugins.goal.scales import Scaled, ideal_and_nadir, weights_of


@dataclass(frozen=True)
class WeightedSum(Scaled):
    """Σ weight · f, or with `normalise` Σ weight · (f - ideal) / (nadir - ideal). Weights default to 1.

    A maximised objective is subtracted. If all are maximised, so is their raw sum.
    """

    weights: tuple[NonNegative, ...] | None = None
    normalise: bool = False

    def score(self, model: Model, payoff: Callable[[], Payoff]) -> Score:
        weights = weights_of(self.weights, model, 1.0)
        if self.normalise:
            scales = self.scales(model, payoff)
            terms = tuple(scale.term(weight) for scale, weight in zip(scales, weights))
            return Score((Level(terms),), details=ideal_and_nadir(scales))
        terms = tuple(Term.linear(name, model.sign(name) * w) for name, w in zip(model.objectives, weights))
        return Score((Level(terms),), maximise=all(model.sign(name) < 0 for name in model.objectives))
