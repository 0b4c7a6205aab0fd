"""Drives pymoo's NSGA-II a generation at a time, and keeps the archive."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.config import Config
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from schedlab import Clock, Model, Outcome, Score
from schedlab.kernels import layout
from schedlab.kernels.engine import Engine, public_key
from schedlab.model import bounds
from schedlab.model.fronts import hypervolume, non_dominated
from schedlab.model.score import better
from schedlab_plugins.solver.dispatch.rules import applicable, dispatch
from schedlab_plugins.solver.nsga2.operators import MoveMutation, OrderCrossover, random_machines

Config.warnings["not_compiled"] = False
ARCHIVED_JOBS = 200_000
"""A front of more than this many jobs in all is thinned, which keeps the result a few tens of MB."""


class SchedulingProblem(Problem):
    """Evaluates a population in one compiled call, and archives what is non-dominated."""

    def __init__(self, model: Model, score: Score) -> None:
        super().__init__(
            n_var=2 * model.operation_count, n_obj=len(model.objectives), n_ieq_constr=1, vtype=int
        )
        self.engine, self.wants_front = Engine(model, score), score.reference is not None
        self.columns = [self.engine.names.index(name) for name in model.objectives]
        self.signs = np.array([model.sign(name) for name in model.objectives])
        self.genomes, self.costs = (
            np.zeros((0, 2, model.operation_count), np.int32),
            np.zeros((0, self.n_obj)),
        )
        self.best_key: tuple[float, ...] = (np.inf,)
        self.seen_points: set[bytes] = set()

    def _evaluate(self, rows: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        genomes = rows.reshape(len(rows), 2, -1).astype(np.int32)
        totals, keys = self.engine.evaluate(genomes)
        out["F"], out["G"] = totals[:, self.columns] * self.signs, totals[:, layout.OVERRUN].copy()
        feasible = out["G"] == 0
        if self.wants_front:
            self._archive(genomes[feasible], out["F"][feasible])
        else:
            row = np.lexsort(np.delete(keys, layout.GUIDE, axis=1).T[::-1])[0]
            if better(public_key(keys[row]), self.best_key):
                self.genomes, self.best_key = genomes[row : row + 1], public_key(keys[row])
        # A repeated point counts as barely infeasible, or its copies would crowd out all variety.
        for row, point in enumerate(map(np.ndarray.tobytes, out["F"])):
            out["G"][row] += 1e-9 * (point in self.seen_points)
            self.seen_points.add(point)

    def _archive(self, genomes: np.ndarray, costs: np.ndarray) -> None:
        costs = np.vstack([self.costs, costs])
        kept = non_dominated(costs)
        if len(kept) > (most := max(200, ARCHIVED_JOBS // genomes.shape[2])):
            ranked = kept[np.argsort(costs[kept, 0], kind="stable")]
            kept = np.union1d(
                ranked[np.linspace(0, len(ranked) - 1, most * 4 // 5).astype(int)],
                kept[costs[kept].argmin(axis=0)],
            )
        self.genomes, self.costs = np.concatenate([self.genomes, genomes])[kept], costs[kept]


def evolve(settings: Any, model: Model, score: Score, clock: Clock, seed: int) -> Outcome:
    random, problem = np.random.default_rng(seed), SchedulingProblem(model, score)
    jobs = np.tile(np.arange(model.operation_count), (settings.population, 1))
    first = np.hstack([random.permuted(jobs, axis=1), random_machines(model, jobs, random, False)])
    first[::2, model.operation_count :] = random_machines(model, jobs[::2], random, model.optional)
    for row, rule in enumerate(applicable(model)):
        first[row] = dispatch(problem.engine, rule).ravel()
    algorithm = NSGA2(
        pop_size=settings.population,
        sampling=first,
        crossover=OrderCrossover(settings.crossover_rate, random),
        mutation=MoveMutation(model, settings, random),
        eliminate_duplicates=False,
    )
    algorithm.setup(problem, termination=NoTermination(), seed=int(random.integers(2**31)))
    floor, measured = (0.0, *bounds.floor(model, score)), 0
    while better(floor, problem.best_key) and clock.tick():
        algorithm.next()
        problem.seen_points = set(map(np.ndarray.tobytes, algorithm.pop.get("F")))
        if score.reference is None:
            clock.record(problem.best_key)
        elif clock.iterations > 1.2 * measured and len(problem.costs):
            measured = clock.iterations  # ever less often, since hypervolume is slow in many dimensions
            clock.record_value(hypervolume(model, problem.costs, score.reference))
    return Outcome([schedule for genome in problem.genomes if (schedule := problem.engine.schedule(genome))])
