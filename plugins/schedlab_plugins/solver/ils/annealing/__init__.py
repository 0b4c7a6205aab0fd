"""Simulated annealing with restarts: each epoch reheats the best schedule, and is longer than the last."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from schedlab.kernels import layout
from schedlab.model.score_properties import level_unit
from schedlab_plugins.solver.ils.annealing.cooling import Cooling
from schedlab_plugins.solver.ils.annealing.metropolis import try_moves
from schedlab_plugins.solver.ils.annealing.moves import MoveMix, new_neighbourhood
from schedlab_plugins.solver.ils.parameters import Factors, Features, delay_rate
from schedlab_plugins.solver.ils.snapshot import Snapshot
from schedlab_plugins.solver.search.delta.additive_slots import MAKESPAN_SURROGATE, NO_SURROGATE
from schedlab_plugins.solver.search.local import LocalSearch

MOVES_PER_ITERATION = 10_000
SETUP_PENALTY = 1e-4
"""Of the cost of delay. It draws the search across plateaus, towards schedules with time to spare."""


@dataclass(frozen=True)
class Annealing:
    moves: float = 300
    """The length of the first epoch, per job. `growth` makes each longer than the last."""
    growth: float = 2.0
    polish: float = 1
    """The moves per job that follow a large step."""
    hot: float = 0.02
    """The shares of moves that go uphill as an epoch starts and as it ends."""
    cold: float = 5e-4
    mix: MoveMix = MoveMix(shift=3, swap=1)  # noqa: RUF009 (it is immutable)
    reach: int = 50
    """About how many positions a job moves on its machine, and `spread` on changing its machine."""
    spread: int = 2
    longest: int = 1
    """About the most jobs that move together."""
    scan: int = 0
    """How many more positions a move looks along for short setups."""
    undercut: tuple[float, float] = (0.3, 0.3)
    """How far a surrogate's threshold is below the best maximum at an epoch's two ends, in job times."""
    excess_rate: float = 12.0
    """What an excess over that threshold costs, relative to the maximum itself."""

    def begin(self, search: LocalSearch, factors: Factors) -> "Annealer":
        hot = min(self.hot * factors.temperature, 0.3)
        return Annealer(search, replace(self, moves=self.moves * factors.epoch_length, hot=hot), factors)


ON_IDENTICAL_MACHINES = Annealing(
    mix=MoveMix(2, 2, transfer=2, exchange=4, cross=2), longest=3, hot=0.01, cold=3e-4
)


def annealing_for(features: Features) -> Annealing:
    """The parameters for a model."""
    if features.surrogate == MAKESPAN_SURROGATE:
        mix = MoveMix(2, 1, transfer=4, exchange=4)
        return Annealing(
            mix=mix, reach=20, spread=12, longest=3, scan=8 * features.setups, hot=0.015, cold=1e-4
        )
    if features.setups:
        mix = MoveMix(3, 2, transfer=3, exchange=3, relocate_to_candidate=6, swap_with_candidate=4)
        chosen = Annealing(mix=mix, reach=25, spread=6, longest=6, scan=16, hot=0.04, cold=0.003)
    elif features.identical_machines:
        chosen = ON_IDENTICAL_MACHINES
    else:
        chosen = Annealing(mix=MoveMix(3, 2, transfer=3, exchange=3), spread=8)
    if features.surrogate:  # for the largest tardiness
        chosen = replace(chosen, undercut=(3.0, 3.0 if features.setups else 0.06), excess_rate=3.0)
    if features.machines == 1:
        chosen = replace(chosen, mix=chosen.mix._replace(swap=1, transfer=0, exchange=0), reach=300)
    if features.idle_time and not features.additive:  # each move is slow, so it had better be a bold one
        return replace(chosen, moves=100, hot=0.05, cold=0.002, longest=1, reach=features.jobs, spread=30)
    return chosen


class Annealer:
    def __init__(self, search: LocalSearch, parameters: Annealing, factors: Factors) -> None:
        self.search, self.parameters = search, parameters
        self.neighbourhood = new_neighbourhood(search.engine, parameters)
        self.elite, self.length = Snapshot.empty(search.shop), parameters.moves
        self.setup_penalty = factors.setup_penalty * SETUP_PENALTY * delay_rate(search.engine)
        unit = level_unit(search.engine.model, search.score.levels[0])
        self.cooling = Cooling(parameters.hot, parameters.cold, 1e-3 * unit)
        self.polishing = Cooling(parameters.hot / 10, parameters.cold, 1e-5 * unit)
        self.work = 0.0

    def epoch(self) -> Iterator[int]:
        self.search.load_best()
        yield from self.anneal()

    def anneal(self) -> Iterator[int]:
        """An epoch from the current schedule."""
        yield from self._cool(self.cooling, self.length)
        self.length *= self.parameters.growth

    def before_large_step(self) -> None:
        """It may save much of the setup time at once, so a surrogate's threshold goes that much lower."""
        self._set_threshold(0.0, self.search.plan.state["setups"] / len(self.search.shop.machines))

    def polish(self) -> Iterator[int]:
        return self._cool(self.polishing, self.parameters.polish)

    def _cool(self, cooling: Cooling, moves_per_job: float) -> Iterator[int]:
        search, moves = self.search, moves_per_job * len(self.search.shop.jobs)
        size = int(min(MOVES_PER_ITERATION, max(moves / 100, 200)))

        def batch(temperature: float, progress: float) -> Any:
            self._set_threshold(progress)
            counts = try_moves(
                search.shop, search.plan, self.neighbourhood, self.elite, search.best, temperature, size
            )
            self.work += search.shop.rules["work"]
            return counts

        search.plan.state["setup_penalty"] = self.setup_penalty * search.shop.rules["setups"]
        self.elite.key[:] = layout.LATEST
        yield from cooling.epoch(moves, batch)
        search.load_sequences(self.elite.sequences, self.elite.lengths)

    def _set_threshold(self, progress: float, further: float = 0.0) -> None:
        """Where a sum stands in for a maximum, sets its threshold just below the best maximum so far."""
        search, state, rules = self.search, self.search.plan.state, self.search.shop.rules
        if state["surrogate"] == NO_SURROGATE or search.best.key[layout.OVERRUN] > 0:
            return
        rate, (first, last) = rules["makespan_rate"] + rules["max_tardiness_rate"], self.parameters.undercut
        maximum = (search.best.key[layout.FIRST_LEVEL] - state["constant"]) / rate
        undercut = first * (last / first) ** progress * search.mean_time
        threshold = max(0.0, maximum - further - undercut)
        if state["excess_rate"] == 0 or threshold != state["threshold"]:
            state["threshold"], state["excess_rate"] = threshold, self.parameters.excess_rate * rate
            search.load_sequences(
                np.ascontiguousarray(search.plan.slots["job"][:, 1:-1], np.int32), search.plan.lengths.copy()
            )
