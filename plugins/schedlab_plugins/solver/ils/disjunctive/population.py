"""A population of a shop's schedules, from which a search gets its starts by path relinking."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedlab.kernels.decoding import MACHINE
from schedlab.kernels.engine import public_key
from schedlab_plugins.solver.search.local import LocalSearch
from schedlab_plugins.solver.search.plan import CURRENT


@dataclass(frozen=True)
class PathRelinking:
    size: int = 6
    least_distance: float = 0.1
    """Two members differ in the machine predecessors of at least this share of the operations."""
    patience: float = 3
    """The population has converged once this many schedules per member have failed to improve it."""
    growth: float = 1.5
    """It then starts afresh, with so many times the members."""
    by_job: bool = False
    """Whether a child takes each job mostly from one parent, and not all from about midway between them."""


class Member(NamedTuple):
    key: tuple[float, ...]
    starts: np.ndarray
    machines: np.ndarray
    previous: np.ndarray


class Population:
    def __init__(self, search: LocalSearch, parameters: PathRelinking) -> None:
        self.search, self.parameters = search, parameters
        self.members: list[Member] = []
        self.size, self.failures = float(parameters.size), 0

    @property
    def is_full(self) -> bool:
        return len(self.members) >= int(self.size)

    def child(self) -> np.ndarray:
        """A genome between two members: the operations are sorted by a blend of their starts in both."""
        random = self.search.random
        one, other = (self.members[k] for k in random.choice(len(self.members), 2, replace=False))
        share: float | np.ndarray = random.uniform(0.3, 0.7)
        if self.parameters.by_job:
            jobs = self.search.engine.model.job_of
            share = (share + random.uniform(-1, 1, jobs[-1] + 1))[jobs].clip(0, 1)
        order = np.argsort(share * one.starts + (1 - share) * other.starts, kind="stable")
        machines = np.where(random.random(len(order)) < share, one.machines, other.machines)
        return self.search.engine.genome(order, machines)

    def admit_current(self) -> None:
        """The search's current schedule replaces the members that are too near it, or else the worst.

        It must be no worse than they.
        """
        current, members = self.search.operations, self.members
        starts, previous = current.places["start"].copy(), current.places["previous"].copy()
        new = Member(public_key(current.keys[CURRENT]), starts, current.current[MACHINE].copy(), previous)
        least = self.parameters.least_distance
        rivals = [k for k, each in enumerate(members) if (each.previous != previous).mean() < least]
        if not rivals and self.is_full:
            rivals = [max(range(len(members)), key=lambda k: members[k].key)]
        best_rival = min((members[k].key for k in rivals), default=(np.inf,))
        self.failures = 0 if new.key < best_rival else self.failures + 1
        if new.key <= best_rival:
            self.members = [new, *(each for k, each in enumerate(members) if k not in rivals)]
        if self.failures > self.parameters.patience * self.size:
            self.members, self.size, self.failures = [], self.size * self.parameters.growth, 0
