"""Crisp numbers to triangular ones: x becomes ((1 - a) x, x, (1 + b) x)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from schedlab import Instance, Parameters
from schedlab.extension.parameters import NonNegative, ParameterError, Seed, Share
from schedlab.model import NUMBERS, SETUP_NUMBERS

Number = Literal[
    "processing_time",
    "setup_time",
    "due_date",
    "release_date",
    "machine_cost",
    "deterioration_rate",
    "revenue",
]
DEFAULT_NUMBERS: tuple[Number, ...] = ("processing_time", "setup_time", "due_date")


@dataclass(frozen=True)
class Unchanged:
    """Leaves the data as it is, crisp or triangular."""

    def fuzzify(self, instance: Instance) -> Instance:
        return instance


@dataclass(frozen=True)
class Spread(Parameters):
    """Makes each crisp x of `numbers` into ((1 - left) x, x, (1 + right) x)."""

    left: Share = 0.1
    right: NonNegative = 0.2
    numbers: tuple[Number, ...] = DEFAULT_NUMBERS

    def fuzzify(self, instance: Instance) -> Instance:
        return _widen(instance, self.numbers, lambda name, shape: (self.left, self.right))


@dataclass(frozen=True)
class RandomSpread(Parameters):
    """Like `spread`, with each number's two spreads drawn uniformly from the ranges `left` and `right`."""

    left: tuple[Share, ...] = (0.0, 0.2)
    right: tuple[NonNegative, ...] = (0.0, 0.3)
    numbers: tuple[Number, ...] = DEFAULT_NUMBERS
    seed: Seed = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, ends in (("left", self.left), ("right", self.right)):
            if len(ends) != 2 or ends[0] > ends[1]:
                raise ParameterError(f"{name} must be a range such as [0,0.2].")

    def fuzzify(self, instance: Instance) -> Instance:
        def draw(name: str, shape: tuple[int, ...]) -> tuple[Any, Any]:
            random = np.random.default_rng([self.seed, NUMBERS.index(name)])
            left, right = (random.uniform(low, high, shape) for low, high in (self.left, self.right))
            return left, right

        return _widen(instance, self.numbers, draw)


def _widen(
    instance: Instance, numbers: tuple[str, ...], spreads: Callable[[str, tuple[int, ...]], tuple[Any, Any]]
) -> Instance:
    """Numbers that are triangular already stay as they are. A crisp deadline moves with its due date."""
    lower, upper = {}, {}
    every_setup = SETUP_NUMBERS if "setup_time" in numbers else ()
    for name in dict.fromkeys([*numbers, *every_setup]):
        low, mode, high = instance.triangle(name)
        if mode is None:
            continue
        left, right = spreads(name, mode.shape)
        size = np.where((low == high) & np.isfinite(mode), np.abs(mode), 0.0)
        lower[name], upper[name] = low - left * size, high + right * size
        if name == "due_date":
            earliest, _, latest = instance.triangle("deadline")
            size = np.where(earliest == latest, size, 0.0)
            lower["deadline"], upper["deadline"] = (earliest - left * size).clip(0), latest + right * size
    return replace(instance, lower=replace(instance.lower, **lower), upper=replace(instance.upper, **upper))
