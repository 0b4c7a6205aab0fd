"""`Instance`: a problem's data before defuzzification, in which any number may be triangular fuzzy."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from schedlab.errors import InputError
from schedlab.model.calendar import TimeAxis
from schedlab.model.crisp import MORE_IS_BETTER, NUMBERS, Model
from schedlab.model.progress import Key, Progress
from schedlab.model.reading import Reading


class Ranking(Protocol):
    def rank(self, low: np.ndarray, mode: np.ndarray, high: np.ndarray, more_is_better: bool) -> np.ndarray:
        """Defuzzifies each (l, m, u). More is better for due dates, deadlines and revenue."""


class SideTable(Protocol):
    """A table that came with the jobs, such as customers, unparsed. `where` names its file and sheet."""

    @property
    def where(self) -> str: ...


@dataclass(frozen=True, eq=False)
class Instance:
    """Triangular numbers (l, m, u) as three models: all the l, all the m and all the u.

    `given` names the numbers that the data stated, as opposed to defaults. `tables` holds the
    tables that came with the jobs, such as `customers` and `judgments`, for the weighting.
    `reading` says how a file was read; generated data has none. `progress` is what the data reports of
    the operations, finished ones too. `paperwork` has each job's customer and quantity, as text.
    """

    lower: Model
    mode: Model
    upper: Model
    name: str = "instance"
    given: frozenset[str] = frozenset(NUMBERS)
    tables: Mapping[str, SideTable] = field(default_factory=dict)
    calendar: TimeAxis | None = None
    reading: Reading | None = None
    progress: Mapping[Key, Progress] = field(default_factory=dict)
    paperwork: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.lower.jobs == self.mode.jobs == self.upper.jobs:
            raise InputError("The lower, modal and upper models must have the same jobs.")
        for name in self.fuzzy_numbers:
            low, mode, high = self.triangle(name)
            if not np.all((low <= mode) & (mode <= high)):
                raise InputError(f"{name}: a triangular number (l, m, u) needs l ≤ m ≤ u.")

    @classmethod
    def crisp(cls, model: Model, **details: Any) -> "Instance":
        """An instance without fuzzy numbers."""
        return cls(model, model, model, **details)

    def triangle(self, name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The l, m and u arrays of one of the model's numbers, such as `due_date`."""
        return getattr(self.lower, name), getattr(self.mode, name), getattr(self.upper, name)

    @property
    def fuzzy_numbers(self) -> list[str]:
        """The names of the numbers that are not all crisp."""
        if self.lower is self.upper:
            return []
        return [n for n in NUMBERS if not np.array_equal(getattr(self.lower, n), getattr(self.upper, n))]

    def changed(self, changes: Callable[[Model], Mapping[str, Any]]) -> "Instance":
        """A copy in which each of the three models has the fields that `changes` gives for it."""
        return self.mapped(lambda model: replace(model, **changes(model)))

    def mapped(self, change: Callable[[Model], Model]) -> "Instance":
        """A copy with what `change` makes of each of the three models."""
        made = {id(model): model for model in (self.lower, self.mode, self.upper)}
        made = {key: change(model) for key, model in made.items()}
        return replace(self, lower=made[id(self.lower)], mode=made[id(self.mode)], upper=made[id(self.upper)])

    def ranked(self, ranking: Ranking) -> Model:
        """The model after defuzzification by `ranking`. Crisp numbers stay exactly as they are."""
        crisp: dict[str, Any] = {}
        for name in self.fuzzy_numbers:
            low, mode, high = self.triangle(name)
            fuzzy = low < high
            crisp[name] = mode.copy()
            crisp[name][fuzzy] = ranking.rank(low[fuzzy], mode[fuzzy], high[fuzzy], name in MORE_IS_BETTER)
        return replace(self.mode, **crisp) if crisp else self.mode

    @property
    def fingerprint(self) -> str:
        """A hash that is equal for two instances exactly when their three models are."""
        parts = self.lower.fingerprint + self.mode.fingerprint + self.upper.fingerprint
        return hashlib.sha256(parts.encode()).hexdigest()[:16]
