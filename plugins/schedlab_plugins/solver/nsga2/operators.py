"""pymoo operators on whole populations. A row of variables is a job order, then a machine per job."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation

from schedlab import Model


def random_machines(model: Model, jobs: np.ndarray, random: np.random.Generator, reject: bool) -> np.ndarray:
    """For each of the jobs a machine that can run it; `reject` adds the chance of a rejection."""
    eligible = np.column_stack([np.isfinite(model.processing_time), np.full(model.operation_count, reject)])
    choices = np.argsort(~eligible, axis=1, kind="stable")
    return choices[jobs, random.integers(eligible.sum(axis=1)[jobs])]


class OrderCrossover(Crossover):
    """A segment keeps one parent's positions and machines; the other jobs follow the other's order."""

    def __init__(self, rate: float, random: np.random.Generator) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=rate)
        self.random = random

    def _do(self, problem: Any, parents: np.ndarray, *args: Any, **kwargs: Any) -> np.ndarray:
        n = parents.shape[2] // 2
        first, second = parents.reshape(-1, 2 * n), parents[::-1].reshape(-1, 2 * n)
        ends = np.sort(self.random.integers(n, size=(len(first), 2)))
        inside = (ends[:, :1] <= np.arange(n)) & (np.arange(n) <= ends[:, 1:])
        kept = np.zeros_like(inside)
        np.put_along_axis(kept, first[:, :n], inside, axis=1)
        order = first[:, :n].copy()
        order[~inside] = second[:, :n][~np.take_along_axis(kept, second[:, :n], axis=1)]
        return np.hstack([order, np.where(kept, first[:, n:], second[:, n:])]).reshape(parents.shape)


class MoveMutation(Mutation):
    """Relocates or swaps a job, and reassigns a job to another machine."""

    def __init__(self, model: Model, settings: Any, random: np.random.Generator) -> None:
        super().__init__()
        self.model, self.settings, self.random = model, settings, random

    def _do(self, problem: Any, rows: np.ndarray, *args: Any, **kwargs: Any) -> np.ndarray:
        rows, n, random = rows.copy(), rows.shape[1] // 2, self.random
        for row in np.flatnonzero(random.random(len(rows)) < self.settings.mutation_rate):
            order = rows[row, :n]
            one, other, swap = (random.random(3) * (n, n, 2)).astype(int)
            if swap:
                order[[one, other]] = order[[other, one]]
            else:
                segment = order[one : other + 1] if one < other else order[other : one + 1][::-1]
                segment[:-1], segment[-1] = segment[1:].copy(), segment[0]
        moved = np.flatnonzero(random.random(len(rows)) < self.settings.reassignment_rate)
        jobs = random.integers(n, size=len(moved))
        rows[moved, n + jobs] = random_machines(self.model, jobs, random, self.model.optional)
        return rows
