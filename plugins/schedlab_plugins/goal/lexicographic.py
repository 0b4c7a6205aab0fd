"""Objectives in order of priority."""

from collections.abc import Callable
from dataclasses import dataclass

from schedlab import Model, Score
from schedlab.extension.contracts import Payoff
from schedlab.solving.payoff import in_order


@dataclass(frozen=True)
class Lexicographic:
    """The first objective, then the second among equals, and so on. The goal's value is the first's."""

    def score(self, model: Model, payoff: Callable[[], Payoff]) -> Score:
        return in_order(model, model.objectives)
