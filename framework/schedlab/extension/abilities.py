"""What a plugin may do beyond its contract. It declares an ability by having the protocol's member."""

from collections.abc import Mapping
from typing import Any, Protocol, runtime_checkable

from schedlab.extension.contracts import DecisionMatrix, Priorities, WeightModel
from schedlab.model.instance import Instance
from schedlab.model.score import Score

DEFAULT_SECONDS = 2.0


@runtime_checkable
class Prepares(Protocol):
    """A solver with slow work that is no part of solving, such as imports."""

    def prepare(self) -> None:
        """Is called before the clock starts."""


@runtime_checkable
class HasTimeLimit(Protocol):
    """A solver with a time limit of its own, which applies when the budget sets none."""

    default_seconds: float


@runtime_checkable
class FindsFronts(Protocol):
    """A solver that serves `goal=pareto`, if this is true."""

    finds_fronts: bool


@runtime_checkable
class MayBeDeterministic(Protocol):
    """A solver that ignores its seed, if this is true. `compare` then takes one run of it as a constant."""

    deterministic: bool


@runtime_checkable
class Explains(Protocol):
    """A goal that has more to say about a schedule than its value."""

    def explain(self, score: Score, objectives: Mapping[str, float]) -> Mapping[str, Any]:
        """Goes into the result's details."""


@runtime_checkable
class MayIgnoreJudgments(Protocol):
    """A priority method that needs only the criteria's names, if this is false."""

    uses_judgments: bool


@runtime_checkable
class WeighsColumns(Protocol):
    """A priority method that weighs the criteria by the customers' values, in place of judgments."""

    def prioritise_columns(self, matrix: DecisionMatrix) -> Priorities:
        """The criteria's weights, which sum to 1."""


@runtime_checkable
class HasCriteria(Protocol):
    """A weighting whose criteria `sensitivity` can vary."""

    def weight_model(self, instance: Instance) -> WeightModel:
        """At its own `criteria` it gives the weights that `weigh` gives."""


@runtime_checkable
class WeighsObjectives(Protocol):
    """A goal whose parameter `weights` `sensitivity` can vary: one per objective, or None for equal ones."""

    @property
    def weights(self) -> tuple[float, ...] | None: ...


def prepare_solver(solver: object) -> None:
    if isinstance(solver, Prepares):
        solver.prepare()


def default_seconds(solver: object) -> float:
    return solver.default_seconds if isinstance(solver, HasTimeLimit) else DEFAULT_SECONDS


def finds_fronts(solver: object) -> bool:
    return isinstance(solver, FindsFronts) and solver.finds_fronts


def is_deterministic(solver: object) -> bool:
    return isinstance(solver, MayBeDeterministic) and solver.deterministic


def explanation(goal: object, score: Score, objectives: Mapping[str, float]) -> Mapping[str, Any]:
    return goal.explain(score, objectives) if isinstance(goal, Explains) else {}


def uses_judgments(method: object) -> bool:
    return method.uses_judgments if isinstance(method, MayIgnoreJudgments) else True
