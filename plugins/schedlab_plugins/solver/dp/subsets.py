"""The dynamic program over subsets of jobs (Held and Karp), for small single-machine models.

If a subset's completion time doesn't depend on its order, f(S) = min over j of f(S - j) + cost of j last.
`labels.py` handles all other models, and Pareto fronts.
"""

from dataclasses import replace

import numpy as np

from schedlab import Clock, Level, Model, Schedule, Score, Term
from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import entry
from schedlab.kernels.shop import Shop
from schedlab_plugins.solver.dispatch.rules import applicable, dispatch
from schedlab_plugins.solver.dp import labels
from schedlab_plugins.solver.dp.choice import program_for

SETS_PER_ITERATION = 2**15


def solve_by_subsets(model: Model, score: Score, clock: Clock) -> tuple[list[Schedule], bool]:
    """The optimum or the Pareto front, and True. Out of budget: dispatching rules' schedules, and False."""
    score = _scaled_up(model, score)
    engine = Engine(model, score)
    if program_for(model, score) == "subsets":
        genomes = _solve_plain(engine, clock)
    else:
        genomes = labels.solve(engine, score, clock)
    proved = genomes is not None
    if genomes is None:
        genomes = [dispatch(engine, rule) for rule in applicable(model)]
    if score.reference is None and genomes:
        genomes = [min(genomes, key=engine.key)]
    return [schedule for genome in genomes if (schedule := engine.schedule(genome))], proved


def _scaled_up(model: Model, score: Score) -> Score:
    """Labels within 1e-10 of each other count as equal, so a linear score's tiny costs are scaled up."""
    if not score.linear or score.reference is not None:
        return score
    weights = np.concatenate([model.weight, model.earliness_weight, [1.0]])
    slopes = score.slopes()
    least_slope = min((abs(slope) for slope in slopes.values() if slope), default=1.0)
    smallest = weights[weights > 0].min() * least_slope
    factor = 2.0 ** np.clip(-np.floor(np.log2(smallest)), 0, 100)
    terms = tuple(Term.linear(name, slope * factor) for name, slope in slopes.items())
    return replace(score, levels=(Level(terms),))


def _solve_plain(engine: Engine, clock: Clock) -> list[np.ndarray] | None:
    """The best genome, no genome if the model is infeasible, or None if the budget ends first."""
    sets = 2 ** len(engine.model.jobs)
    costs, last = np.zeros(sets), np.zeros(sets, np.int8)
    for first in range(1, sets, SETS_PER_ITERATION):
        if not clock.tick():
            return None
        _fill(engine.shop, costs, last, first, min(sets, first + SETS_PER_ITERATION))
    order, members = [], sets - 1
    while members and costs[-1] < np.inf:
        order.append(int(last[members]))
        members ^= 1 << order[-1]
    return [engine.genome(order[::-1], 0)] if order else []


@entry
def _fill(shop: Shop, costs: np.ndarray, last: np.ndarray, first: int, stop: int) -> None:
    for members in range(first, stop):
        end, least = 0.0, np.inf
        for j in range(len(shop.jobs)):
            end += shop.options[j, 0].time * (members >> j & 1)
        for j in range(len(shop.jobs)):
            job = shop.jobs[j]
            if members >> j & 1 and end <= job.deadline:
                cost = costs[members ^ (1 << j)] + job.end_rate * end
                if end > job.on_time:
                    cost += job.tardy_rate * (end - job.due) + job.tardy_cost
                elif job.early_rate:
                    cost += job.early_rate * (job.due - end)
                if cost < least:
                    least, last[members] = cost, j
        costs[members] = least
