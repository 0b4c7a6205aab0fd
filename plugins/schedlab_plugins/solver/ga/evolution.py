"""The main loop of the genetic algorithm: select, cross, mutate, evaluate and replace."""

from typing import Any

import numpy as np

from schedlab import Model, Score
from schedlab.kernels import layout
from schedlab.kernels.decoding import MACHINE, ORDER, SOONEST
from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import entry, inlined, inner, merged
from schedlab.kernels.keys import can_stop
from schedlab.kernels.shop import Shop
from schedlab_plugins.solver.dispatch.rules import applicable, dispatch
from schedlab_plugins.solver.ga.operators import any_machine, cross, extreme, mutate, randomise, select, worse
from schedlab_plugins.solver.ga.population import GENES, STEADY, Population, new_population
from schedlab_plugins.solver.search.driver import WORK_PER_ITERATION, Search
from schedlab_plugins.solver.search.incumbent import Incumbent, copy, is_worth_keeping, keep
from schedlab_plugins.solver.search.random_numbers import between, uniform


class Evolution(Search):
    def __init__(self, settings: Any, model: Model, score: Score, seed: np.random.SeedSequence) -> None:
        super().__init__(Engine(model, score), seed)
        self.population = new_population(settings, self.engine)
        rules = applicable(model)[: settings.population] if settings.start == "dispatch" else []
        for row, rule in enumerate(rules):
            self.population.genomes[row] = dispatch(self.engine, rule)
            if settings.machines == "soonest":
                self.population.genomes[row, MACHINE] = SOONEST
        self.population.state["seeded"] = len(rules)

    def step(self, most: int) -> int:
        return _evolve(self.shop, self.population, self.best, most)

    @property
    def can_stop(self) -> bool:
        return (
            0 < self.population.state["generations"] <= self.population.state["generation"]
            or super().can_stop
        )

    def details(self) -> dict[str, float]:
        return {
            "generations": int(self.population.state["generation"]),
            "evaluations": int(self.population.state["evaluations"]),
        }


@entry
def _evolve(shop: Shop, population: Population, best: Incumbent, most: int) -> int:
    state = population.state
    for done in range(1, most + 1):
        shop.rules.work = 0
        while state.born < state.population and shop.rules.work < WORK_PER_ITERATION:
            shop.rules.work += 4 * len(shop.jobs) + state.population
            if state.alive < state.population:
                if state.alive >= state.seeded:
                    randomise(shop, population, population.genomes[state.alive])
                _evaluate(shop, population, best, state.alive)
                state.alive += 1
            else:
                _breed(shop, population, best, state.population + state.born)
                state.born += 1
        if state.born == state.population:
            _next_generation(shop, population)
        if can_stop(shop, best.key) or 0 < state.generations <= state.generation:
            return done
    return most


@inner
def _evaluate(shop: Shop, population: Population, best: Incumbent, row: int) -> None:
    shop.evaluate(shop, population.genomes[row], population.totals, population.keys[row], population.spare)
    population.state.evaluations += 1
    if is_worth_keeping(shop, best, population.keys[row]):
        keep(shop, best, population.keys[row])


@inlined
def _clone(population: Population, target: int, source: int) -> None:
    copy(population.genomes[target, ORDER], population.genomes[source, ORDER])
    copy(population.genomes[target, MACHINE], population.genomes[source, MACHINE])
    copy(population.keys[target], population.keys[source])


@merged
def _breed(shop: Shop, population: Population, best: Incumbent, row: int) -> None:
    state, child = population.state, population.genomes[row]
    first = select(shop, population, -1)
    if uniform(shop) < state.crossover_rate:
        cross(
            shop,
            population,
            population.genomes[first],
            population.genomes[select(shop, population, first)],
            child,
        )
    else:
        _clone(population, row, first)
    if uniform(shop) < state.mutation_rate:
        mutate(shop, population, child)
    if state.machines == GENES and uniform(shop) < state.reassignment_rate:
        job = between(shop, 0, len(shop.jobs) - 1)
        child[MACHINE, job] = any_machine(shop, job, shop.rules.optional)
    _evaluate(shop, population, best, row)
    if uniform(shop) < state.local_search_rate:
        _swap_neighbours(shop, population, best, row)
    if state.replacement == STEADY:
        _admit(shop, population, row)


@merged
def _swap_neighbours(shop: Shop, population: Population, best: Incumbent, row: int) -> None:
    """One pass of adjacent swaps, keeping those that gain. A long order gets a random stretch of a pass."""
    order, before = population.genomes[row, ORDER], len(population.keys) - 1
    tries = min(len(order) - 1, 1 + WORK_PER_ITERATION // (len(order) * (400 if shop.rules.callback else 1)))
    first = between(shop, 0, len(order) - 1 - tries)
    for k in range(first, first + tries):
        copy(population.keys[before], population.keys[row])
        order[k], order[k + 1] = order[k + 1], order[k]
        _evaluate(shop, population, best, row)
        if worse(shop, population, row, before) >= 0:
            order[k], order[k + 1] = order[k + 1], order[k]
            copy(population.keys[row], population.keys[before])


@merged
def _admit(shop: Shop, population: Population, row: int) -> None:
    """A child replaces the worst member, or one that is just as good, so that no key takes over."""
    place, beaten = 0, 0
    for member in range(population.state.population):
        gap = worse(shop, population, member, row)
        if gap == 0:
            _clone(population, member, row)
            return
        if gap > 0 and (beaten == 0 or worse(shop, population, member, place) > 0):
            place = member
        beaten += gap > 0
    population.state.gained |= beaten == population.state.population
    if beaten:
        _clone(population, place, row)


@merged
def _next_generation(shop: Shop, population: Population) -> None:
    state, size = population.state, population.state.population
    if state.replacement != STEADY:
        elite = extreme(shop, population, 0, size, -1)
        state.gained = worse(shop, population, extreme(shop, population, size, 2 * size, -1), elite) < 0
        _clone(population, extreme(shop, population, size, 2 * size, 1), elite)
        for row in range(size):
            _clone(population, row, size + row)
    if not state.gained:
        least = min(state.least_mutation_rate, state.first_mutation_rate)
        state.mutation_rate = max(least, state.mutation_rate - state.mutation_decay)
    state.stale = 0 if state.gained else state.stale + 1
    state.generation += 1
    state.born = state.gained = 0
    if 0 < state.restart <= state.stale:
        state.alive = state.seeded = state.stale = 0
        state.mutation_rate = state.first_mutation_rate
        # Every other population ignores the surrogate `Score.guide`, in case no schedule satisfies it.
        shop.rules.guided = shop.terms[0].level == layout.GUIDE and not shop.rules.guided
