"""Exact dynamic programming (DP): over subsets of jobs for small models, by sublimation for large ones.

`run.py` chooses between `subsets.py` and `ssdp.py`. Read those three first.
"""

from dataclasses import dataclass
from typing import Annotated, ClassVar

from schedlab import Clock, Model, Outcome, Parameters, Range, Score, Unsupported
from schedlab_plugins.solver.dp import choice
from schedlab_plugins.solver.dp.choice import proves_quickly
from schedlab_plugins.solver.ils import IteratedLocalSearch
from schedlab_plugins.solver.warm_up import Compiled

__all__ = ["DynamicProgramming", "proves_quickly"]


@dataclass(frozen=True)
class DynamicProgramming(Parameters, Compiled):
    """Proves the optimum on one machine, for hundreds of jobs. Elsewhere it gives a schedule and a bound.

    `memory_mb` limits the memory for its states. An iteration is a slice of a few milliseconds.
    """

    memory_mb: Annotated[int, Range(1, 10**7)] = choice.DEFAULT_MEMORY_MB

    default_seconds: ClassVar[float] = 60.0
    finds_fronts: ClassVar[bool] = True
    modules: ClassVar[tuple[str, ...]] = ("schedlab_plugins.solver.dp.run", *IteratedLocalSearch.modules)

    def solve(self, model: Model, score: Score, clock: Clock, seed: int) -> Outcome:
        if model.has_resources:
            raise Unsupported("dp can't take resources. Use solver=cp for a proof, or ils.")
        if model.routes:
            raise Unsupported(
                "dp can't take routes, or jobs that wait for others. Use solver=cp for a proof, or ils."
            )
        self.prepare()
        from schedlab_plugins.solver.dp.run import Run
        from schedlab_plugins.solver.dp.subsets import solve_by_subsets

        memory = self.memory_mb * 1e6
        if score.reference is None:
            return Run(model, score, clock, seed, memory).outcome()
        if obstacle := choice.obstacle_to_subsets(model, score, memory):
            raise Unsupported(f"dp can't compute this Pareto front, because {obstacle}. Use nsga2 or milp.")
        schedules, proved = solve_by_subsets(model, score, clock)
        details = {} if proved else {"reason": f"Not proved, because {choice.OUT_OF_BUDGET}."}
        return Outcome(schedules, proved, details=details)
