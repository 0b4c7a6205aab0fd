"""Fuzzy max-min priorities by CMA-ES, after Zeydan, Güngör and Urazel (2024)."""

import warnings
from dataclasses import dataclass

import numpy as np

from schedlab import Judgments, Parameters, Priorities
from schedlab.extension.parameters import Count, Seed
from schedlab_plugins.criteria.memberships import Sides, leximin

TOLERANCE = 1e-6
ATTEMPTS = 4


@dataclass(frozen=True)
class Cmaes(Parameters):
    """Maximises the smallest membership G with the cma package; `leximin` breaks ties by the next smallest.

    `generations` limits each attempt. An attempt that ends without proof of its optimum is repeated.
    """

    seed: Seed = 0
    generations: Count = 1500
    leximin: bool = True

    def prioritise(self, judgments: Judgments) -> Priorities:
        random = np.random.default_rng(self.seed)
        convergence: list[float] = []

        def stage(sides: Sides) -> np.ndarray:
            curve = [] if convergence else convergence
            logs = np.zeros(sides.size)
            for attempt in range(ATTEMPTS):
                logs = self._search(sides, logs, attempt, random, curve)
                if sides.binding(logs, TOLERANCE).sum() > sides.size:
                    break
            return logs

        return leximin(judgments, stage, TOLERANCE, self.leximin, convergence=convergence)

    def _search(
        self, sides: Sides, best: np.ndarray, attempt: int, random: np.random.Generator, curve: list[float]
    ) -> np.ndarray:
        with warnings.catch_warnings(action="ignore"):
            import cma

            options = {
                "popsize": (8 + 2 * sides.size) * (1 + attempt),
                "randn": lambda *shape: random.standard_normal(shape),
                "seed": np.nan,
                "verbose": -9,
            }
            strategy = cma.CMAEvolutionStrategy(best, 0.5, options)
            highest = sides.memberships(best).min()
            for _ in range(self.generations):
                candidates = strategy.ask()
                logs = np.array(candidates)
                smallest = sides.memberships(logs).min(axis=1)
                if smallest.max() > highest:
                    best, highest = logs[smallest.argmax()], smallest.max()
                curve.append(float(highest))
                if (
                    np.ptp(smallest) < TOLERANCE / 100
                    or sides.binding(best, TOLERANCE / 10).sum() > sides.size
                ):
                    break
                strategy.tell(candidates, (-smallest).tolist())
        return best - best.mean()
