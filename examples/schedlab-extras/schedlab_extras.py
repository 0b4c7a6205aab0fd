"""Two plugins from outside schedlab.

pip install ./examples/schedlab-extras
schedlab run -m problem=squared_tardiness solver=insertion,ils budget.seconds=0.5
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from schedlab import Clock, Evaluator, Instance, Model, Objective, Outcome, Range, Schedule, Score


@dataclass(frozen=True)
class Insertion:
    """Moves a random job up to `reach` places, and keeps the order unless it is worse."""

    reach: Annotated[int, Range(1)] = 8

    def solve(self, model: Model, score: Score, clock: Clock, seed: int) -> Outcome:
        random, evaluate = np.random.default_rng(seed), Evaluator(model, score)
        best = np.argsort(model.due_date).tolist()
        best_key = evaluate(best)
        while clock.tick():
            order, place = best.copy(), random.integers(len(best))
            job = order.pop(place)
            order.insert(max(0, place + random.integers(-self.reach, self.reach + 1)), job)
            if (key := evaluate(order)) <= best_key:
                best, best_key = order, key
                clock.record(key)
        return Outcome([evaluate.schedule(best)])


def squared_tardiness(model: Model, schedule: Schedule) -> float:
    due = dict(zip(model.jobs, model.due_date.tolist()))
    return sum(max(0.0, operation.end - due[operation.job]) ** 2 for operation in schedule.operations)


@dataclass(frozen=True)
class SquaredTardiness:
    """Minimises Σ tardiness², which prefers several short delays to one long one."""

    def pose(self, instance: Instance) -> Instance:
        objective = Objective("squared_tardiness", squared_tardiness)
        return instance.changed(
            lambda model: {"custom_objectives": (objective,), "objectives": (objective.name,)}
        )
