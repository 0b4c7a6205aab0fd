"""Among schedules that the goal finds equal, looks for the best by the model's tie-breaks.

That is the usual search with a score that has the tie-breaks below the goal. The run keeps the schedule that
it started from as well, and picks the better of the two, so the goal can't suffer.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from schedlab import Clock, Level, Model, Schedule, Score, Term
from schedlab.kernels.engine import Engine, public_key
from schedlab.model.score import better
from schedlab.model.score_properties import level_unit, tie_breaks
from schedlab_plugins.solver.ils.batching import Batching
from schedlab_plugins.solver.ils.graph_annealing import GraphAnnealing
from schedlab_plugins.solver.ils.parameters import Factors
from schedlab_plugins.solver.ils.search import StrategySearch

FIRST_WEIGHT = 1e-5
"""Of the first tie-break in a weighted sum, relative to the goal."""
SHARE = 0.25
"""After an epoch without a gain, the tie-breaks get this share of its iterations."""
PATIENCE, MOST_ITERATIONS = 60, 2000
"""After a proof, the search ends at twice the iteration of its last gain plus PATIENCE."""
_NEED_OWN_LEVEL = {"makespan", "max_tardiness", "weighted_tardy_jobs", "weighted_earliness"}
"""As terms of the sum, these would rule out the fast strategies."""


def tie_score(model: Model, score: Score) -> Score:
    """One weighted sum if possible, since moves are judged far faster under that than under levels."""
    names = tie_breaks(model, score)
    levels = [Level((Term.linear(name, model.sign(name)),)) for name in names]
    if not score.linear or _NEED_OWN_LEVEL & {*names} or {"makespan", "max_tardiness"} & score.objectives:
        return replace(score, levels=(*score.levels, *levels))
    terms, weight = list(score.levels[0].terms), FIRST_WEIGHT * level_unit(model, score.levels[0])
    for name, level in zip(names, levels):
        terms.append(Term.linear(name, model.sign(name) * weight / level_unit(model, level)))
        weight /= 10 * len(model.jobs)  # so that one step of this outweighs a step by every job in the next
    return replace(score, levels=(Level(tuple(terms)),))


class TieBreakSearch(StrategySearch):
    def __init__(self, model: Model, score: Score, schedule: Schedule, seed: np.random.SeedSequence) -> None:
        objectives = tuple(dict.fromkeys([*model.objectives, *tie_breaks(model, score)]))
        extended = tie_score(model, score)
        super().__init__(Engine(replace(model, objectives=objectives), extended), extended, seed)
        self.first = schedule
        if isinstance(self.strategy, Batching | GraphAnnealing):
            self.strategy = replace(self.strategy, breaks_ties=True)

    def start(self) -> Iterator[int]:
        self.load(self.genome_of(self.first))
        yield 1


class GoalAndTiesSearch(StrategySearch):
    """The usual search, which turns to the tie-breaks whenever an epoch has gained nothing."""

    def __init__(
        self, model: Model, score: Score, strategy: str, factors: Factors, seed: np.random.SeedSequence
    ) -> None:
        super().__init__(Engine(model, score), score, seed, strategy, factors)
        self._seed, self._has_ties = seed, bool(tie_breaks(model, score))
        self._ties: TieBreakSearch | None = None
        self._last_best, self._epoch_iterations = public_key(self.best.key), 0

    def step(self, most: int) -> int:
        self._epoch_iterations += (done := super().step(most))
        return done

    def after_epoch(self) -> Iterator[int]:
        yield from super().after_epoch()
        if better(best := public_key(self.best.key), self._last_best):
            self._last_best, self._ties = best, None
        elif self._has_ties and (schedule := self.engine.schedule(self.best.genomes[0])):
            self._ties = self._ties or TieBreakSearch(
                self.engine.model, self.score, schedule, self._seed.spawn(1)[0]
            )
            for _ in range(1 + int(SHARE * self._epoch_iterations)):
                yield self._ties.advance(1)
        self._epoch_iterations = 0

    def schedules(self) -> list[Schedule | None]:
        """The run picks the best of them, by the goal and then by the tie-breaks."""
        return [*super().schedules(), *(self._ties.schedules()[:1] if self._ties else ())]


def break_ties(model: Model, score: Score, schedule: Schedule, clock: Clock, seed: int) -> Schedule | None:
    search = TieBreakSearch(model, score, schedule, np.random.SeedSequence(seed))
    best, last_gain = public_key(search.best.key), 0
    for iteration in range(MOST_ITERATIONS):
        if iteration > 2 * last_gain + PATIENCE or not clock.tick():
            break
        search.advance(1)
        if (key := public_key(search.best.key)) < best:
            best, last_gain = key, iteration
    return next(iter(search.schedules()), None)
