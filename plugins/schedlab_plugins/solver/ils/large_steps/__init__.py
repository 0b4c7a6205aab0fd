"""Alternates a local search with a large step: a construction heuristic or a very large neighbourhood.

A large step uses the structure of one kind of model to change far more than a move can. A short local
search polishes its result. Whichever of the two has lately gained more gets more of the work.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from schedlab.kernels import layout
from schedlab_plugins.solver.ils.annealing import Annealing
from schedlab_plugins.solver.ils.memetic import Memetic
from schedlab_plugins.solver.ils.parameters import Factors
from schedlab_plugins.solver.search.local import LocalSearch

MEMORY = 0.8
"""The weight that earlier gains and work keep at each turn."""
AHEAD, LEVEL, BEHIND = 8.0, 2.0, 0.5
"""The large steps' work per unit of the local search's, by how their gains compare."""
PATIENCE = 1.5
"""They also fall behind once their work since their last gain is this many times all that went before."""


class LargeStep(Protocol):
    work: float
    """All that it has done so far, in the units of `WORK_PER_ITERATION`."""

    def build(self) -> Iterator[int]:
        """Works on a new schedule, harder each time that it is called. Yields after each iteration."""

    def genome(self) -> np.ndarray:
        """The schedule that was built last."""


@dataclass(frozen=True)
class LargeSteps:
    step: Callable[[LocalSearch], LargeStep]
    local_search: Memetic | Annealing

    def begin(self, search: LocalSearch, factors: Factors) -> "Alternation":
        return Alternation(search, self, factors)


@dataclass
class Progress:
    """Running means of the gain and the work of a turn."""

    gain: float = 0.0
    work: float = 0.0

    def add(self, gain: float, work: float) -> None:
        self.gain, self.work = MEMORY * self.gain + gain, MEMORY * self.work + work

    @property
    def rate(self) -> float:
        return self.gain / (self.work or 1.0)


class Alternation:
    def __init__(self, search: LocalSearch, parameters: LargeSteps, factors: Factors) -> None:
        self.search, self.step = search, parameters.step(search)
        self.improver = parameters.local_search.begin(search, factors)
        self.of_epochs, self.of_steps = Progress(), Progress()
        self.credit = self.work_to_last_gain = self.work_of_steps = 0.0

    def epoch(self) -> Iterator[int]:
        before = self._best_and_work()
        yield from self.improver.epoch()
        gain, work = self._since(before)
        if self.work_of_steps:  # until then, the local search has had all the easy gains
            self.of_epochs.add(gain, work)
        self.credit += work * self._share_of_steps()
        while self.credit > 0:
            before = self._best_and_work()
            yield from self._take_step()
            gain, work = self._since(before)
            self.of_steps.add(gain, work)
            self.credit, self.work_of_steps = self.credit - work, self.work_of_steps + work
            if gain > 0:
                self.work_to_last_gain = self.work_of_steps

    def _take_step(self) -> Iterator[int]:
        self.search.load_best()
        self.improver.before_large_step()
        yield from self.step.build()
        self.search.load(self.step.genome())
        yield from self.improver.polish()

    def _share_of_steps(self) -> float:
        is_stale = self.work_of_steps > (1 + PATIENCE) * self.work_to_last_gain
        if is_stale or self.of_steps.rate < self.of_epochs.rate:
            return BEHIND
        return AHEAD if self.of_steps.rate > self.of_epochs.rate else LEVEL

    def _best_and_work(self) -> tuple[float, float]:
        return self.search.best.key[layout.FIRST_LEVEL], self.improver.work + self.step.work

    def _since(self, before: tuple[float, float]) -> tuple[float, float]:
        best, work = self._best_and_work()
        return abs(before[0] - best), work - before[1] + 1
