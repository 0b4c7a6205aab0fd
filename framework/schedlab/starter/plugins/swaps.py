"""A solver of your own: `schedlab run solver=swaps solver.most=3`."""

from dataclasses import dataclass

import numpy as np

import schedlab


@schedlab.register("solver", "swaps")
@dataclass(frozen=True)
class Swaps:
    """Swaps up to `most` pairs of jobs at random, and keeps the order unless it is worse."""

    most: int = 2

    def solve(
        self, model: schedlab.Model, score: schedlab.Score, clock: schedlab.Clock, seed: int
    ) -> schedlab.Outcome:
        random, evaluate = np.random.default_rng(seed), schedlab.Evaluator(model, score)
        best = np.argsort(model.due_date)
        best_key = evaluate(best)
        while clock.tick():
            order = best.copy()
            for i, j in random.integers(len(order), size=(random.integers(1, self.most + 1), 2)):
                order[i], order[j] = order[j], order[i]
            if (key := evaluate(order)) <= best_key:
                best, best_key = order, key
                clock.record(key)
        return schedlab.Outcome([evaluate.schedule(best)])
