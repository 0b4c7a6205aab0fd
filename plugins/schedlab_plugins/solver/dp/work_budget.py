"""The work budget of `dp`, whose relaxations are shortest paths through a network of jobs' completion times.

Work is counted in visits to the network's arcs, and the clock is checked after each slice of them.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from schedlab import Clock
from schedlab_plugins.solver.dp import tuning


class OutOfBudget(Exception):
    """The clock has expired."""


class OutOfMemory(Exception):
    """A network would not fit the memory limit."""


class WorkBudget:
    """The algorithm decides by these counts and never by seconds, so that a run repeats exactly."""

    def __init__(self, clock: Clock, memory: float) -> None:
        self.clock = clock
        self.memory = memory
        """In bytes."""
        self.visits = 0
        self.stage = "times"
        self.counts: dict[str, Counter[str]] = defaultdict(Counter)

    def spend(self, visits: int) -> None:
        if not self.clock.tick():
            raise OutOfBudget
        self.visits += visits
        self.count("visits", visits)

    def count(self, name: str, number: int = 1) -> None:
        self.counts[self.stage][name] += int(number)

    def note_size(self, name: str, number: int) -> None:
        counts = self.counts[self.stage]
        counts[name] = max(counts[name], int(number))

    def sweep(
        self, kernel: Callable[..., Any], *arguments: Any, items: int, visits: int, backward: bool = False
    ) -> None:
        """Calls `kernel(*arguments, first, stop)` for ranges that cover all the items."""
        pieces = min(visits // tuning.SLICE + 1, max(items, 1))
        ranges = list(pairwise(items * piece // pieces for piece in range(pieces + 1)))
        for first, stop in reversed(ranges) if backward else ranges:
            self.spend(visits // pieces)
            kernel(*arguments, first, stop)
