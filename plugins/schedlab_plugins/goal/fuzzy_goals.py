"""Two-phase fuzzy goal programming, after Tavakkoli-Moghaddam and others (2010)."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from schedlab import InputError, Level, Model, Score, Term
from schedlab.extension.contracts import Payoff
from schedlab.extension.parameters import Share
from schedlab_plugins.goal.scales import Scaled, each_objective


@dataclass(frozen=True)
class FuzzyGoals(Scaled):
    """Maximises the smallest membership and then, with two `phases`, their mean.

    Each objective has `memberships` at its `points`, linear between them and flat beyond. By
    default the points are the ideal and the nadir, and memberships fall evenly from 1 to 0.
    """

    points: tuple[tuple[float, ...], ...] | None = None
    memberships: tuple[tuple[Share, ...], ...] | None = None
    phases: Literal[1, 2] = 2

    def score(self, model: Model, payoff: Callable[[], Payoff]) -> Score:
        grades = each_objective("memberships", self.memberships, model)
        points = each_objective("points", self.points, model) or [
            np.linspace(scale.ideal, scale.ideal + scale.span, len(grades[k]) if grades else 2).tolist()
            for k, scale in enumerate(self.scales(model, payoff))
        ]
        terms, surrogates, slopes, curves = [], [], [], {}
        for k, name in enumerate(model.objectives):
            x, y = _curve(name, model.sign(name), points[k], grades[k] if grades else None)
            curves[name], width = {"x": x, "y": y}, x[-1] - x[0]
            terms.append(
                Term(name, (x[0] - width, *x, x[-1] + width), tuple(-each for each in (y[0], *y, y[-1])))
            )
            slopes.append(Term.linear(name, model.sign(name) / width))
            # Where a membership is flat at 0, a search needs a surrogate: the distance to where it rises.
            edge = model.sign(name) * min(model.sign(name) * at for at, grade in zip(x, y) if grade == min(y))
            excess = (0.0, 0.0, float(min(y) == 0))[:: model.sign(name)]
            surrogates.append(Term(name, (edge - width, edge, edge + width), excess))
        shares = tuple(replace(term, y=tuple(each / len(terms) for each in term.y)) for term in terms)
        # Where memberships are flat, the last level prefers a schedule that no other dominates.
        later = (Level(shares), Level(tuple(slopes))) if self.phases == 2 else ()
        levels = (Level(tuple(terms), "max"), *later)
        details = {"curves": curves, "ideal": dict(zip(model.objectives, self.ideals(model, payoff)))}
        return Score(levels, self.phases - 1, maximise=True, guide=Level(tuple(surrogates)), details=details)

    def explain(self, score: Score, objectives: Mapping[str, float]) -> dict[str, Any]:
        """The memberships, and the paper's distances from the degrees of closeness d = ideal / value."""
        curves, ideal = score.details["curves"], score.details["ideal"]
        grades = {name: float(np.interp(objectives[name], at["x"], at["y"])) for name, at in curves.items()}
        shortfalls = []
        for name, best in ideal.items():
            small, large = sorted((abs(best), abs(objectives[name])))
            shortfalls.append((1 - small / large if large else 0.0) / len(ideal))
        distances = {"D1": sum(shortfalls), "D2": math.hypot(*shortfalls), "Dinf": max(shortfalls)}
        return {"memberships": grades, "distances": distances}


def _curve(
    name: str, sign: int, points: Sequence[float], grades: Sequence[float] | None
) -> tuple[list[float], list[float]]:
    """The points in rising order, with their memberships."""
    if grades is None:
        points, grades = sorted(points)[::sign], np.linspace(1, 0, len(points)).tolist()
    if len(set(points)) < max(2, len(points)) or len(points) != len(grades):
        raise InputError(
            f"goal.points: {name} needs two or more different points, and a membership for each."
        )
    x, y = map(list, zip(*sorted(zip(points, grades))))
    if any(sign * (after - before) > 0 for before, after in pairwise(y)):
        raise InputError(f"goal.memberships: the membership of {name} must not rise as it gets worse.")
    return x, y
