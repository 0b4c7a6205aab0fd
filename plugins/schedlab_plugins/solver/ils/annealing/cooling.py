"""The temperature of an annealing epoch.

It follows a falling share of moves that go uphill, so it needs no scale.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

QUENCH = 0.04
"""The last share of an epoch, in which only gains are accepted."""
Batch = Callable[[float, float], tuple[int, int]]
"""Given a temperature and the progress from 0 to 1, it counts the moves that it tries and that go uphill."""


@dataclass
class Cooling:
    """`hot` and `cold` are the shares of uphill moves at the two ends of an epoch."""

    hot: float
    cold: float
    first_temperature: float
    is_calibrated: bool = False

    def epoch(self, moves: float, batch: Batch) -> Iterator[int]:
        """An iteration for each batch."""
        temperature, done = self.first_temperature, 0
        while done < moves:
            progress = min(done / moves / (1 - QUENCH), 1.0)
            tried, uphill = batch(temperature if progress < 1 else 0.0, progress)
            wanted = tried * self.hot * (self.cold / self.hot) ** progress
            if not self.is_calibrated and uphill < wanted / 2 and temperature < 1e12 * self.first_temperature:
                temperature *= 3
            else:
                self.is_calibrated, done = True, done + tried
                if progress < 0.05:
                    self.first_temperature = temperature
                # With few uphill moves to count, it steers gently.
                error = max(-1.0, 1 - uphill / wanted) * min(wanted, 1.0)
                temperature = min(temperature * math.exp(0.3 * error), 1e200)
            yield 1
