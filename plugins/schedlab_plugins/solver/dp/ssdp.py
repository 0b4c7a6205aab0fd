"""Successive sublimation dynamic programming (SSDP), for a weighted sum of job costs.

After Tanaka, Fujikuma and Araki (2009) and, with idle time, Tanaka and Fujikuma (2012). The constraint that
each job runs once is relaxed with Lagrange multipliers, which leaves a shortest path problem. Three ever
tighter state-space relaxations follow: the state is a time, then a time and the last job, then also which of
some chosen jobs have run (sublimation). Each stage raises the lower bound, and eliminates the states that
can't lead to a schedule better than the incumbent.
"""

import math
from collections.abc import Sequence

import numpy as np

from schedlab import Model, Schedule, Score
from schedlab_plugins.solver.dp import tuning
from schedlab_plugins.solver.dp.branching import branch
from schedlab_plugins.solver.dp.bundle_method import Cuts
from schedlab_plugins.solver.dp.costs import INFINITE, Costs, integer_costs
from schedlab_plugins.solver.dp.incumbent import Incumbent
from schedlab_plugins.solver.dp.multipliers import Dual
from schedlab_plugins.solver.dp.problem import Problem
from schedlab_plugins.solver.dp.relaxations import AdjacencyRelaxation, Relaxation, TimeRelaxation
from schedlab_plugins.solver.dp.schedules import first_multipliers, likely_order, ranks, schedules_of
from schedlab_plugins.solver.dp.time_grid import TimeGrid
from schedlab_plugins.solver.dp.work_budget import OutOfMemory, WorkBudget

RESCALE_AT = 1e-2
"""Costs are rounded again, more finely, if the upper bound falls to this fraction of its first value."""


class Ssdp:
    """`cost` is the upper bound and `bound` the lower, without the score's constant. Both always hold."""

    costs: Costs
    dual: Dual
    cuts: Cuts

    def __init__(
        self, model: Model, score: Score, grid: TimeGrid, incumbent: Incumbent, work: WorkBudget
    ) -> None:
        self.model, self.score, self.grid = model, score, grid
        self.incumbent, self.work = incumbent, work
        self.schedule: Schedule | None = None
        self.cost, self.bound = math.inf, -math.inf
        self.proved = self._sublimates = False
        self._slopes = score.slopes()
        self._tentative = INFINITE
        self._search_iterations, self._searched_at = 0.0, work.visits

    @property
    def _cutoff(self) -> int:
        """The highest integer cost that would improve on the upper bound, or on the tentative one."""
        return min(self.costs.cutoff(self.cost), self._tentative)

    def run(self, sublimate: bool) -> None:
        """Runs until the optimum is proved or the lower bound stalls."""
        self._sublimates = sublimate
        self._consider([self.incumbent.schedule])
        if self.schedule is None or self.score is not self.incumbent.score:
            self._search(tuning.first_search(len(self.model.jobs)))
        while not self.proved:
            self.costs = integer_costs(self.model, self.score, self.grid, self.cost)
            cost_range = min(self.cost, self.costs.max_cost) - self.costs.offset
            closed = self._run_stages()
            too_coarse = self.costs.rounding and 0 <= self.cost - self.costs.offset < RESCALE_AT * cost_range
            if not (closed and too_coarse):
                self.proved = closed
                return

    def _run_stages(self) -> bool:
        model, costs, work = self.model, self.costs, self.work
        self.bound = max(self.bound, costs.offset)
        if self._cutoff < 0:
            return True
        problem = Problem.of(self.grid, costs, ranks(model))
        multipliers = first_multipliers(model, self.grid, costs, self.schedule)
        self.dual = Dual.starting_at(multipliers, costs.rejection)
        self.cuts = Cuts.empty(likely_order(model, costs, self.schedule), self.grid.length.mean(axis=0))
        work.stage = "times"
        relaxation: Relaxation = TimeRelaxation(problem, work, self.grid.cells, self._cutoff)
        if self._raise_bound(relaxation, tuning.TIME_STAGE):
            return True
        multipliers = self.dual.centre.copy()
        assert isinstance(relaxation, TimeRelaxation)
        try:
            work.stage = "neighbours"
            relaxation = relaxation.linked(self.dual)
        except OutOfMemory:
            work.stage = "times"
            if self._raise_bound(relaxation, tuning.BOUND_ONLY):
                return True
            raise
        if self._raise_bound(relaxation, tuning.ADJACENCY_STAGE if self._sublimates else tuning.BOUND_ONLY):
            return True
        if self._sublimates:
            work.stage = "sublimation"
            return self._close_gap(relaxation)
        if len(model.machines) == 1 or self.grid.max_error or problem.traits["setups"]:
            return False
        del relaxation
        work.stage, self.dual.centre[:] = "branching", multipliers
        return branch(problem, self.dual, self.cuts, work, self._fathom)

    def _fathom(self, relaxation: Relaxation, others_bound: int) -> bool:
        return self._raise_bound(relaxation, tuning.IN_BRANCH, others_bound)

    def _close_gap(self, relaxation: AdjacencyRelaxation) -> bool:
        """Sublimates under tentative upper bounds near the lower bound, which keep the network small.

        Each attempt either finds the optimum or raises the lower bound to the tentative one.
        """
        dual, nodes = self.dual, tuning.TENTATIVE_NODES * len(self.model.jobs)
        multipliers, bound, unit = dual.centre.copy(), int(dual.state["best"]), self.costs.unit
        tried, margin = -INFINITE, max(tuning.FIRST_MARGIN * bound, (self._cutoff - bound) / 1000, unit)
        relaxation.reduce(dual, thorough=relaxation.degree < tuning.DENSE)
        while True:
            if relaxation.size[0] > tuning.TENTATIVE_GROWTH * nodes:
                tentative = min(relaxation.cutoff_that_leaves(nodes, dual), bound + int(margin))
                nodes = int(nodes * tuning.TENTATIVE_GROWTH)
            elif bound + tuning.MARGIN_GROWTH * margin < self._cutoff:
                tentative = bound + int(margin)
            else:
                return self._sublimate(relaxation)
            least = tuning.MIN_MARGIN * (self._cutoff - bound)
            margin = tuning.MARGIN_GROWTH * min(margin, max(tentative - bound, least, unit))
            if not tried + unit <= tentative < self._cutoff - unit:
                continue
            self.work.count("tentative_limits")
            self._tentative = tried = dual.state["cutoff"] = tentative
            part = relaxation.copy()
            part.reduce(dual)
            closed = self._sublimate(part)
            self._tentative = INFINITE
            if closed and self._cutoff <= tentative:
                return True
            del part
            dual.centre[:], dual.state["cutoff"] = multipliers, self._cutoff
            relaxation.reduce(dual)

    def _sublimate(self, relaxation: AdjacencyRelaxation) -> bool:
        """Adds the most violated jobs to the state, a few at a time. Returns whether the gap closed."""
        dual, count = self.dual, tuning.FIRST_ADDED_JOBS
        if relaxation.size[1] > tuning.MANY_ARCS:
            count //= 2
        if self._raise_bound(relaxation, tuning.SUBLIMATION_STAGE):
            return True
        while dual.violations.any() and not dual.state["converged"]:
            relaxation.reduce(dual, thorough=True)
            worst = np.argsort(-dual.violations, kind="stable")[: np.count_nonzero(dual.violations)]
            while (larger := relaxation.sublimated(dual, jobs := worst[:count])) is None:
                if len(jobs) == 1:
                    raise OutOfMemory
                count = len(jobs) // 2
            self.work.count("rounds")
            self.work.count("jobs", len(jobs))
            growth, relaxation = larger.size[1] / max(relaxation.size[1], 1), larger
            if growth < tuning.SLOW_GROWTH:
                count = min(2 * count, tuning.MAX_ADDED_JOBS)
            elif growth > tuning.FAST_GROWTH:
                count = max(2 * count // 3, 1)
            # An optional job in the state runs at most once, so its best multiplier is its rejection cost.
            optional = jobs[dual.rejection[jobs] < INFINITE]
            dual.centre[optional] = dual.rejection[optional].clip(0, dual.state["max_multiplier"])
            if self._raise_bound(relaxation, tuning.SUBLIMATION_STAGE):
                return True
        return False

    def _raise_bound(self, relaxation: Relaxation, stage: tuning.Stage, others_bound: int = INFINITE) -> bool:
        """Optimises the multipliers, and returns whether the lower bound passed the cutoff.

        In branch and bound, `others_bound` is the lower bound of the other open branches.
        """
        dual, state = self.dual, self.dual.state
        dual.restart(self.cuts, stage)
        gaps: list[int] = []
        pruned_at = math.inf
        while True:
            passes = 0
            while passes < tuning.BATCH and not state["converged"]:
                state["cutoff"] = self._cutoff
                passes += relaxation.ascend(dual, self.cuts, tuning.BATCH - passes)
                if state["found"]:
                    path = dual.path[: state["path_length"]]
                    evaluator = self.incumbent.evaluator
                    self._consider(schedules_of(self.model, self.grid, self.costs, evaluator, path))
                least = min(int(state["best"]), self._cutoff + 1, others_bound)
                self.bound = max(self.bound, self.costs.in_model(least))
                if state["best"] > self._cutoff:
                    return True
            self._search_if_due()
            state["cutoff"] = self._cutoff
            gaps.append(self._cutoff - int(state["best"]))
            if gaps[-1] < 0:
                return True
            if state["converged"] or stage.has_stalled(gaps, relaxation.degree):
                return False
            if gaps[-1] < tuning.PRUNE_AT * pruned_at:
                sparse = relaxation.degree < tuning.DENSE
                relaxation.reduce(dual, len(gaps) > 1 and sparse and stage is not tuning.SUBLIMATION_STAGE)
                pruned_at = gaps[-1]

    def _search_if_due(self) -> None:
        """Runs the local search again, twice as long, once the work on the bound has grown to match."""
        visits = tuning.VISITS_PER_SEARCH if self._sublimates else tuning.BOUND_ONLY_VISITS_PER_SEARCH
        jobs = len(self.model.jobs)
        iterations = (self.work.visits - self._searched_at) / (visits * jobs)
        if iterations >= 2 * max(self._search_iterations, tuning.first_search(jobs)):
            self._search(iterations)

    def _search(self, iterations: float) -> None:
        self._search_iterations, self._searched_at = iterations, self.work.visits
        constant = self.score.levels[0](dict.fromkeys(self._slopes, 0.0))
        own_score = None if self.score is self.incumbent.score else self.score
        self._consider(self.incumbent.search(iterations, self.bound + constant, own_score))

    def _consider(self, schedules: Sequence[Schedule | None]) -> None:
        for schedule in filter(None, schedules):
            self.incumbent.offer(schedule)
            cost = sum(slope * schedule.objectives[name] for name, slope in self._slopes.items())
            if cost < self.cost:
                self.schedule, self.cost = schedule, cost
