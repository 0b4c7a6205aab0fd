"""Job weights by TOPSIS."""

from dataclasses import dataclass, field

import numpy as np

from schedlab import InputError, Instance, Judgments, Weights
from schedlab.extension import abilities
from schedlab.extension.contracts import Criteria
from schedlab_plugins.criteria.classic import Eigenvector
from schedlab_plugins.weighting.customers import Customers, per_job
from schedlab_plugins.weighting.hierarchy import Hierarchy, prioritise, walk
from schedlab_plugins.weighting.synthesis import Judged


@dataclass(frozen=True)
class Topsis(Judged):
    """A job's weight is its customer's closeness to the ideal. `weighting/criteria` weighs the criteria."""

    criteria: Criteria = field(default_factory=Eigenvector)

    def weigh(self, instance: Instance) -> Weights:
        customers = Customers(instance)
        if abilities.uses_judgments(self.criteria):
            tree = walk(instance, self.criteria, self.max_cr)
        else:
            names = list(customers.directions)
            blank = Judgments("criteria", tuple(names), np.ones((len(names), len(names), 3)))
            tree = Hierarchy(dict(zip(names, map(float, prioritise(self.criteria, blank).weights))), names)
        for where, _ in tree.rated.values():
            raise InputError(f"{where} rates jobs or customers, but TOPSIS needs columns. Use weighting=ahp.")
        values, more_is_better = customers.columns(tree.columns, list(tree.weights))
        scores = closeness(values, np.array([tree.weights[name] for name in tree.columns]), more_is_better)
        weights = per_job(instance, dict(zip(customers.names, scores)), customers.table.where)
        return Weights(dict(zip(instance.mode.jobs, weights.tolist())), tree.leaves, tree.matrices)


def closeness(values: np.ndarray, weights: np.ndarray, more_is_better: np.ndarray) -> np.ndarray:
    """d- / (d+ + d-) for each row, after vector normalisation; 0.5 where the rows don't differ."""
    norms = np.linalg.norm(values, axis=0)
    scaled = values / np.where(norms > 0, norms, 1.0) * np.where(more_is_better, weights, -weights)
    to_best, to_worst = (
        np.linalg.norm(scaled - row, axis=1) for row in (scaled.max(axis=0), scaled.min(axis=0))
    )
    return np.divide(
        to_worst, to_best + to_worst, out=np.full(len(values), 0.5), where=to_best + to_worst > 0
    )
