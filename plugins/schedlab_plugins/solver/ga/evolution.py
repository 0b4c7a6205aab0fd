"""The generational loop."""

from typing import Any

import numpy as np

from schedlab import Model, Score
from schedlab.kernels import layout
from schedlab.kernels.decoding import MACHINE, ORDER, SOONEST
from schedlab.kernels.engine import Engine
from schedlab.kernels.evaluation import evaluate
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
        self.people = new_population(settings, self.engine)
        rules = applicable(model)[: settings.population] if settings.start == "dispatch" else []
        for row, rule in enumerate(rules):
            self.people.genomes[row] = dispatch(self.engine, rule)
            if settings.machines == "soonest":
                self.people.genomes[row, MACHINE] = SOONEST
        self.people.state["seeded"] = len(rules)

    def step(self, most: int) -> int:
        return _evolve(self.shop, self.people, self.best, most)

    @property
    def can_stop(self) -> bool:
        return 0 < self.people.state["generations"] <= self.people.state["generation"] or super().can_stop

    def details(self) -> dict[str, float]:
        return {
            "generations": int(self.people.state["generation"]),
            "evaluations": int(self.people.state["evaluations"]),
        }


@entry
def _evolve(shop: Shop, people: Population, best: Incumbent, most: int) -> int:
    state = people.state
    for done in range(1, most + 1):
        shop.rules.work = 0
        while state.born < state.population and shop.rules.work < WORK_PER_ITERATION:
            shop.rules.work += 4 * len(shop.jobs) + state.population
            if state.alive < state.population:
                if state.alive >= state.seeded:
                    randomise(shop, people, people.genomes[state.alive])
                _judge(shop, people, best, state.alive)
                state.alive += 1
            else:
                _breed(shop, people, best, state.population + state.born)
                state.born += 1
        if state.born == state.population:
            _next_generation(shop, people)
        if can_stop(shop, best.key) or 0 < state.generations <= state.generation:
            return done
    return most


@inner
def _judge(shop: Shop, people: Population, best: Incumbent, row: int) -> None:
    evaluate(shop, people.genomes[row], people.totals, people.keys[row], people.spare)
    people.state.evaluations += 1
    if is_worth_keeping(shop, best, people.keys[row]):
        keep(shop, best, people.keys[row])


@inlined
def _clone(people: Population, target: int, source: int) -> None:
    copy(people.genomes[target, ORDER], people.genomes[source, ORDER])
    copy(people.genomes[target, MACHINE], people.genomes[source, MACHINE])
    copy(people.keys[target], people.keys[source])


@merged
def _breed(shop: Shop, people: Population, best: Incumbent, row: int) -> None:
    state, child = people.state, people.genomes[row]
    first = select(shop, people, -1)
    if uniform(shop) < state.crossover_rate:
        cross(shop, people, people.genomes[first], people.genomes[select(shop, people, first)], child)
    else:
        _clone(people, row, first)
    if uniform(shop) < state.mutation_rate:
        mutate(shop, people, child)
    if state.machines == GENES and uniform(shop) < state.reassignment_rate:
        job = between(shop, 0, len(shop.jobs) - 1)
        child[MACHINE, job] = any_machine(shop, job, shop.rules.optional)
    _judge(shop, people, best, row)
    if uniform(shop) < state.local_search_rate:
        _swap_neighbours(shop, people, best, row)
    if state.replacement == STEADY:
        _admit(shop, people, row)


@merged
def _swap_neighbours(shop: Shop, people: Population, best: Incumbent, row: int) -> None:
    """One pass of adjacent swaps, keeping those that gain. A long order gets a random stretch of a pass."""
    order, before = people.genomes[row, ORDER], len(people.keys) - 1
    tries = min(len(order) - 1, 1 + WORK_PER_ITERATION // (len(order) * (400 if shop.rules.callback else 1)))
    first = between(shop, 0, len(order) - 1 - tries)
    for k in range(first, first + tries):
        copy(people.keys[before], people.keys[row])
        order[k], order[k + 1] = order[k + 1], order[k]
        _judge(shop, people, best, row)
        if worse(shop, people, row, before) >= 0:
            order[k], order[k + 1] = order[k + 1], order[k]
            copy(people.keys[row], people.keys[before])


@merged
def _admit(shop: Shop, people: Population, row: int) -> None:
    """A child replaces the worst member, or one that is just as good, so that no key takes over."""
    place, beaten = 0, 0
    for member in range(people.state.population):
        gap = worse(shop, people, member, row)
        if gap == 0:
            _clone(people, member, row)
            return
        if gap > 0 and (beaten == 0 or worse(shop, people, member, place) > 0):
            place = member
        beaten += gap > 0
    people.state.gained |= beaten == people.state.population
    if beaten:
        _clone(people, place, row)


@merged
def _next_generation(shop: Shop, people: Population) -> None:
    state, size = people.state, people.state.population
    if state.replacement != STEADY:
        elite = extreme(shop, people, 0, size, -1)
        state.gained = worse(shop, people, extreme(shop, people, size, 2 * size, -1), elite) < 0
        _clone(people, extreme(shop, people, size, 2 * size, 1), elite)
        for row in range(size):
            _clone(people, row, size + row)
    if not state.gained:
        least = min(state.least_mutation_rate, state.first_mutation_rate)
        state.mutation_rate = max(least, state.mutation_rate - state.mutation_decay)
    state.stale = 0 if state.gained else state.stale + 1
    state.generation += 1
    state.born = state.gained = 0
    if 0 < state.restart <= state.stale:
        state.alive = state.seeded = state.stale = 0
        state.mutation_rate = state.first_mutation_rate
        # Every other population goes without the guide, in case no schedule can satisfy it.
        shop.rules.guided = shop.terms[0].level == layout.GUIDE and not shop.rules.guided
