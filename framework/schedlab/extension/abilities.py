"""Optional plugin features. A plugin declares one by having the protocol's method or attribute."""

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
        """Called before the clock starts."""


@runtime_checkable
class HasTimeLimit(Protocol):
    """A solver with a time limit of its own, which applies when the budget sets none."""

    default_seconds: float


@runtime_checkable
class FindsFronts(Protocol):
    """A solver that can return a Pareto front (`goal=pareto`), if `finds_fronts` is true."""

    finds_fronts: bool


@runtime_checkable
class MayBeDeterministic(Protocol):
    """A solver that ignores its seed, if this is true. `compare` then takes one run of it as a constant."""

    deterministic: bool


@runtime_checkable
class MayLeaveTies(Protocol):
    """Whether a solver's optimal schedule goes on to a search for better `problem.tie_break` values."""

    leaves_ties: bool


@runtime_checkable
class MayTakeRoutes(Protocol):
    """Whether a solver knows of routes and resources.

    One that doesn't say is tried, since the `Evaluator` may see to them.
    """

    takes_routes: bool


@runtime_checkable
class Explains(Protocol):
    """A goal that reports details about a schedule besides its value."""

    def explain(self, score: Score, objectives: Mapping[str, float]) -> Mapping[str, Any]:
        """Entries for `Result.details`."""


@runtime_checkable
class MayIgnoreJudgments(Protocol):
    """A criteria-weighting method that needs no pairwise comparisons, if `uses_judgments` is false."""

    uses_judgments: bool


@runtime_checkable
class WeighsColumns(Protocol):
    """A method that derives criteria weights from the decision matrix, as entropy weighting does."""

    def prioritise_columns(self, matrix: DecisionMatrix) -> Priorities:
        """The criteria's weights, which sum to 1."""


@runtime_checkable
class HasCriteria(Protocol):
    """A weighting whose criteria weights can be varied in a sensitivity analysis."""

    def weight_model(self, instance: Instance) -> WeightModel:
        """Job weights as a function of criteria weights. At the current ones it agrees with `weigh`."""


@runtime_checkable
class WeighsObjectives(Protocol):
    """A goal with `weights` that a sensitivity analysis can vary: one per objective, or None if equal."""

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


def leaves_ties(solver: object) -> bool:
    return isinstance(solver, MayLeaveTies) and solver.leaves_ties


def takes_routes(solver: object) -> bool:
    return isinstance(solver, MayTakeRoutes) and solver.takes_routes


def explanation(goal: object, score: Score, objectives: Mapping[str, float]) -> Mapping[str, Any]:
    return goal.explain(score, objectives) if isinstance(goal, Explains) else {}


def uses_judgments(method: object) -> bool:
    return method.uses_judgments if isinstance(method, MayIgnoreJudgments) else True
