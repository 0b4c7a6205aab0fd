"""A goal as plain data, so that one description serves the kernels, the MILP and the store."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain, repeat
from typing import Any, Literal


@dataclass(frozen=True)
class Term:
    """A piecewise linear cost of one objective, through the points (x, y) and straight on beyond them.

    The x rise, and the cost must never fall as the objective gets worse.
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
    """One value to minimise: the sum, the largest or the Euclidean norm of its terms."""

    terms: tuple[Term, ...]
    combine: Literal["sum", "max", "norm"] = "sum"

    def __call__(self, objectives: Mapping[str, float]) -> float:
        costs = [term(objectives[term.objective]) for term in self.terms]
        if self.combine == "norm":
            return math.hypot(*(max(cost, 0.0) for cost in costs))
        return max(costs) if self.combine == "max" else sum(costs)


@dataclass(frozen=True)
class Score:
    """What a solver minimises: the first level, then the second among equals, and so on.

    Users see level number `reported`, negated if `maximise`. `guide` gives a search a slope
    where the levels are flat; it must be 0 wherever they are not, and never ranks the answers.
    With a `reference` point the answer is a Pareto front, and the levels pick its compromise.
    `details` goes into the result as it is.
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
        """Turns the reported level's cost into the users' sense, and back."""
        return (-cost if self.maximise else cost) + 0.0  # the sum turns -0.0 into 0.0

    @property
    def objectives(self) -> set[str]:
        """The objectives that have an effect."""
        return {term.objective for level in self.levels for term in level.terms if any(term.slopes)}

    @property
    def linear(self) -> bool:
        """Whether the score is one weighted sum, give or take a constant."""
        first = self.levels[0]
        plain = first.combine == "sum" and all(len(term.x) == 2 for term in first.terms)
        return plain and len(self.levels) == 1

    def slopes(self) -> dict[str, float]:
        """The cost of a unit of each objective: exact if `linear`, otherwise a linear stand-in.

        The stand-in takes each term's steepest slope, and each level a thousandth of the one before.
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
    """Whether one key beats another by more than rounding. `units` are the levels' sizes, 1 by default."""
    for ours, theirs, unit in zip(first, second, chain(units, repeat(1.0))):
        if not math.isclose(ours, theirs, rel_tol=1e-9, abs_tol=1e-9 * min(unit, 1.0)):
            return ours < theirs
    return False
