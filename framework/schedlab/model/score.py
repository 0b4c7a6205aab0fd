"""The objective function as plain data, shared by the kernels, the MILP and the store."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain, repeat
from typing import Any, Literal


@dataclass(frozen=True)
class Term:
    """A piecewise linear cost of one objective, with breakpoints (x, y), extrapolated beyond the ends.

    The x increase, and the cost must never fall as the objective gets worse.
    """

    objective: str
    x: tuple[float, ...]
    y: tuple[float, ...]

    @classmethod
    def linear(cls, objective: str, slope: float, zero_at: float = 0.0) -> "Term":
        """slope * (value - zero_at)."""
        return cls(objective, (zero_at, zero_at + 1.0), (0.0, slope))

    @property
    def slopes(self) -> list[float]:
        return [(self.y[k + 1] - self.y[k]) / (self.x[k + 1] - self.x[k]) for k in range(len(self.x) - 1)]

    def __call__(self, value: float) -> float:
        piece = bisect_right(self.x, value, 1, len(self.x) - 1) - 1
        slope = self.slopes[piece]
        return self.y[piece] + (slope * (value - self.x[piece]) if slope else 0.0)


@dataclass(frozen=True)
class Level:
    """One level of a lexicographic objective: the sum, maximum or Euclidean norm of its terms."""

    terms: tuple[Term, ...]
    combine: Literal["sum", "max", "norm"] = "sum"

    def __call__(self, objectives: Mapping[str, float]) -> float:
        costs = [term(objectives[term.objective]) for term in self.terms]
        if self.combine == "norm":
            return math.hypot(*(max(cost, 0.0) for cost in costs))
        return max(costs) if self.combine == "max" else sum(costs)


@dataclass(frozen=True)
class Score:
    """What a solver minimises: its `levels`, in lexicographic order.

    The goal's value is level number `reported`, negated if `maximise`. `guide` is a surrogate objective
    that leads a search across plateaus; it must be 0 elsewhere, and never ranks the final schedules.
    With a `reference` point the answer is a Pareto front, and the levels pick its compromise.
    `details` is copied into the result.
    """

    levels: tuple[Level, ...]
    reported: int = 0
    maximise: bool = False
    guide: Level | None = None
    reference: Mapping[str, float] | None = None
    details: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

    def key(self, objectives: Mapping[str, float]) -> tuple[float, ...]:
        """The levels' values; smaller is better."""
        return tuple(level(objectives) for level in self.levels)

    def value(self, objectives: Mapping[str, float]) -> float:
        """The goal's value as users see it."""
        return self.shown(self.levels[self.reported](objectives))

    def shown(self, cost: float) -> float:
        """Converts the reported level's cost to the goal's value, or back: negates it if `maximise`."""
        return (-cost if self.maximise else cost) + 0.0  # the sum turns -0.0 into 0.0

    @property
    def objectives(self) -> set[str]:
        """The objectives that have an effect."""
        return {term.objective for level in self.levels for term in level.terms if any(term.slopes)}

    @property
    def linear(self) -> bool:
        """Whether the score is a single weighted sum of objectives, plus a constant."""
        first = self.levels[0]
        plain = first.combine == "sum" and all(len(term.x) == 2 for term in first.terms)
        return plain and len(self.levels) == 1

    def slopes(self) -> dict[str, float]:
        """The cost of a unit of each objective: exact if `linear`, otherwise a linear approximation.

        That takes each term's steepest slope, and weighs each level a thousandth of the one before.
        """
        slopes: dict[str, float] = {}
        for depth, level in enumerate(self.levels):
            for term in level.terms:
                steepest = max(term.slopes, key=abs) * 1e-3**depth
                slopes[term.objective] = slopes.get(term.objective, 0.0) + steepest
        return slopes

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Score":
        """The inverse of `dataclasses.asdict`."""

        def level(each: Mapping[str, Any]) -> Level:
            terms = (Term(term["objective"], tuple(term["x"]), tuple(term["y"])) for term in each["terms"])
            return Level(tuple(terms), each["combine"])

        levels = tuple(map(level, stored["levels"]))
        return cls(**{**stored, "levels": levels, "guide": stored["guide"] and level(stored["guide"])})


def better(first: tuple[float, ...], second: tuple[float, ...], units: Iterable[float] = ()) -> bool:
    """Whether `first` is lexicographically smaller beyond rounding. `units` scale each tolerance."""
    for ours, theirs, unit in zip(first, second, chain(units, repeat(1.0))):
        if not math.isclose(ours, theirs, rel_tol=1e-9, abs_tol=1e-9 * min(unit, 1.0)):
            return ours < theirs
    return False
