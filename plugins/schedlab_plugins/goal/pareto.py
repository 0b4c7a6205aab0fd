"""The whole trade-off between the objectives."""

from collections.abc import Callable
from dataclasses import dataclass

from schedlab import Level, Model, Score, Unsupported
from schedlab.extension.contracts import Payoff
from schedlab.extension.parameters import NonNegative
from schedlab_plugins.goal.scales import Scaled, each_objective, ideal_and_nadir, weights_of


@dataclass(frozen=True)
class Pareto(Scaled):
    """The non-dominated schedules. The goal's value is their hypervolume up to `reference`.

    The default reference is nadir + (nadir - ideal). The suggested compromise has the smallest
    largest deviation from the ideal, normalised and weighted by `weights`.
    """

    weights: tuple[NonNegative, ...] | None = None
    reference: tuple[float, ...] | None = None

    def score(self, model: Model, payoff: Callable[[], Payoff]) -> Score:
        if len(model.objectives) < 2:
            raise Unsupported(
                "goal=pareto needs two or more problem.objectives; for one, use goal=weighted_sum."
            )
        weights = weights_of(self.weights, model, 1.0)
        scales = self.scales(model, payoff)
        reference = each_objective("reference", self.reference, model) or [
            s.ideal + 2 * s.span for s in scales
        ]
        largest = Level(tuple(scale.term(weight) for scale, weight in zip(scales, weights)), "max")
        return Score(
            (largest, Level(tuple(scale.term(1.0) for scale in scales))),
            maximise=True,
            reference=dict(zip(model.objectives, reference)),
            details=ideal_and_nadir(scales),
        )
