"""What each kind of plugin must do. A plugin is a frozen dataclass of its parameters with one method.

`abilities.py` has what a plugin may add to that.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from schedlab.extension.budget import Clock
from schedlab.model import Model
from schedlab.model.instance import Instance
from schedlab.model.instance import Ranking as Ranking
from schedlab.model.schedule import Schedule
from schedlab.model.score import Score


class InputFiles(Protocol):
    """The contents of the file or folder that a `path` parameter names, by file name."""

    @property
    def path(self) -> str: ...
    @property
    def files(self) -> Mapping[str, bytes]: ...


class Data(Protocol):
    def load(self, source: InputFiles | None) -> Instance:
        """Reads or generates the jobs. A plugin with a `path` parameter gets that path's files."""


class Problem(Protocol):
    def pose(self, instance: Instance) -> Instance:
        """Sets the rules: objectives, deadlines, whether jobs are optional and machines may wait."""


class Fuzzification(Protocol):
    def fuzzify(self, instance: Instance) -> Instance:
        """Turns crisp numbers into triangular ones."""


@dataclass(frozen=True)
class Weights:
    """A weight per job name, with the criteria weights and pairwise matrices behind them."""

    jobs: Mapping[str, float]
    criteria: Mapping[str, float] = field(default_factory=dict)
    matrices: Sequence[Mapping[str, Any]] = ()
    """For each pairwise matrix: its `name`, `priorities`, `consistency_ratio` and the method's details."""


class Weighting(Protocol):
    def weigh(self, instance: Instance) -> Weights | None:
        """The jobs' weights, or None to keep those in the data."""


@dataclass(frozen=True)
class WeightModel:
    """Job weights as a function of criteria weights, for sensitivity analysis. Arrays are in job order."""

    criteria: Mapping[str, float]
    """The weights of the criteria at the leaves of the hierarchy, which sum to 1."""
    job_weights: Callable[[Mapping[str, float]], np.ndarray]
    """The job weights for any other weights of these criteria."""
    linear: bool = False
    """Whether `job_weights` is a linear function, which lets a range be proved."""
    groups: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For each criterion higher up, those of `criteria` that lie under it."""
    sample: Callable[[np.random.Generator], np.ndarray] | None = None
    """The jobs' weights under judgments drawn near the given ones, if there are judgments."""


@dataclass(frozen=True)
class DecisionMatrix:
    """`values[i, j]` is customer i's value under criterion j. `where` names the table."""

    where: str
    customers: tuple[str, ...]
    criteria: tuple[str, ...]
    values: np.ndarray
    more_is_better: np.ndarray

    @property
    def varies(self) -> np.ndarray:
        """For each criterion, whether the customers differ in it by more than rounding."""
        return np.asarray(np.ptp(self.values, axis=0) > 1e-12 * abs(self.values).max(axis=0))


@dataclass(frozen=True)
class Judgments:
    """A pairwise comparison matrix: `values[i, j]` is the (l, m, u) by which item i outweighs item j."""

    name: str
    labels: tuple[str, ...]
    values: np.ndarray


@dataclass(frozen=True)
class Priorities:
    """One weight per item. `details` is logged; a list under "convergence" becomes a curve."""

    weights: np.ndarray
    details: Mapping[str, Any] = field(default_factory=dict)


class Criteria(Protocol):
    def prioritise(self, judgments: Judgments) -> Priorities:
        """The items' weights, which sum to 1."""


class Payoff(NamedTuple):
    """Each objective's best and worst value in the payoff table."""

    ideal: Mapping[str, float]
    nadir: Mapping[str, float]


class Goal(Protocol):
    def score(self, model: Model, payoff: Callable[[], Payoff]) -> Score:
        """What to minimise. Calling `payoff` solves the model once per objective."""


@dataclass(frozen=True)
class Outcome:
    """A solver's answer: the best schedule first and any equally good ones after it, or a front.

    A None among the schedules is ignored, so an `Evaluator`'s answer can be passed on as it is.
    `proved` says that the answer is optimal or, if there is no schedule, that none exists.
    `bound` is on the goal's value. `replayable` says that the same seed and the same number of
    the clock's iterations give the same answer.
    """

    schedules: Sequence[Schedule | None]
    proved: bool = False
    bound: float | None = None
    replayable: bool = True
    details: Mapping[str, Any] = field(default_factory=dict)


class Solver(Protocol):
    def solve(self, model: Model, score: Score, clock: Clock, seed: int) -> Outcome:
        """Schedules the model until the clock expires. Raises `Unsupported` for what it can't do."""
