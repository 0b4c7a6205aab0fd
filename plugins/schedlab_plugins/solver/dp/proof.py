"""Successive sublimation dynamic programming, for a linear score.

After Tanaka, Fujikuma and Araki (2009) and, with idle time, Tanaka and Fujikuma (2012). Each stage raises
a Lagrangian bound and removes what can't be part of a schedule that beats the best one known.
"""

import math

import numpy as np

from schedlab import Model, Schedule, Score
from schedlab_plugins.solver.dp import tuning
from schedlab_plugins.solver.dp.ascent import Ascent
from schedlab_plugins.solver.dp.costs import NEVER, price
from schedlab_plugins.solver.dp.cuts import Cuts
from schedlab_plugins.solver.dp.incumbent import Incumbent
from schedlab_plugins.solver.dp.pace import OutOfMemory, Pace
from schedlab_plugins.solver.dp.problem import Problem
from schedlab_plugins.solver.dp.relaxations import ByNeighbour, ByTime, Relaxation
from schedlab_plugins.solver.dp.schedules import first_multipliers, ranks, schedules_of
from schedlab_plugins.solver.dp.timeline import Timeline

RESCALE_AT = 1e-2
"""If the best cost falls to this share, costs that were rounded for the first one are too rough."""


class Proof:
    """Costs leave out the score's constant. `bound` is valid at any moment, so `run` may be cut short."""

    def __init__(
        self, model: Model, score: Score, timeline: Timeline, incumbent: Incumbent, pace: Pace
    ) -> None:
        self.model, self.score, self.timeline = model, score, timeline
        self.incumbent, self.pace = incumbent, pace
        self.schedule: Schedule | None = None
        self.cost, self.bound = math.inf, -math.inf
        self.proved = False
        self._slopes = score.slopes()
        self._tentative = NEVER
        self._kicks, self._searched_at = 0.0, pace.visits

    def run(self, sublimate: bool) -> None:
        """Ends with a proof, or when the bound rises no further."""
        self._sublimates = sublimate
        self._consider([self.incumbent.schedule])
        if self.schedule is None or self.score is not self.incumbent.score:
            self._search(tuning.FIRST_KICKS * len(self.model.jobs))
        while not self.proved:
            self.costs = price(self.model, self.score, self.timeline, self.cost)
            reach = min(self.cost, self.costs.dearest) - self.costs.offset
            closed = self._run_stages()
            if not (
                closed and self.costs.rounding and 0 <= self.cost - self.costs.offset < RESCALE_AT * reach
            ):
                self.proved = closed
                return

    def _run_stages(self) -> bool:
        model, costs, pace = self.model, self.costs, self.pace
        self.bound = max(self.bound, costs.offset)
        if self._limit < 0:
            return True
        problem = Problem.of(self.timeline, costs)
        prices = first_multipliers(model, self.timeline, costs, self.schedule)
        self.ascent = Ascent.starting_at(prices, costs.rejection)
        self.cuts = Cuts.empty(np.argsort(ranks(model, self.schedule)), self.timeline.length.mean(axis=0))
        pace.stage = "times"
        relaxation: Relaxation = ByTime(problem, pace, self.timeline.cells, self._limit)
        if self._raise_bound(relaxation, tuning.BY_TIME):
            return True
        problem.rank[:-1] = ranks(model, self.schedule)
        assert isinstance(relaxation, ByTime)
        try:
            pace.stage = "neighbours"
            relaxation = relaxation.linked(self.ascent)
        except OutOfMemory:
            pace.stage = "times"
            if self._raise_bound(relaxation, tuning.BOUND_ONLY):
                return True
            raise
        if self._raise_bound(relaxation, tuning.BY_NEIGHBOUR if self._sublimates else tuning.BOUND_ONLY):
            return True
        pace.stage = "sublimation"
        return self._sublimates and self._close(relaxation)

    @property
    def _limit(self) -> int:
        """The greatest cost that is still of interest."""
        return min(self.costs.limit(self.cost), self._tentative)

    def _raise_bound(self, relaxation: Relaxation, effort: tuning.Effort) -> bool:
        """Says whether the network turned out to hold no schedule within the limit."""
        ascent, state = self.ascent, self.ascent.state
        ascent.restart(self.cuts, effort)
        gaps: list[int] = []
        pruned_at = math.inf
        while True:
            passes = 0
            while passes < tuning.BATCH and not state["converged"]:
                state["limit"] = self._limit
                passes += relaxation.climb(ascent, self.cuts, tuning.BATCH - passes)
                if state["found"]:
                    path = ascent.path[: state["stops"]]
                    evaluator = self.incumbent.evaluator
                    self._consider(schedules_of(self.model, self.timeline, self.costs, evaluator, path))
                self.bound = max(self.bound, self.costs.in_model(min(int(state["best"]), self._limit + 1)))
                if state["best"] > self._limit:
                    return True
            self._search_if_due()
            state["limit"] = self._limit
            gaps.append(self._limit - int(state["best"]))
            if gaps[-1] < 0:
                return True
            window = max(effort.window, int(effort.window_per_degree * relaxation.degree))
            stalled = len(gaps) > window and gaps[-1] >= (1 - effort.progress) * gaps[-1 - window]
            if stalled or state["converged"]:
                return False
            if gaps[-1] < tuning.PRUNE_AT * pruned_at:
                relaxation.tighten(ascent, thorough=len(gaps) > 1 and effort is not tuning.SUBLIMATED)
                pruned_at = gaps[-1]

    def _close(self, relaxation: ByNeighbour) -> bool:
        """A large network is first searched under limits near the bound, which keep it small.

        Each such search either finds the optimum or raises the bound to its limit.
        """
        ascent, nodes = self.ascent, tuning.TENTATIVE_NODES * len(self.model.jobs)
        prices, tried = ascent.best_prices.copy(), -NEVER
        relaxation.tighten(ascent, thorough=True)
        while relaxation.size[0] > tuning.TENTATIVE_GROWTH * nodes:
            tentative = relaxation.limit_that_leaves(nodes, ascent)
            nodes = int(nodes * tuning.TENTATIVE_GROWTH)
            if not tried + self.costs.unit <= tentative < self._limit - self.costs.unit:
                continue
            self.pace.count("tentative_limits")
            self._tentative = tried = ascent.state["limit"] = tentative
            part = relaxation.copy()
            part.tighten(ascent)
            closed = self._sublimate(part)
            self._tentative = NEVER
            if closed and self._limit <= tentative:
                return True
            ascent.best_prices[:], ascent.state["limit"] = prices, self._limit
            relaxation.tighten(ascent)
        return self._sublimate(relaxation)

    def _sublimate(self, relaxation: ByNeighbour) -> bool:
        ascent, count = self.ascent, tuning.FIRST_TRACKED
        if self._raise_bound(relaxation, tuning.SUBLIMATED):
            return True
        while ascent.faults.any() and not ascent.state["converged"]:
            relaxation.tighten(ascent, thorough=True)
            worst = np.argsort(-ascent.faults, kind="stable")[: np.count_nonzero(ascent.faults)]
            while (larger := relaxation.sublimated(ascent, jobs := worst[:count])) is None:
                if len(jobs) == 1:
                    raise OutOfMemory
                count = len(jobs) // 2
            self.pace.count("rounds")
            self.pace.count("jobs", len(jobs))
            growth, relaxation = larger.size[1] / max(relaxation.size[1], 1), larger
            if growth < tuning.SLOW_GROWTH:
                count = min(2 * count, tuning.MOST_TRACKED)
            elif growth > tuning.FAST_GROWTH:
                count = max(2 * count // 3, 1)
            # A job that runs at most once may as well earn all that its rejection would cost.
            optional = jobs[ascent.rejection[jobs] < NEVER]
            ascent.best_prices[optional] = ascent.rejection[optional].clip(
                0, ascent.state["largest_multiplier"]
            )
            if self._raise_bound(relaxation, tuning.SUBLIMATED):
                return True
        return False

    def _search_if_due(self) -> None:
        """The search's effort follows the bound's, in rounds that double."""
        visits = tuning.VISITS_PER_KICK if self._sublimates else tuning.BOUND_ONLY_VISITS_PER_KICK
        jobs = len(self.model.jobs)
        kicks = (self.pace.visits - self._searched_at) / (visits * jobs)
        if kicks >= 2 * max(self._kicks, tuning.FIRST_KICKS * jobs):
            self._search(kicks)

    def _search(self, kicks: float) -> None:
        self._kicks, self._searched_at = kicks, self.pace.visits
        constant = self.score.levels[0](dict.fromkeys(self._slopes, 0.0))
        own_score = None if self.score is self.incumbent.score else self.score
        self._consider(self.incumbent.search(kicks, self.bound + constant, own_score))

    def _consider(self, schedules: list[Schedule] | list[Schedule | None]) -> None:
        for schedule in filter(None, schedules):
            self.incumbent.offer(schedule)
            cost = sum(slope * schedule.objectives[name] for name, slope in self._slopes.items())
            if cost < self.cost:
                self.schedule, self.cost = schedule, cost
