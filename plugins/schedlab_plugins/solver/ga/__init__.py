"""A genetic algorithm whose operators come from the config."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, ClassVar, Literal

from schedlab import Clock, Model, Outcome, Parameters, Range, Score
from schedlab.extension.parameters import Count, Share
from schedlab_plugins.solver.warm_up import Compiled


@dataclass(frozen=True)
class GeneticAlgorithm(Parameters, Compiled):
    """A genome is a job order and a machine per job. An iteration is a generation, or a millisecond of one.

    `selection=diverse` mates a tournament's fittest with its most different member. The mutation
    rate falls by `mutation_decay` in each generation without a gain, down to `least_mutation_rate`.
    `reassignment_rate` is the chance that a child moves a job to another machine, or rejects it.
    With `machines=soonest` there are no machine genes. `restart` is how many generations without a
    gain renew the population.
    """

    population: Annotated[int, Range(2, 10_000)] = 60
    generations: Count | None = None
    start: Literal["dispatch", "random"] = "dispatch"
    machines: Literal["genes", "soonest"] = "genes"
    selection: Literal["tournament", "roulette", "diverse"] = "tournament"
    tournament: Count = 2
    crossover: Literal["order", "same_site", "uniform"] = "same_site"
    crossover_rate: Share = 0.8
    mutation: Literal["shift", "swap", "scramble", "mixed"] = "mixed"
    mutation_rate: Share = 0.8
    mutation_decay: Share = 0.0
    least_mutation_rate: Share = 0.0
    reassignment_rate: Share = 0.5
    local_search_rate: Share = 0.0
    replacement: Literal["steady", "generational"] = "steady"
    restart: Count | None = 300
    modules: ClassVar[tuple[str, ...]] = ("schedlab_plugins.solver.ga.evolution",)

    def solve(self, model: Model, score: Score, clock: Clock, seed: int) -> Outcome:
        self.prepare()
        from schedlab_plugins.solver.ga.evolution import Evolution
        from schedlab_plugins.solver.search.driver import drive

        return drive(partial(Evolution, self, model, score), clock, seed)
