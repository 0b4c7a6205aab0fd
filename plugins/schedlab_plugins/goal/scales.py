"""Normalises objectives by the ideal and nadir points, for the goals that need it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from schedlab import InputError, Model, Parameters, Term
from schedlab.errors import listing
from schedlab.extension.contracts import Payoff

Value = TypeVar("Value")


class Scale(NamedTuple):
    """`span` is nadir - ideal, so it is negative for an objective that is maximised. It is never 0."""

    objective: str
    ideal: float
    span: float

    def term(self, weight: float) -> Term:
        """weight * (f - ideal) / (nadir - ideal)."""
        return Term(self.objective, *zip(*sorted([(self.ideal, 0.0), (self.ideal + self.span, weight)])))


@dataclass(frozen=True)
class Scaled(Parameters):
    """`ideal` and `nadir` have one value per objective. Left out, they come from the payoff table."""

    ideal: tuple[float, ...] | None = None
    nadir: tuple[float, ...] | None = None

    def scales(self, model: Model, payoff: Callable[[], Payoff]) -> list[Scale]:
        """Where ideal and nadir are equal, the span is the ideal's own size, and at least 1."""
        ideals = self.ideals(model, payoff)
        nadirs = each_objective("nadir", self.nadir, model) or [
            payoff().nadir[name] for name in model.objectives
        ]
        scales = []
        for name, ideal, nadir in zip(model.objectives, ideals, nadirs):
            size = max(1.0, abs(ideal))
            if model.sign(name) * (nadir - ideal) < -1e-9 * size:
                raise InputError(f"goal.nadir: {nadir:g} is better than the ideal {ideal:g} of {name}.")
            span = nadir - ideal if abs(nadir - ideal) > 1e-9 * size else model.sign(name) * size
            scales.append(Scale(name, ideal, span))
        return scales

    def ideals(self, model: Model, payoff: Callable[[], Payoff]) -> Sequence[float]:
        return each_objective("ideal", self.ideal, model) or [
            payoff().ideal[name] for name in model.objectives
        ]


def each_objective(key: str, values: Sequence[Value] | None, model: Model) -> Sequence[Value] | None:
    if values is not None and len(values) != len(model.objectives):
        raise InputError(
            f"goal.{key} has {len(values)} entries, but it needs one for each of: "
            f"{listing(model.objectives)}."
        )
    return values


def weights_of(weights: Sequence[float] | None, model: Model, default: float) -> Sequence[float]:
    chosen = each_objective("weights", weights, model) or [default] * len(model.objectives)
    if not any(chosen):
        raise InputError("goal.weights can't all be 0.")
    return chosen


def ideal_and_nadir(scales: list[Scale]) -> dict[str, dict[str, float]]:
    """The ideal and nadir in use, for the result."""
    return {
        "ideal": {scale.objective: scale.ideal for scale in scales},
        "nadir": {scale.objective: scale.ideal + scale.span for scale in scales},
    }
