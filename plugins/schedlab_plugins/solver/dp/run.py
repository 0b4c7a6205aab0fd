"""One run of `dp` for a single best schedule: a proof if one can be had, and else a bound."""

import math

from schedlab import Clock, Level, Model, Outcome, Score, Term, Unsupported
from schedlab.model import bounds
from schedlab_plugins.solver.dp import choice, tuning
from schedlab_plugins.solver.dp.incumbent import Incumbent
from schedlab_plugins.solver.dp.listing import list_sets
from schedlab_plugins.solver.dp.pace import OutOfBudget, OutOfMemory, Pace
from schedlab_plugins.solver.dp.proof import Proof
from schedlab_plugins.solver.dp.timeline import Timeline, lay_out

OUT_OF_BUDGET = "the budget ended first"
OUT_OF_MEMORY = "the states don't fit solver.memory_mb"


class Run:
    def __init__(self, model: Model, score: Score, clock: Clock, seed: int, memory: float) -> None:
        self.model, self.score = model, score
        self.incumbent, self.pace = Incumbent(model, score, clock, seed), Pace(clock, memory)
        self.proofs: list[Proof] = []
        self.method = "sublimation"
        self.obstacle: str | None = None
        """What would stand in the way of a proof under any budget."""

    def outcome(self, may_list: bool = True) -> Outcome:
        """Without `may_list`, even a small model goes to sublimation."""
        try:
            reason = self._prove(may_list)
        except OutOfBudget:
            reason = self.obstacle or OUT_OF_BUDGET
        except OutOfMemory:
            reason = self.obstacle or OUT_OF_MEMORY
        floor = self._floor()
        if reason is not None and not self._meets(floor):
            jobs = len(self.model.jobs)
            enough = floor[0] if len(floor) == 1 else -math.inf
            self.incumbent.search(tuning.LAST_KICKS * max(jobs, 10) ** 2, enough)
        proved = reason is None or self._meets(floor)
        search = {"rounds": self.incumbent.rounds, "iterations": self.incumbent.kicks}
        stages = {"search": search} | {stage: dict(counts) for stage, counts in self.pace.counts.items()}
        details: dict[str, object] = {"method": self.method, "stages": stages}
        if not proved:
            details["reason"] = f"Not proved, because {reason}."
        if self.incumbent.schedule is None:
            return Outcome([None], proved, details=details)
        reached = self.incumbent.key[self.score.reported]
        bound = reached if proved else min(floor[self.score.reported], reached)
        shown = float(self.score.shown(bound)) if math.isfinite(bound) else None
        return Outcome([self.incumbent.schedule], proved, shown, details=details)

    def _prove(self, may_list: bool) -> str | None:
        """Gives the reason if there is no proof."""
        model, score, memory = self.model, self.score, self.pace.memory
        if choice.in_python(model, score):
            self.method = "search"
            return "an objective is written in Python"
        obstacle = choice.obstacle_to_listing(model, score, memory)
        if may_list and obstacle is None and self._prefers_listing() and self._list():
            return None
        if not score.linear:
            return self._bound_each_objective(obstacle or OUT_OF_MEMORY)
        timeline = lay_out(model, score, memory)
        self.obstacle = timeline.flaw
        if self._run(score, timeline, sublimate=timeline.flaw is None).proved:
            return None
        return timeline.flaw or "the relaxation's best order costs more in the model"

    def _prefers_listing(self) -> bool:
        if not self.score.linear or len(self.model.jobs) <= tuning.FEW_JOBS:
            return True
        return choice.listing_is_quicker(
            self.model, self.score, lay_out(self.model, self.score, self.pace.memory)
        )

    def _list(self) -> bool:
        """A long listing is preceded by a search and a bound, in case the budget ends first."""
        if len(self.model.jobs) > tuning.FEW_JOBS:
            self.incumbent.search(len(self.model.jobs) ** 2 / 4)
        if self.score.linear and choice.listing_bytes(self.model, self.score) > choice.QUICK_LISTING_BYTES:
            timeline = lay_out(self.model, self.score, self.pace.memory / 2)
            if self._run(self.score, timeline, sublimate=False).proved:
                return True
        try:
            schedules, proved = list_sets(self.model, self.score, self.pace.clock)
        except Unsupported:
            return False  # too many labels
        self.method = choice.program_for(self.model, self.score)
        for schedule in schedules:
            self.incumbent.offer(schedule)
        if not proved:
            raise OutOfBudget
        return True

    def _bound_each_objective(self, obstacle: str) -> str | None:
        """No cost falls as an objective gets worse, so bounds on the objectives bound any goal."""
        self.obstacle = f"the goal is not a weighted sum, and {obstacle}"
        self.incumbent.search(tuning.first_kicks(len(self.model.jobs)))
        terms = self.score.levels[self.score.reported].terms
        names = list(dict.fromkeys(term.objective for term in terms if any(term.slopes)))
        for name in names:
            alone = Score((Level((Term.linear(name, self.model.sign(name)),)),))
            timeline = lay_out(self.model, alone, self.pace.memory)
            proof = self._run(alone, timeline, sublimate=timeline.flaw is None and len(names) == 1)
            if proof.proved and proof.schedule is None:
                return None
        return self.obstacle

    def _run(self, score: Score, timeline: Timeline, sublimate: bool) -> Proof:
        self.proofs.append(proof := Proof(self.model, score, timeline, self.incumbent, self.pace))
        proof.run(sublimate)
        return proof

    def _floor(self) -> tuple[float, ...]:
        """A key that no schedule beats."""
        best = bounds.best_cases(self.model)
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
