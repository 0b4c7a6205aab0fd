"""Multi-choice conic goal programming (Ustun 2012)."""

from collections.abc import Callable
from dataclasses import dataclass

from schedlab import InputError, Level, Model, Score, Term
from schedlab.extension.contracts import Payoff
from schedlab.extension.parameters import NonNegative, Positive
from schedlab_plugins.goal.scales import Scaled, each_objective, ideal_and_nadir, weights_of


@dataclass(frozen=True)
class GoalProgramming(Scaled):
    """Σ (beta + weight) d+ + (beta - weight) d-, for deviations from aspirations within `intervals`.

    Deviations are divided by nadir - ideal. By default the weights are equal, beta is half the
    smallest, and each interval is the best quarter of the way from ideal to nadir.
    """

    weights: tuple[Positive, ...] | None = None
    beta: NonNegative | None = None
    intervals: tuple[tuple[float, ...], ...] | None = None

    def score(self, model: Model, payoff: Callable[[], Payoff]) -> Score:
        weights = weights_of(self.weights, model, 1 / len(model.objectives))
        beta = min(weights) / 2 if self.beta is None else self.beta
        if beta >= min(weights):
            raise InputError(
                f"goal.beta must be below the smallest weight, {min(weights):g}; it is {beta:g}."
            )
        intervals = each_objective("intervals", self.intervals, model) or ()
        if any(len(ends) != 2 or ends[0] > ends[1] for ends in intervals):
            raise InputError("goal.intervals needs a [low,high] for each objective.")
        scales, terms = self.scales(model, payoff), []
        for k, ((name, ideal, span), weight) in enumerate(zip(scales, weights)):
            # Beating the aspiration is rewarded, so the best aspiration is the interval's worse end.
            aspiration = self.intervals[k][span > 0] if self.intervals else ideal + span / 4
            points = [
                (aspiration - span, beta - weight),
                (aspiration, 0.0),
                (aspiration + span, beta + weight),
            ]
            terms.append(Term(name, *zip(*sorted(points))))
        return Score((Level(tuple(terms)),), details=ideal_and_nadir(scales))
