"""What each kind of plugin must do. A plugin is a frozen dataclass of its parameters with one method."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

if TYPE_CHECKING:
    import numpy as np

    from schedlab.budget import Clock
    from schedlab.instance import Instance
    from schedlab.model import Model
    from schedlab.schedule import Schedule
    from schedlab.score import Score
    from schedlab.tables.source import Source


class Data(Protocol):
    def load(self, source: Source | None) -> Instance:
        """Reads or generates the jobs. A plugin with a `path` parameter gets that path's files."""


class Problem(Protocol):
    def pose(self, instance: Instance) -> Instance:
        """Sets the rules: objectives, deadlines, whether jobs are optional and machines may wait."""


class Fuzzification(Protocol):
    def fuzzify(self, instance: Instance) -> Instance:
        """Turns crisp numbers into triangular ones."""


@dataclass(frozen=True)
class Weights:
    """A weight per job name, and how it came about."""

    jobs: Mapping[str, float]
    criteria: Mapping[str, float] = field(default_factory=dict)
    matrices: Sequence[Mapping[str, Any]] = ()
    """For each pairwise matrix: its `name`, `priorities`, `consistency_ratio` and the method's details."""


class Weighting(Protocol):
    def weigh(self, instance: Instance) -> Weights | None:
        """The jobs' weights, or None to keep those in the data."""


@dataclass(frozen=True)
class Judgments:
    """A full pairwise matrix: `values[i, j]` is the (l, m, u) by which item i outweighs item j."""

    name: str
    labels: tuple[str, ...]
    values: np.ndarray


@dataclass(frozen=True)
class Priorities:
    """One weight per item. `details` is logged; a list under "convergence" becomes a curve."""

    weights: np.ndarray
    details: Mapping[str, Any] = field(default_factory=dict)


class Criteria(Protocol):
    """Optional extra: `uses_judgments = False` if it needs only the criteria's names."""

    def prioritise(self, judgments: Judgments) -> Priorities:
        """The items' weights, which sum to 1."""


class Ranking(Protocol):
    def rank(self, low: np.ndarray, mode: np.ndarray, high: np.ndarray, more_is_better: bool) -> np.ndarray:
        """A crisp value for each (l, m, u). More is better for due dates, deadlines and revenue."""


class Payoff(NamedTuple):
    """Each objective's best and worst value in the payoff table."""

    ideal: Mapping[str, float]
    nadir: Mapping[str, float]


class Goal(Protocol):
    """Optional extra: `explain(score, objectives)`, a mapping that goes into the result's details."""

    def score(self, model: Model, payoff: Callable[[], Payoff]) -> Score:
        """What to minimise. Calling `payoff` solves the model once per objective."""


@dataclass(frozen=True)
class Outcome:
    """A solver's answer: the best schedule first and any equally good ones after it, or a front.

    A None among the schedules is ignored, so an `Evaluator`'s answer can be passed on as it is.
    `proved` says that the answer is optimal or, if there is no schedule, that none exists.
    `bound` is in the users' sense. `replayable` says that the same seed and the same number of
    the clock's iterations give the same answer.
    """

    schedules: Sequence[Schedule | None]
    proved: bool = False
    bound: float | None = None
    replayable: bool = True
    details: Mapping[str, Any] = field(default_factory=dict)


class Solver(Protocol):
    """Optional extras: `default_seconds`, its time limit without a budget; `finds_fronts = True`
    if it serves `goal=pareto`; and `prepare()`, which is called before the clock starts."""

    def solve(self, model: Model, score: Score, clock: Clock, seed: int) -> Outcome:
        """Schedules the model until the clock expires. Raises `Unsupported` for what it can't do."""
