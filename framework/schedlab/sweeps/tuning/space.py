"""The values that a tuning may give each parameter."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from random import Random
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from schedlab.tracking.record import as_text

SHOWN_DIGITS = 4
"""A value from an interval keeps this many digits of the interval's width, so that presets read well."""


@dataclass(frozen=True)
class Choice:
    """A categorical parameter. Optuna sees the values' indices, since a value may be a list."""

    values: tuple[Any, ...]

    @property
    def size(self) -> float:
        return len(self.values)

    @property
    def distribution(self) -> BaseDistribution:
        return CategoricalDistribution(range(len(self.values)))

    def value(self, point: Any) -> Any:
        return self.values[point]

    def point(self, value: Any) -> Any:
        return self.values.index(value)

    def draw(self, random: Random) -> Any:
        return random.choice(self.values)

    def __contains__(self, value: Any) -> bool:
        return value in self.values

    def __str__(self) -> str:
        return " | ".join(map(as_text, self.values))


@dataclass(frozen=True)
class Interval:
    """The numbers from `low` to `high`, both included, and `step` apart if there is one.

    They are whole if `step` is an int. With `log`, the search gives each order of magnitude the same room.
    """

    low: float
    high: float
    step: float | None = None
    log: bool = False

    @property
    def size(self) -> float:
        return round((self.high - self.low) / self.step) + 1 if self.step else math.inf

    @property
    def distribution(self) -> BaseDistribution:
        if isinstance(self.step, int):
            return IntDistribution(int(self.low), int(self.high), self.log, 1 if self.log else self.step)
        return FloatDistribution(self.low, self.high, self.log)

    def value(self, point: Any) -> Any:
        """The nearest number of the interval."""
        if isinstance(self.step, int):
            return int(self.low) + round((point - self.low) / self.step) * self.step
        if self.step:
            point = float(f"{self.low + round((point - self.low) / self.step) * self.step:.12g}")
        else:
            width = min(point, self.high - self.low) if self.log else self.high - self.low
            point = round(point, SHOWN_DIGITS - math.ceil(math.log10(width)))
        return float(min(max(point, self.low), self.high))

    def point(self, value: Any) -> Any:
        return value

    def draw(self, random: Random) -> Any:
        return self.value(random.uniform(self.low, self.high))

    def __contains__(self, value: Any) -> bool:
        if not isinstance(value, int | float) or not self.low <= value <= self.high:
            return False
        return self.step is None or self.value(value) == value

    def __str__(self) -> str:
        steps = f" in steps of {self.step:g}" if self.step not in (None, 1) else ""
        return f"{self.low:.10g} to {self.high:.10g}{steps}{', log scale' if self.log else ''}"


Space = Mapping[str, Choice | Interval]
"""By parameter. An entry of a mapping has a dotted name."""
Setting = Mapping[str, Any]
"""A value for each parameter of a space."""
