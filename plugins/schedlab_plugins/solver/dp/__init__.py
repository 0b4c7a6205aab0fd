"""Dynamic programming: over sets of jobs for small models, and by successive sublimation for large ones."""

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
        self.prepare()
        from schedlab_plugins.solver.dp.listing import list_sets
        from schedlab_plugins.solver.dp.run import OUT_OF_BUDGET, Run

        memory = self.memory_mb * 1e6
        if score.reference is None:
            return Run(model, score, clock, seed, memory).outcome()
        if obstacle := choice.obstacle_to_listing(model, score, memory):
            raise Unsupported(f"dp can't list this front, because {obstacle}. Use nsga2 or milp.")
        schedules, proved = list_sets(model, score, clock)
        return Outcome(
            schedules, proved, details={} if proved else {"reason": f"Not proved, because {OUT_OF_BUDGET}."}
        )
