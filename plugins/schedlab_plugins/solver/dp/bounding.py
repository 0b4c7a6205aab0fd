"""Keeps a lower and an upper bound on a linear score, and moves them towards each other."""

import math

from schedlab import Model, Schedule, Score
from schedlab_plugins.solver.dp import tuning
from schedlab_plugins.solver.dp.ascent import Ascent
from schedlab_plugins.solver.dp.costs import NEVER, Costs
from schedlab_plugins.solver.dp.cuts import Cuts
from schedlab_plugins.solver.dp.incumbent import Incumbent
from schedlab_plugins.solver.dp.pace import Pace
from schedlab_plugins.solver.dp.relaxations import Relaxation
from schedlab_plugins.solver.dp.schedules import schedules_of
from schedlab_plugins.solver.dp.timeline import Timeline


class Bounding:
    """Costs leave out the score's constant. `bound` is valid at any moment, so the work may be cut short."""

    costs: Costs
    ascent: Ascent
    cuts: Cuts

    def __init__(
        self, model: Model, score: Score, timeline: Timeline, incumbent: Incumbent, pace: Pace
    ) -> None:
        self.model, self.score, self.timeline = model, score, timeline
        self.incumbent, self.pace = incumbent, pace
        self.schedule: Schedule | None = None
        self.cost, self.bound = math.inf, -math.inf
        self.proved = self._sublimates = False
        self._slopes = score.slopes()
        self._tentative = NEVER
        self._kicks, self._searched_at = 0.0, pace.visits

    @property
    def _limit(self) -> int:
        """The greatest cost that is still of interest."""
        return min(self.costs.limit(self.cost), self._tentative)

    def _raise_bound(self, relaxation: Relaxation, effort: tuning.Effort, elsewhere: int = NEVER) -> bool:
        """Says whether the network holds no schedule within the limit. `elsewhere` bounds all others."""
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
                least = min(int(state["best"]), self._limit + 1, elsewhere)
                self.bound = max(self.bound, self.costs.in_model(least))
                if state["best"] > self._limit:
                    return True
            self._search_if_due()
            state["limit"] = self._limit
            gaps.append(self._limit - int(state["best"]))
            if gaps[-1] < 0:
                return True
            if state["converged"] or effort.has_stalled(gaps, relaxation.degree):
                return False
            if gaps[-1] < tuning.PRUNE_AT * pruned_at:
                thorough = (
                    len(gaps) > 1 and relaxation.degree < tuning.DENSE and effort is not tuning.SUBLIMATED
                )
                relaxation.tighten(ascent, thorough)
                pruned_at = gaps[-1]

    def _search_if_due(self) -> None:
        """The search's effort follows the bound's, in rounds that double."""
        visits = tuning.VISITS_PER_KICK if self._sublimates else tuning.BOUND_ONLY_VISITS_PER_KICK
        jobs = len(self.model.jobs)
        kicks = (self.pace.visits - self._searched_at) / (visits * jobs)
        if kicks >= 2 * max(self._kicks, tuning.first_kicks(jobs)):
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
