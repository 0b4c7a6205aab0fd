"""Simulated annealing for any model with routes. It changes one list of all operations, and times it in full.

Its moves aim at the critical paths of the jobs that cost most.
Each epoch reheats the best schedule, and is longer than the last.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from schedlab.kernels.jit import entry
from schedlab.kernels.routes import RoutedShop
from schedlab.model.score_properties import level_unit
from schedlab_plugins.solver.ils.annealing.cooling import Cooling
from schedlab_plugins.solver.ils.list_annealing.moves import ListMix, mix_for, propose
from schedlab_plugins.solver.ils.parameters import Factors
from schedlab_plugins.solver.search.driver import WORK_PER_ITERATION
from schedlab_plugins.solver.search.incumbent import Incumbent
from schedlab_plugins.solver.search.local import LocalSearch
from schedlab_plugins.solver.search.operation_list import OperationList, accept_trial, evaluate_trial
from schedlab_plugins.solver.search.random_numbers import acceptance_threshold, between

FIRST_EPOCH_WORK = 2e7
"""The most moves times operations in the first epoch. A large shop gets a shorter and so a cooler one."""


@dataclass(frozen=True)
class ListAnnealing:
    moves: float = 100
    """The length of the first epoch, per operation. `growth` makes each longer than the last."""
    growth: float = 1.6
    hot: float = 0.1
    """The shares of moves that go uphill as an epoch starts and as it ends."""
    cold: float = 0.003
    mix: ListMix = ListMix()  # noqa: RUF009 (it is immutable)

    def begin(self, search: LocalSearch, factors: Factors) -> "ListAnnealer":
        return ListAnnealer(search, replace(self, hot=min(self.hot * factors.temperature, 0.4)), factors)


class ListAnnealer:
    def __init__(self, search: LocalSearch, parameters: ListAnnealing, factors: Factors) -> None:
        model = search.engine.model
        self.search, self.parameters, self.kinds = search, parameters, mix_for(model, parameters.mix)
        self.full_length = parameters.moves * model.operation_count
        self.length = factors.epoch_length * min(self.full_length, FIRST_EPOCH_WORK / model.operation_count)
        self.cooling = Cooling(
            parameters.hot, parameters.cold, 1e-3 * level_unit(model, search.score.levels[0])
        )

    def epoch(self) -> Iterator[int]:
        search, size = self.search, int(min(max(self.length / 100, 100), 5000))

        def batch(temperature: float, progress: float) -> tuple[int, int]:
            return _try_moves(search.shop, search.operations, self.kinds, search.best, temperature, size)

        search.load_best()
        self.cooling.hot = max(
            self.parameters.hot * min(self.length / self.full_length, 1.0), self.parameters.cold
        )
        yield from self.cooling.epoch(self.length, batch)
        self.length *= self.parameters.growth


@entry
def _try_moves(
    shop: RoutedShop,
    operations: OperationList,
    kinds: np.ndarray,
    best: Incumbent,
    temperature: float,
    moves: int,
) -> tuple[int, int]:
    """Tries up to `moves` moves. Says how many it tried, and how many of those that it made went uphill."""
    shop.rules.work = tried = uphill = 0
    while tried < moves and shop.rules.work < WORK_PER_ITERATION:
        tried += 1
        if propose(shop, operations, kinds[between(shop, 0, len(kinds) - 1)]):
            worse = evaluate_trial(shop, operations, best)
            if worse <= 0 or worse < acceptance_threshold(shop, temperature):
                accept_trial(shop, operations)
                uphill += worse > 0
    return tried, uphill
