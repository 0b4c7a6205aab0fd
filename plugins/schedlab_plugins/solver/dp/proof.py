"""Successive sublimation dynamic programming, for a linear score.

After Tanaka, Fujikuma and Araki (2009) and, with idle time, Tanaka and Fujikuma (2012). Each stage raises
a Lagrangian bound and removes what can't be part of a schedule that beats the best one known.
"""

import numpy as np

from schedlab_plugins.solver.dp import tuning
from schedlab_plugins.solver.dp.ascent import Ascent
from schedlab_plugins.solver.dp.bounding import Bounding
from schedlab_plugins.solver.dp.branching import branch
from schedlab_plugins.solver.dp.costs import NEVER, price
from schedlab_plugins.solver.dp.cuts import Cuts
from schedlab_plugins.solver.dp.pace import OutOfMemory
from schedlab_plugins.solver.dp.problem import Problem
from schedlab_plugins.solver.dp.relaxations import ByNeighbour, ByTime, Relaxation
from schedlab_plugins.solver.dp.schedules import first_multipliers, likely_order, ranks

RESCALE_AT = 1e-2
"""If the best cost falls to this share, costs that were rounded for the first one are too rough."""


class Proof(Bounding):
    """The stages, in their order."""

    def run(self, sublimate: bool) -> None:
        """Ends with a proof, or when the bound rises no further."""
        self._sublimates = sublimate
        self._consider([self.incumbent.schedule])
        if self.schedule is None or self.score is not self.incumbent.score:
            self._search(tuning.first_kicks(len(self.model.jobs)))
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
        problem = Problem.of(self.timeline, costs, ranks(model))
        prices = first_multipliers(model, self.timeline, costs, self.schedule)
        self.ascent = Ascent.starting_at(prices, costs.rejection)
        self.cuts = Cuts.empty(likely_order(model, costs, self.schedule), self.timeline.length.mean(axis=0))
        pace.stage = "times"
        relaxation: Relaxation = ByTime(problem, pace, self.timeline.cells, self._limit)
        if self._raise_bound(relaxation, tuning.BY_TIME):
            return True
        prices = self.ascent.best_prices.copy()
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
        if self._sublimates:
            pace.stage = "sublimation"
            return self._close(relaxation)
        if len(model.machines) == 1 or self.timeline.blur or problem.rules["setups"]:
            return False
        del relaxation
        pace.stage, self.ascent.best_prices[:] = "branching", prices
        return branch(problem, self.ascent, self.cuts, pace, self._settle_branch)

    def _settle_branch(self, relaxation: Relaxation, elsewhere: int) -> bool:
        return self._raise_bound(relaxation, tuning.IN_BRANCH, elsewhere)

    def _close(self, relaxation: ByNeighbour) -> bool:
        """A large network is first searched under limits near the bound, which keep it small.

        Each such search either finds the optimum or raises the bound to its limit.
        """
        ascent, nodes = self.ascent, tuning.TENTATIVE_NODES * len(self.model.jobs)
        prices, bound, unit = ascent.best_prices.copy(), int(ascent.state["best"]), self.costs.unit
        tried, margin = -NEVER, max(tuning.FIRST_MARGIN * bound, (self._limit - bound) / 1000, unit)
        relaxation.tighten(ascent, thorough=relaxation.degree < tuning.DENSE)
        while True:
            if relaxation.size[0] > tuning.TENTATIVE_GROWTH * nodes:
                tentative = min(relaxation.limit_that_leaves(nodes, ascent), bound + int(margin))
                nodes = int(nodes * tuning.TENTATIVE_GROWTH)
            elif bound + tuning.MARGIN_GROWTH * margin < self._limit:
                tentative = bound + int(margin)
            else:
                return self._sublimate(relaxation)
            least = tuning.LEAST_MARGIN * (self._limit - bound)
            margin = tuning.MARGIN_GROWTH * min(margin, max(tentative - bound, least, unit))
            if not tried + unit <= tentative < self._limit - unit:
                continue
            self.pace.count("tentative_limits")
            self._tentative = tried = ascent.state["limit"] = tentative
            part = relaxation.copy()
            part.tighten(ascent)
            closed = self._sublimate(part)
            self._tentative = NEVER
            if closed and self._limit <= tentative:
                return True
            del part
            ascent.best_prices[:], ascent.state["limit"] = prices, self._limit
            relaxation.tighten(ascent)

    def _sublimate(self, relaxation: ByNeighbour) -> bool:
        ascent, count = self.ascent, tuning.FIRST_TRACKED
        if relaxation.size[1] > tuning.MANY_ARCS:
            count //= 2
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
