"""Stopping criteria: a solver's budget, and the clock that enforces it."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

from schedlab.extension.loading import solving_time
from schedlab.extension.parameters import Count, Parameters, Positive
from schedlab.model.score import Score


@dataclass(frozen=True)
class Budget(Parameters):
    """Stops a solver after `seconds` or `iterations`, or when the goal's value reaches `target`.

    With neither seconds nor iterations, the solver's default time limit applies.
    """

    seconds: Positive | None = None
    iterations: Count | None = None
    target: float | None = None


def target_cost(score: Score, target: float) -> float:
    """The largest cost on the score's reported level that reaches `target`, allowing for rounding."""
    return score.shown(target) + 1e-9 * max(1.0, abs(target))


clock_watchers: list[Callable[["Clock", Budget], None]] = []
"""Callbacks for every new clock, so that a progress display can read its `curve` from another thread."""


class Clock:
    """Tracks a solver's time and iterations against its budget, and records the convergence curve."""

    def __init__(
        self,
        budget: Budget,
        score: Score,
        default_seconds: float = math.inf,
        stop: threading.Event | None = None,
    ) -> None:
        self.iterations = 0
        self.max_iterations = budget.iterations or math.inf
        self.max_seconds = budget.seconds or (math.inf if budget.iterations else default_seconds)
        self.stop = stop or threading.Event()
        self.curve: list[tuple[float, int, float]] = []
        self.target = -math.inf
        """The budget's target as a cost of the score's reported level."""
        if budget.target is not None and score.reference is None:
            self.target = target_cost(score, budget.target)
        self._score = score
        self._on_target = False
        self._started = solving_time()
        for watch in clock_watchers:
            watch(self, budget)

    @property
    def seconds(self) -> float:
        """The time used, without any that went into loading or compiling kernels."""
        return solving_time() - self._started

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.max_seconds - self.seconds)

    @property
    def expired(self) -> bool:
        """Whether the budget is spent, the target is reached or the user has interrupted."""
        spent = self.iterations >= self.max_iterations or self.seconds >= self.max_seconds
        return spent or self._on_target or self.stop.is_set()

    def tick(self) -> bool:
        """Starts an iteration if the budget allows, as in `while clock.tick()`. The first always starts."""
        if self.iterations and self.expired:
            return False
        self.iterations += 1
        return True

    def record(self, key: tuple[float, ...]) -> None:
        """Records a new incumbent by its `Evaluator` key: the infeasibility, then each level's cost."""
        if key[0] == 0:
            cost = key[1 + self._score.reported]
            self._on_target = cost <= self.target
            self.record_value(self._score.shown(cost))

    def record_value(self, value: float) -> None:
        """Adds a point to the convergence curve. `value` is the goal's value as it is reported."""
        if not self.curve or not math.isclose(value, self.curve[-1][2], rel_tol=1e-9, abs_tol=1e-12):
            self.curve.append((self.seconds, self.iterations, float(value)))
