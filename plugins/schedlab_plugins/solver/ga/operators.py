"""Selection, crossover and mutation. Individuals are rows of the population."""

import numpy as np

from schedlab.kernels.decoding import MACHINE, ORDER, SOONEST
from schedlab.kernels.jit import inlined, merged
from schedlab.kernels.keys import difference
from schedlab.kernels.shop import Shop
from schedlab_plugins.solver.ga import population as choice
from schedlab_plugins.solver.ga.population import Population
from schedlab_plugins.solver.search.random_numbers import between, shuffle, uniform


@inlined
def worse(shop: Shop, population: Population, one: int, other: int) -> float:
    return difference(population.keys[one], population.keys[other], shop.rules.guided != 0, True)


@inlined
def extreme(shop: Shop, population: Population, first: int, stop: int, sign: int) -> int:
    """The worst of the rows (sign 1) or the best (-1)."""
    found = first
    for row in range(first + 1, stop):
        found = row if sign * worse(shop, population, row, found) > 0 else found
    return found


@inlined
def select(shop: Shop, population: Population, mate: int) -> int:
    """A parent. `mate` is the first parent, or -1 when choosing that one."""
    state = population.state
    if state.selection == choice.ROULETTE:
        # The chance is in proportion to how much better than the worst a member is.
        worst, chosen, weight = extreme(shop, population, 0, state.population, 1), 0, 0.0
        for row in range(state.population):
            share = max(worse(shop, population, worst, row), 0.0) + 1e-12
            weight += share
            chosen = row if uniform(shop) * weight < share else chosen
        return chosen
    chosen, farthest = -1, -1
    for _ in range(state.tournament):
        row = between(shop, 0, state.population - 1)
        if state.selection == choice.DIVERSE and mate >= 0:
            apart = 0
            for k in range(population.genomes.shape[2]):
                apart += population.genomes[row, ORDER, k] != population.genomes[mate, ORDER, k]
            if apart > farthest:
                chosen, farthest = row, apart
        elif chosen < 0 or worse(shop, population, row, chosen) < 0:
            chosen = row
    return chosen


@merged
def cross(
    shop: Shop, population: Population, first: np.ndarray, second: np.ndarray, child: np.ndarray
) -> None:
    """Some jobs keep the first parent's places and machines; the others follow in the second's order.

    `order` keeps a stretch, `same_site` also the places where the parents agree, and `uniform` any half.
    """
    n, kind, taken = child.shape[1], population.state.crossover, population.taken
    low = between(shop, 0, n - 1)
    high = between(shop, low, n - 1)
    for k in range(n):
        job = first[ORDER, k]
        kept = uniform(shop) < 0.5 if kind == choice.UNIFORM else low <= k <= high
        child[MACHINE, job] = first[MACHINE, job] if kept else second[MACHINE, job]
        taken[job] = kept or (kind == choice.SAME_SITE and job == second[ORDER, k])
    source = 0
    for k in range(n):
        job = first[ORDER, k]
        if not taken[job]:
            while taken[second[ORDER, source]]:
                source += 1
            job = second[ORDER, source]
            source += 1
        child[ORDER, k] = job


@merged
def mutate(shop: Shop, population: Population, child: np.ndarray) -> None:
    order, kind = child[ORDER], population.state.mutation
    one, other = between(shop, 0, len(order) - 1), between(shop, 0, len(order) - 1)
    if kind == choice.MIXED:
        kind = between(shop, choice.SHIFT, choice.SWAP)
    if kind == choice.SWAP:
        order[one], order[other] = order[other], order[one]
    elif kind == choice.SHIFT:
        job, step = order[one], 1 if other > one else -1
        for k in range(one, other, step):
            order[k] = order[k + step]
        order[other] = job
    else:
        low, high = min(one, other), max(one, other)
        shuffle(shop, order, low, high + 1)
        for k in range(low, high):
            a, b = order[k], order[between(shop, k, high)]
            if _can_run(shop, a, child[MACHINE, b]) and _can_run(shop, b, child[MACHINE, a]):
                child[MACHINE, a], child[MACHINE, b] = child[MACHINE, b], child[MACHINE, a]


@inlined
def _can_run(shop: Shop, job: int, machine: int) -> bool:
    return machine == SOONEST or machine == shop.options.shape[1] or shop.options[job, machine].time < np.inf


@inlined
def any_machine(shop: Shop, job: int, or_none: int) -> int:
    """A random machine that can run the job; `or_none` adds the chance of a rejection."""
    while True:
        machine = between(shop, 0, shop.options.shape[1] - 1 + or_none)
        if _can_run(shop, job, machine):
            return machine


@merged
def randomise(shop: Shop, population: Population, child: np.ndarray) -> None:
    """The same as sorting random keys."""
    for job in range(child.shape[1]):
        child[ORDER, job] = job
        child[MACHINE, job] = (
            any_machine(shop, job, 0) if population.state.machines == choice.GENES else SOONEST
        )
    shuffle(shop, child[ORDER], 0, child.shape[1])
