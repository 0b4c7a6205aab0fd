"""One run of `dp` for a single objective value: the proved optimum, or else a schedule and a bound."""

import math

from schedlab import Clock, Level, Model, Outcome, Score, Term, Unsupported
from schedlab.model import bounds
from schedlab_plugins.solver.dp import choice, tuning
from schedlab_plugins.solver.dp.choice import OUT_OF_BUDGET, OUT_OF_MEMORY
from schedlab_plugins.solver.dp.incumbent import Incumbent
from schedlab_plugins.solver.dp.ssdp import Ssdp
from schedlab_plugins.solver.dp.subsets import solve_by_subsets
from schedlab_plugins.solver.dp.time_grid import TimeGrid, discretise
from schedlab_plugins.solver.dp.work_budget import OutOfBudget, OutOfMemory, WorkBudget


class Run:
    def __init__(self, model: Model, score: Score, clock: Clock, seed: int, memory: float) -> None:
        self.model, self.score = model, score
        self.incumbent, self.work = Incumbent(model, score, clock, seed), WorkBudget(clock, memory)
        self.proofs: list[Ssdp] = []
        self.method = "sublimation"
        self.obstacle: str | None = None
        """The reason why no budget would be enough for a proof, if there is one."""

    def outcome(self, allow_subsets: bool = True) -> Outcome:
        """Tests turn off `allow_subsets`, so that small models go through successive sublimation too."""
        try:
            reason = self._prove(allow_subsets)
        except OutOfBudget:
            reason = self.obstacle or OUT_OF_BUDGET
        except OutOfMemory:
            reason = self.obstacle or OUT_OF_MEMORY
        floor = self._lower_bound()
        if reason is not None and not self._meets(floor):
            jobs = len(self.model.jobs)
            target = floor[0] if len(floor) == 1 else -math.inf
            self.incumbent.search(tuning.LAST_SEARCH * max(jobs, 10) ** 2, target)
        proved = reason is None or self._meets(floor)
        search = {"rounds": self.incumbent.rounds, "iterations": self.incumbent.iterations}
        stages = {"search": search} | {stage: dict(counts) for stage, counts in self.work.counts.items()}
        details: dict[str, object] = {"method": self.method, "stages": stages}
        if not proved:
            details["reason"] = f"Not proved, because {reason}."
        if self.incumbent.schedule is None:
            return Outcome([None], proved, details=details)
        reached = self.incumbent.key[self.score.reported]
        bound = reached if proved else min(floor[self.score.reported], reached)
        shown = float(self.score.shown(bound)) if math.isfinite(bound) else None
        return Outcome([self.incumbent.schedule], proved, shown, details=details)

    def _prove(self, allow_subsets: bool) -> str | None:
        """Returns None after a proof, and otherwise the reason for the user."""
        model, score, memory = self.model, self.score, self.work.memory
        if choice.has_python_objective(model, score):
            self.method = "search"
            return "an objective is written in Python"
        obstacle = choice.obstacle_to_subsets(model, score, memory)
        use_subsets = allow_subsets and obstacle is None and choice.subsets_are_quicker(model, score, memory)
        if use_subsets and self._solve_by_subsets():
            return None
        if not score.linear:
            return self._bound_each_objective(obstacle or OUT_OF_MEMORY)
        grid = discretise(model, score, memory)
        self.obstacle = grid.why_relaxed
        if self._run(score, grid, sublimate=grid.why_relaxed is None).proved:
            return None
        return grid.why_relaxed or "the bound stopped improving before it reached the schedule's value"

    def _solve_by_subsets(self) -> bool:
        """Whether it proved the optimum. A heuristic and a bound come first, in case the budget runs out."""
        if len(self.model.jobs) > tuning.FEW_JOBS:
            self.incumbent.search(len(self.model.jobs) ** 2 / 4)
        if self.score.linear and choice.subset_bytes(self.model, self.score) > choice.QUICK_SUBSET_BYTES:
            grid = discretise(self.model, self.score, self.work.memory / 2)
            if self._run(self.score, grid, sublimate=False).proved:
                return True
        try:
            schedules, proved = solve_by_subsets(self.model, self.score, self.work.clock)
        except Unsupported:
            return False  # too many labels
        self.method = choice.program_for(self.model, self.score)
        for schedule in schedules:
            self.incumbent.offer(schedule)
        if not proved:
            raise OutOfBudget
        return True

    def _bound_each_objective(self, obstacle: str) -> str | None:
        """Bounds a nonlinear goal, which is monotone in its objectives, by bounding each objective."""
        self.obstacle = f"the goal is not a weighted sum, and {obstacle}"
        self.incumbent.search(tuning.first_search(len(self.model.jobs)))
        terms = self.score.levels[self.score.reported].terms
        names = list(dict.fromkeys(term.objective for term in terms if any(term.slopes)))
        for name in names:
            alone = Score((Level((Term.linear(name, self.model.sign(name)),)),))
            grid = discretise(self.model, alone, self.work.memory)
            proof = self._run(alone, grid, sublimate=grid.why_relaxed is None and len(names) == 1)
            if proof.proved and proof.schedule is None:
                return None
        return self.obstacle

    def _run(self, score: Score, grid: TimeGrid, sublimate: bool) -> Ssdp:
        self.proofs.append(proof := Ssdp(self.model, score, grid, self.incumbent, self.work))
        proof.run(sublimate)
        return proof

    def _lower_bound(self) -> tuple[float, ...]:
        """A lower bound on each level of the score."""
        best = bounds.objective_bounds(self.model)
        for proof in reversed(self.proofs):
            bound, slopes = proof.cost if proof.proved else proof.bound, proof.score.slopes()
            if proof.score is self.score:
                constant = self.score.levels[0](dict.fromkeys(slopes, 0.0))
                return (max(bound + constant, self.score.key(best)[0]),)
            [(name, sign)] = slopes.items()
            best[name] = sign * max(bound, sign * best[name])
        return self.score.key(best)

    def _meets(self, floor: tuple[float, ...]) -> bool:
        if self.incumbent.schedule is None or not all(map(math.isfinite, floor)):
            return False
        return all(ours <= least + 1e-12 * abs(least) for ours, least in zip(self.incumbent.key, floor))
