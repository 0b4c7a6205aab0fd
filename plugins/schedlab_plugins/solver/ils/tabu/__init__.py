"""Tabu search with path relinking for the makespan of a shop (after Peng, Lü and Cheng 2015).

Each epoch walks by tabu search from one schedule until it stops gaining. The first walks fill a population,
and each later one starts on the way from one member to another. A population that has converged starts
afresh, and larger.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from schedlab.kernels.jit import entry
from schedlab.kernels.routes import RoutedShop
from schedlab_plugins.solver.ils.disjunctive.graph import Graph, read_genome, write_genome
from schedlab_plugins.solver.ils.disjunctive.population import PathRelinking, Population
from schedlab_plugins.solver.ils.parameters import Factors
from schedlab_plugins.solver.ils.tabu.moves import choose_move, make_move
from schedlab_plugins.solver.ils.tabu.paths import Walk, find_critical_path, time_on, update_paths
from schedlab_plugins.solver.search.driver import WORK_PER_ITERATION
from schedlab_plugins.solver.search.local import LocalSearch


@dataclass(frozen=True)
class TabuSearch:
    patience: float = 6000
    """A walk ends after this many moves without a gain."""
    tenure: float = 4
    spread: float = 6
    """A move's reversal is tabu for `tenure` moves, and a random share of this many more."""
    relinking: PathRelinking = PathRelinking()  # noqa: RUF009 (it is immutable)

    def begin(self, search: LocalSearch, factors: Factors) -> "TabuSearcher":
        return TabuSearcher(search, self, factors)


def suits_tabu_search(search: LocalSearch) -> bool:
    return has_plain_makespan(search) and not search.shop.state["permutation"]


def has_plain_makespan(search: LocalSearch) -> bool:
    """Whether the goal is the makespan, and that is the longest path through the disjunctive graph."""
    model, rules = search.engine.model, search.shop.rules
    others = [rules[name] for name in ("optional", "breaks", "fixed", "deadlines", "near_baseline")]
    others += [model.has_setups, model.has_resources, model.deterioration_rate.any()]
    return search.score.objectives == {"makespan"} and not any(others)


class TabuSearcher:
    def __init__(self, search: LocalSearch, parameters: TabuSearch, factors: Factors) -> None:
        self.search, self.population = search, Population(search, parameters.relinking)
        self.graph = Graph.empty(search.shop)
        self.walk = Walk.empty(search.shop, self.graph, search.mean_time)
        state = self.walk.state
        state["tenure"], state["spread"] = parameters.tenure, parameters.spread
        state["patience"] = parameters.patience * factors.epoch_length
        self.least_makespan = np.inf

    def epoch(self) -> Iterator[int]:
        search, walk = self.search, self.walk
        search.load(self._next_start())
        walk.state["best"], walk.state["iteration"], walk.tabu_until[:] = np.inf, 0, 0
        walk.best_genome[:], goes_on = search.operations.current, True
        while goes_on:
            goes_on = _walk(search.shop, self.graph, walk)
            if walk.state["best"] < self.least_makespan or not goes_on:
                search.load(walk.best_genome)
                self.least_makespan = min(self.least_makespan, float(walk.state["best"]))
            yield 1
        self.population.admit_current()

    def _next_start(self) -> np.ndarray:
        """The best dispatch rule's schedule, then random ones until the population is full."""
        if self.least_makespan == np.inf:
            return self.search.best.genomes[0].copy()
        if self.population.is_full:
            return self.population.child()
        jobs = self.search.engine.model.job_of
        times = self.search.random.random(len(jobs))
        return self.search.engine.genome(np.argsort(times[np.lexsort((times, jobs))], kind="stable"))


@entry
def _walk(shop: RoutedShop, graph: Graph, walk: Walk) -> bool:
    """One iteration's work. Says whether the walk goes on. It begins at `walk.best_genome`."""
    state, shop.rules.work = walk.state, 0
    if state.iteration == 0:
        read_genome(shop, graph, walk.best_genome)
        for o in range(len(graph.order)):
            walk.nodes[o].time = time_on(shop, walk, o, graph.links[o].machine)
        graph.state.low, graph.state.high = 0, len(graph.order) - 1
    while shop.rules.work < WORK_PER_ITERATION:
        state.iteration += 1
        update_paths(shop, graph, walk)
        if state.makespan < state.best - state.shortest:
            state.best, state.last_gain = state.makespan, state.iteration
            write_genome(graph, walk.best_genome)
        find_critical_path(shop, graph, walk)
        if state.iteration > state.last_gain + state.patience or not choose_move(shop, graph, walk):
            return False
        make_move(shop, graph, walk)
    return True
