"""A seeded random job shop."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from schedlab import Instance, Model, Range, limits
from schedlab.extension.contracts import InputFiles
from schedlab.extension.parameters import Count, Positive, Share
from schedlab.model.routes import Routes
from schedlab_plugins.data.resources import WithResources

WEIGHTS, SHARES = (4, 2, 1), (0.2, 0.6, 0.2)


@dataclass(frozen=True)
class Shop(WithResources):
    """A job shop: each job visits `operations` machines (by default all) in a random order, for U[1, 99]
    each.

    Each other machine is an alternative with the chance `flexibility`, and takes up to half as long again.
    Jobs are released at a pace that loads the machines to `utilisation`; with null, all at 0. A job is due
    `due_factor` times its work after its release, and weighs 4, 2 or 1, as in Singer and Pinedo (1998).
    Its revenue is its weight times its work. With several `families`, changeovers take U[5, 40].
    `crew`, `operators` and `tools` add resources.
    """

    jobs: Count = 10
    machines: Count = 5
    operations: Count | None = None
    flexibility: Share = 0.0
    utilisation: Positive | None = None
    due_factor: Positive = 1.3
    families: Annotated[int, Range(1, 2000)] = 1

    def load(self, source: InputFiles | None) -> Instance:
        n, m, steps = self.jobs, self.machines, self.operations or self.machines
        limits.require_size(n, m, False, "data.jobs", n * steps)
        random = np.random.default_rng(self.seed)
        own = random.random((n, max(m, steps))).argsort(axis=1)[:, :steps].ravel() % m
        base = random.integers(1, 100, n * steps)
        times = (base[:, None] * random.uniform(1, 1.5, (n * steps, m))).round()
        times[random.random(times.shape) >= self.flexibility] = np.inf
        times[np.arange(n * steps), own] = base
        work = base.reshape(n, steps).sum(axis=1)
        span = work.sum() / m / self.utilisation if self.utilisation else 0.0
        release = np.sort(random.uniform(0, span, n)).round()
        values = {
            "processing_time": times,
            "release_date": release,
            "due_date": release + np.floor(self.due_factor * work),
            "weight": random.choice(WEIGHTS, n, p=SHARES),
        }
        values["revenue"] = values["weight"] * work
        families = [f"F{number + 1}" for number in range(self.families)]
        if self.families > 1:
            changeovers = random.integers(5, 41, (self.families + 1, self.families))
            values["changeover_time"] = changeovers * (1 - np.eye(self.families + 1, self.families, -1))
        model = Model(
            **values,
            routes=numbered_chains(n, steps),
            family=random.choice(families, n).repeat(steps) if self.families > 1 else (),
            families=families,
        )
        return Instance.crisp(self._with_resources(model), name=self._name(), given=frozenset(values))


def numbered_chains(jobs: int, steps: int) -> Routes:
    return Routes.chains([[str(step + 1) for step in range(steps)]] * jobs)
