"""NSGA-II, by pymoo."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

from schedlab import Clock, Model, Outcome, Parameters, Range, Score
from schedlab.extension.parameters import Share
from schedlab_plugins.solver.warm_up import Compiled


@dataclass(frozen=True)
class Nsga2(Parameters, Compiled):
    """Evolves a front, and keeps every non-dominated schedule that it meets. An iteration is a generation.

    Under a goal other than `pareto`, the answer is the best schedule by that goal.
    """

    population: Annotated[int, Range(4, 2000)] = 100
    crossover_rate: Share = 0.8
    mutation_rate: Share = 0.8
    reassignment_rate: Share = 0.5
    finds_fronts: ClassVar[bool] = True
    modules: ClassVar[tuple[str, ...]] = ("schedlab_plugins.solver.nsga2.evolution",)

    def solve(self, model: Model, score: Score, clock: Clock, seed: int) -> Outcome:
        self.prepare()
        from schedlab_plugins.solver.nsga2.evolution import evolve

        return evolve(self, model, score, clock, seed)
