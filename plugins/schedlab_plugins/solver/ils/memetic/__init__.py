"""A memetic algorithm: iterated local search improves each schedule, and crossovers start new ones."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from schedlab.kernels.decoding import ORDER
from schedlab_plugins.solver.dispatch.rules import applicable, dispatch
from schedlab_plugins.solver.ils.annealing import Annealing
from schedlab_plugins.solver.ils.memetic.iterated_search import perturb_and_descend
from schedlab_plugins.solver.ils.memetic.population import Member, Population
from schedlab_plugins.solver.ils.memetic.workspace import MACHINES_TRIED, new_workspace
from schedlab_plugins.solver.ils.parameters import Factors, Features
from schedlab_plugins.solver.ils.snapshot import Snapshot
from schedlab_plugins.solver.search.local import LocalSearch

STALE_EPOCHS = 60
"""After this many epochs without a gain, the population starts afresh with longer epochs."""
POLISH_HEAT = 0.05
"""A polish accepts worse local optima, and charges for setups, only this much as readily as an epoch."""


@dataclass(frozen=True)
class Memetic:
    perturbations: float = 1.5
    """The length of the first epoch, per job. `growth` makes each longer than the last."""
    growth: float = 1.0
    patience: float = 0.75
    """An epoch goes on until this many perturbations per job have brought no gain."""
    polish: float = 1.0
    """The perturbations per job that follow a large step."""
    acceptance: float = 0.2
    """The share of worse local optima that are accepted as an epoch starts."""
    setup_penalty: float = 1e-4
    """What setup time costs as an epoch starts, as a share of the worth of machine time."""
    reach: int = 100
    """A descent tries every position this near, and `other_reach` positions on another machine."""
    other_reach: int = 1
    random_moves: int = 3
    """The most moves in a random perturbation, and the most jobs that ruin and recreate takes out."""
    removals: int = 10
    ruin_share: float = 0.5
    """The shares of perturbations that ruin and recreate, and that make one long move."""
    long_move_share: float = 0.0
    population: int = 10
    """With 1, every epoch starts from the best schedule."""
    random_starts: float = 0.5
    """The share of its first members that start from a random order, and not from a dispatch rule."""
    annealing: Annealing | None = None
    """Goes before each epoch, and takes the place of the polish."""

    def begin(self, search: LocalSearch, factors: Factors) -> "MemeticImprover":
        scaled = replace(
            self,
            perturbations=self.perturbations * factors.epoch_length,
            acceptance=min(self.acceptance * factors.temperature, 0.9),
            setup_penalty=self.setup_penalty * factors.setup_penalty,
            random_moves=max(1, round(self.random_moves * factors.perturbation)),
            removals=max(2, round(self.removals * factors.perturbation)),
        )
        return MemeticImprover(search, scaled, factors)


def memetic_for(features: Features) -> Memetic:
    """The parameters for a model."""
    n, m = features.jobs, features.machines
    # Without a constant-time test a move costs a pass over its machines, so fewer are tried on long ones.
    tries = 400 if features.additive else min(max(3200 * m // n, 12), 120)
    if features.python_objective:
        tries = min(max(400 // n, 4), 24)
    chosen = Memetic(reach=tries // 4, other_reach=max(1, tries // (8 * min(m, MACHINES_TRIED))))
    if features.setups or not features.additive:
        chosen = replace(chosen, random_moves=1, removals=7)
    if features.setups:  # exchanges of blocks cover the long distances
        reach = min(chosen.reach, 20 if features.optional else 12)
        chosen = replace(chosen, reach=reach, ruin_share=0.85 if m > 1 else 0.5)
    if features.optional:  # choosing orders gains from long epochs
        chosen = replace(chosen, ruin_share=0.85, perturbations=16, population=4)
    elif features.additive:
        chosen = _for_a_sum(chosen, features)
    return replace(chosen, ruin_share=0.0) if features.python_objective else chosen


def _for_a_sum(chosen: Memetic, features: Features) -> Memetic:
    if features.setups and features.jobs > 100:  # long epochs gain more than a population
        return replace(chosen, perturbations=2, growth=2, population=1, setup_penalty=0.1, acceptance=0.5)
    if features.setups or (features.machines == 1 and features.jobs > 600):
        return chosen
    if features.machines > 1:
        return (
            replace(chosen, perturbations=0.3, patience=0.1, growth=1.5, population=1)
            if features.identical_machines
            else chosen
        )
    # Good local optima differ in which jobs are very late. Long moves change that, and crossovers mix it.
    chosen = replace(chosen, reach=20, perturbations=0.05, patience=0.03, polish=0.03, long_move_share=0.5)
    if features.idle_time:
        return replace(chosen, ruin_share=0.2, population=6)
    return replace(chosen, ruin_share=0.1, random_moves=10, acceptance=0.03, random_starts=0.1)


class MemeticImprover:
    def __init__(self, search: LocalSearch, parameters: Memetic, factors: Factors) -> None:
        self.search, self.parameters = search, parameters
        self.space = new_workspace(search.engine, parameters)
        self.accepted, self.elite = Snapshot.empty(search.shop), Snapshot.empty(search.shop)
        self.population = Population(parameters.population, search.engine, search.random)
        self.annealer = parameters.annealing and parameters.annealing.begin(search, factors)
        self.length = parameters.perturbations

    @property
    def work(self) -> float:
        return float(self.space.state["work"] + (self.annealer.work if self.annealer else 0))

    def epoch(self) -> Iterator[int]:
        self._load_next_start()
        if self.annealer:
            yield from self.annealer.anneal()
        yield from self._iterate(self.length, heat=1.0)
        self._admit(self.elite)
        self.length *= self.parameters.growth

    def before_large_step(self) -> None:
        pass

    def polish(self) -> Iterator[int]:
        """A short, cool epoch from the current schedule."""
        yield from (
            self.annealer.polish() if self.annealer else self._iterate(self.parameters.polish, POLISH_HEAT)
        )
        self._admit(self.annealer.elite if self.annealer else self.elite)

    def _iterate(self, perturbations_per_job: float, heat: float) -> Iterator[int]:
        search, state, n = self.search, self.space.state, len(self.search.shop.jobs)
        state["round"] = state["finished"] = 0
        state["length"], state["patience"] = 1 + perturbations_per_job * n, 10 + self.parameters.patience * n
        state["acceptance"], state["heat"] = heat * self.parameters.acceptance * min(1.0, 100 / n), heat
        search.plan.state["setup_penalty"] = heat * state["setup_penalty"] + state["least_setup_penalty"]
        arguments = search.shop, search.plan, self.space, self.accepted, self.elite, search.best
        while not state["finished"]:
            yield perturb_and_descend(*arguments, search.most)

    def _admit(self, elite: Snapshot) -> None:
        self.population.admit(Member.of(elite.key, elite.sequences, elite.lengths))
        self.search.load_sequences(elite.sequences, elite.lengths)

    def _load_next_start(self) -> None:
        search, population = self.search, self.population
        is_first = self.space.state["work"] == 0
        if population.stale > STALE_EPOCHS:
            population.members.clear()
            self.length *= 1.5
        if is_first or population.size == 1:
            search.load_best()
        elif population.is_full:
            search.load(population.child())
        else:  # a dispatch rule with random settings, at times in a random order
            look_aheads = np.exp(search.random.uniform((-1.0, -2.0), (2.5, 0.5)))
            genome = dispatch(search.engine, applicable(search.engine.model)[-1], *look_aheads)
            shuffled = search.engine.genome(search.random.permutation(genome[ORDER]))
            search.load(shuffled if search.random.random() < self.parameters.random_starts else genome)
