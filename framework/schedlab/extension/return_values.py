"""Checks that a plugin returned what its contract says, so that a mistake is reported where it was made."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, TypeVar, cast

import numpy as np

from schedlab.errors import CheckError
from schedlab.extension import registry
from schedlab.extension.contracts import Outcome, Priorities, Ranking, Weights
from schedlab.model.instance import Instance
from schedlab.model.schedule import Schedule
from schedlab.model.score import Score

Value = TypeVar("Value")
_EXPECTED: dict[str, tuple[Any, str]] = {
    "data": (Instance, "an Instance, such as Instance.crisp(model)"),
    "problem": (Instance, "an Instance"),
    "fuzzification": (Instance, "an Instance"),
    "weighting": (Weights | None, "Weights({job name: weight}), or None to keep the data's weights"),
    "criteria": (Priorities, "Priorities(an array of weights)"),
    "ranking": (np.ndarray, "an array with one crisp value for each fuzzy number"),
    "goal": (Score, "a Score"),
    "solver": (Outcome, "an Outcome with a list of schedules, as in Outcome([evaluator.schedule(order)])"),
}


def returned(kind: str, plugin: object, value: Value) -> Value:
    """Returns `value`, a plugin's result. Raises CheckError if it is the wrong type for that kind."""
    if not isinstance(value, _EXPECTED[kind][0]):
        raise _wrong(kind, plugin, _type_of(value))
    if isinstance(value, Weights):
        if not isinstance(value.jobs, Mapping) and not hasattr(value.jobs, "keys"):
            raise _wrong(kind, plugin, f"Weights of {_type_of(value.jobs)}")
        if others := [each for each in dict(value.jobs).values() if not isinstance(each, Real | np.bool_)]:
            raise _wrong(kind, plugin, f"a weight that is {_type_of(others[0])}")
    if isinstance(value, Outcome):
        if not isinstance(value.schedules, Iterable):
            raise _wrong(kind, plugin, f"an Outcome of {_type_of(value.schedules)} in place of a list")
        schedules = list(value.schedules)  # a generator can be read only once
        if invalid := [each for each in schedules if not isinstance(each, Schedule | None)]:
            raise _wrong(kind, plugin, f"an Outcome that lists {_type_of(invalid[0])}")
        return cast(Value, replace(value, schedules=schedules))
    return value


@dataclass(frozen=True)
class CheckedRanking:
    """A ranking whose values are checked before they go into a model."""

    ranking: Ranking

    def rank(self, low: np.ndarray, mode: np.ndarray, high: np.ndarray, more_is_better: bool) -> np.ndarray:
        values = self.ranking.rank(low, mode, high, more_is_better)
        crisp = np.asarray(values)
        if crisp.dtype.kind not in "fiu" or crisp.shape not in (mode.shape, ()):
            size = f" of shape {crisp.shape} for {len(mode)} numbers" if crisp.ndim else ""
            raise _wrong("ranking", self.ranking, _type_of(values) + size)
        return crisp


def _wrong(kind: str, plugin: object, found: str) -> CheckError:
    return CheckError(
        f"The {kind} plugin {registry.describe(kind, plugin)} returned {found}. "
        f"It must return {_EXPECTED[kind][1]}."
    )


def _type_of(value: object) -> str:
    if value is None:
        return "None"
    name = "array" if isinstance(value, np.ndarray) else type(value).__name__
    return f"{'an' if name[0].lower() in 'aeiou' else 'a'} {name}"
