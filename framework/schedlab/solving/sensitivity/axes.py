"""One-at-a-time sensitivity: one weight varies, while the others keep their ratios and the total."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from schedlab.errors import InputError
from schedlab.extension.contracts import Goal, Payoff, WeightModel
from schedlab.model.score import Score
from schedlab.solving.sensitivity.scenarios import Scenario

PRECISION = 1e-9


@dataclass(eq=False)
class Axis:
    """The scenarios along one weight. A position on the axis is the weight's share of `total`."""

    name: str
    nominal: float
    total: float
    make: Callable[[float], Scenario]
    is_linear: Callable[[float, float], bool]
    """Whether every schedule's cost is linear in the share, between two shares."""
    limits: tuple[float, float] = (0.0, 1.0)
    scenarios: dict[float, Scenario] = field(default_factory=dict)

    def at(self, share: float) -> Scenario:
        if share not in self.scenarios:
            self.scenarios[share] = self.make(share)
        return self.scenarios[share]


def bisect(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    """The last share at which `holds` is true, going from `inside` towards `outside`."""
    while abs(outside - inside) > PRECISION:
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside


def criteria_axes(nominal: Scenario, weights: WeightModel) -> list[Axis]:
    """One for each criterion, those higher up the hierarchy first."""
    names, shares = list(weights.criteria), np.array(list(weights.criteria.values()))
    linear = weights.linear and not nominal.base.custom_objectives and _is_linear(nominal.score)

    def scenario(members: np.ndarray, share: float) -> Scenario:
        moved = dict(zip(names, _moved(shares, members, share).tolist()))
        return Scenario(nominal.base, weights.job_weights(moved), nominal.score)

    axes = []
    for name, leaves in (dict(weights.groups) | {name: [name] for name in names}).items():
        members = np.array([each in leaves for each in names])
        if not members.all():
            share = min(1.0, float(shares[members].sum()))
            make = partial(scenario, members)
            axes.append(Axis(name, share, 1.0, make, lambda low, high: linear, scenarios={share: nominal}))
    return axes


def objective_axes(nominal: Scenario, goal: Any, payoff: Callable[[], Payoff]) -> list[Axis]:
    """For a goal that is a dataclass with the parameter `weights`."""
    model = nominal.base

    def score(weights: Sequence[float]) -> Score:
        changed: Goal = replace(goal, weights=tuple(weights))
        return for_one_schedule(changed.score(model, payoff))

    count = len(model.objectives)
    given = goal.weights
    if given is None:  # equal weights are 1 each in some goals, and sum to 1 in others
        default = for_one_schedule(goal.score(model, payoff))
        given = [1.0] * count if score([1.0] * count) == default else [1 / count] * count
    total = float(sum(given))

    def scenario(members: np.ndarray, share: float) -> Scenario:
        weights = total * _moved(np.array(given) / total, members, share)
        return Scenario(model, nominal.job_weights, score(weights.tolist()))

    axes = []
    for name, weight, members in zip(model.objectives, given, np.eye(count, dtype=bool)):
        make, share = partial(scenario, members), weight / total
        limits = _limit(make, share, 0.0), _limit(make, share, 1.0)
        axes.append(Axis(name, share, total, make, partial(_scales_linearly, make), limits, {share: nominal}))
    return axes


def for_one_schedule(score: Score) -> Score:
    """Of a front's score, the part that picks its compromise."""
    return score if score.reference is None else replace(score, reference=None, maximise=False)


def _moved(shares: np.ndarray, members: np.ndarray, share: float) -> np.ndarray:
    """The members get `share` and the others the rest. Where all of a part were 0, they share equally."""
    moved = np.zeros(len(shares))
    for part, amount in ((members, share), (~members, 1 - share)):
        ratios = shares[part] if shares[part].any() else np.ones(part.sum())
        moved[part] = amount * ratios / ratios.sum()
    return moved


def _limit(make: Callable[[float], Scenario], nominal: float, end: float) -> float:
    """How far the goal lets a weight go. Goal programming, for one, keeps every weight above its beta."""

    def allowed(share: float) -> bool:
        try:
            make(share)
        except InputError:
            return False
        return True

    return end if allowed(end) else bisect(allowed, nominal, end)


def _is_linear(score: Score) -> bool:
    return all(
        (level.combine == "sum" or (level.combine == "max" and len(level.terms) == 1))
        and all(len(term.x) == 2 for term in level.terms)
        for level in score.levels
    )


def _scales_linearly(make: Callable[[float], Scenario], low: float, high: float) -> bool:
    """Whether the levels are sums of terms whose points keep their x, and move their y along a line."""
    scores = [make(float(share)).score for share in np.linspace(low, high, 5)]
    if any(level.combine != "sum" for score in scores for level in score.levels):
        return False
    terms = [[term for level in score.levels for term in level.terms] for score in scores]
    if len({tuple((term.objective, term.x) for term in each) for each in terms}) > 1:
        return False
    heights = np.array([[y for term in each for y in term.y] for each in terms])
    return math.isclose(abs(np.diff(heights, 2, axis=0)).max(), 0, abs_tol=1e-12 * abs(heights).max())
