"""Solves one MILP per lexicographic level of the score, or per box of the objective space for a front."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from schedlab import Clock, Evaluator, Level, Model, Outcome, Schedule, Score
from schedlab.model import bounds
from schedlab.model.fronts import as_costs, hypervolume
from schedlab.model.replay import steps
from schedlab.model.score import better
from schedlab.model.score_properties import (
    idle_time_can_help,
    level_unit,
    level_units,
    scaled,
    timing_is_exact,
)
from schedlab_plugins.solver.exact import warm_start
from schedlab_plugins.solver.exact.windows import windows
from schedlab_plugins.solver.milp.choice import choose
from schedlab_plugins.solver.milp.network import Network
from schedlab_plugins.solver.milp.objectives import Objectives
from schedlab_plugins.solver.milp.program import PER_UNIT, OutOfTime, Program, Solution
from schedlab_plugins.solver.milp.retiming import retime

SMALL = 12
HEURISTICS = [
    f"mip_heuristic_run_{name}" for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
]
"""On a small model, branching finds the optimum sooner than these do."""
RESOLUTION = 1e-5
"""Points of a front count as one if they are closer than this share of each objective's scale."""
Caps = list[tuple[Level, float]]


@dataclass
class Run:
    settings: Any
    backend: str
    model: Model
    score: Score
    clock: Clock
    details: dict[str, Any] = field(default_factory=dict)

    def best(self, seed: int) -> Outcome:
        """Optimises the levels in turn, each with the earlier ones held at their optimum."""
        score, best = self.score, self._warm_start(seed) if self.settings.warm_start else None
        floor = bounds.floor(self.model, score)
        bound, proved, units = floor[score.reported], True, level_units(self.model, score.levels)
        # Other solvers hand their values over in files, with about eight digits.
        digits = 2e-9 if self.backend == "HiGHS" else 1e-7
        caps: Caps = []
        for depth, level in enumerate(score.levels):
            answer, found = self._solve(level, caps, best, record=depth == score.reported)
            if found and (
                best is None or better(score.key(found.objectives), score.key(best.objectives), units)
            ):
                best = found
            if best is None:
                return Outcome([], answer.proved and answer.value is None, details=self.details)
            known = level(best.objectives)
            if depth == score.reported and proved:
                bound = min(known, max(bound, answer.bound))
            proved &= known <= max(answer.bound, floor[depth]) + 2e-7 * units[depth] + digits * abs(known)
            caps.append((level, known + 1e-9 * (units[depth] + abs(known))))
        assert best is not None
        shown = score.shown(bound) if math.isfinite(bound) else None
        return Outcome([best], proved, shown, self._replayable, self.details)

    def front(self) -> Outcome:
        """The epsilon-constraint method, for any number of objectives.

        A box has an upper bound on each objective. Minimising their sum within it gives a point of the front,
        which splits every box that holds it into one smaller box per objective.
        """
        model, compromise = self.model, self.score.levels[-1]
        parts = [Level((term,)) for term in compromise.terms]
        boxes, front, proved = [np.full(len(parts), math.inf)], [], True
        while boxes and not self.clock.expired:
            corner = boxes.pop()
            caps = [(part, cap - RESOLUTION) for part, cap in zip(parts, corner.tolist()) if cap < math.inf]
            answer, found = self._solve(compromise, caps, None, record=False)
            proved &= answer.proved and (answer.value is None) == (found is None)
            if found is None:
                continue
            point = np.array([part(found.objectives) for part in parts])
            if not (point < corner - RESOLUTION / 2).all():  # the solver's tolerances misled it
                proved = False
                continue
            front.append(found)
            costs = as_costs(model, [each.objectives for each in front])
            self.clock.record_value(hypervolume(model, costs, self.score.reference or {}))
            split = [box for box in (*boxes, corner) if (point < box).all()]
            smaller = [
                np.where(np.arange(len(box)) == k, point, box) for box in split for k in range(len(box))
            ]
            candidates = np.unique([*(box for box in boxes if not (point < box).all()), *smaller], axis=0)
            boxes = [box for box in candidates if (box <= candidates).all(axis=1).sum() == 1]
        return Outcome(front, proved and not boxes, None, self._replayable, self.details)

    @property
    def _replayable(self) -> bool:
        """The solver is deterministic, but where a time limit cuts it off is not."""
        return self.clock.seconds_left > 0 and not self.clock.stop.is_set()

    def _warm_start(self, seed: int) -> Schedule | None:
        schedule = warm_start(self.model, self.score, self.clock, seed)
        return schedule and self._retimed(schedule)

    def _retimed(self, schedule: Schedule) -> Schedule:
        if timing_is_exact(self.model, self.score):
            return schedule
        return retime(self.model, self.score, schedule) or schedule

    def _solve(
        self, level: Level, caps: Caps, known: Schedule | None, record: bool
    ) -> tuple[Solution, Schedule | None]:
        model, clock = self.model, self.clock
        least = level(known.objectives) if known else math.inf
        limits = [(each, cap, level_unit(model, each)) for each, cap in [*caps, (level, least)]]
        scale = PER_UNIT / level_unit(model, level)
        timed_exactly = not (model.has_breaks and idle_time_can_help(model, self.score))

        def acceptable(objectives: Mapping[str, float]) -> bool:
            return all(each(objectives) <= cap + 1e-7 * (unit + abs(cap)) for each, cap, unit in limits)

        def improved(cost: float) -> None:
            if record and cost / scale < least and timed_exactly:
                clock.record((0.0, *[cost / scale] * len(self.score.levels)))

        time_windows = windows(model, self.score, acceptable)
        kind = choose(model, self.score, time_windows, self.settings.formulation)
        exporting = self.settings.export and not self.details
        self.details["formulation"] = kind.label
        program = Program(None if exporting else clock)
        if model.operation_count <= SMALL:
            program.highs_options |= dict.fromkeys(HEURISTICS, False)
        try:
            formulation = kind(program, model, time_windows)
            formulation.build()
            objectives = Objectives(formulation)
            for each, cap, unit in limits[:-1]:
                program.at_most(objectives.cost(scaled(each, PER_UNIT / unit)), cap * PER_UNIT / unit)
            cost = objectives.cost(scaled(level, scale))
        except OutOfTime:
            return Solution(None, False), None
        if exporting:
            program.minimise(cost * (1 / scale))
            program.export(self.settings.export)
        if clock.expired:
            return Solution(None, False), None
        program.clock = clock
        program.minimise(cost)
        mip_start = formulation.mip_start(list(steps(model, known))) if known else []
        answer = program.solve(self.backend, mip_start, clock.max_iterations, improved)
        found = None
        if answer.value is not None:
            found = Evaluator(model, self.score).schedule(*formulation.solution())
        if kind is Network and idle_time_can_help(model, self.score) and (caps or known or found):
            answer = Solution(answer.value, False)  # without idle time, it proves only infeasibility
        return replace(answer, bound=answer.bound / scale), found and self._retimed(found)
