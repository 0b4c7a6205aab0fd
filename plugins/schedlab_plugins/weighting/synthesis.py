"""Job weights from a hierarchy: the sum over its leaves of the product of local priorities."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from schedlab import InputError, Instance, Parameters, Weights, plugin
from schedlab.extension.contracts import Criteria
from schedlab.extension.parameters import NonNegative, Seed
from schedlab_plugins.criteria.cmaes import Cmaes
from schedlab_plugins.weighting.customers import Customers, per_job
from schedlab_plugins.weighting.hierarchy import walk


@dataclass(frozen=True)
class Judged(Parameters):
    max_cr: NonNegative = 0.1


@dataclass(frozen=True)
class Ahp(Judged):
    """The analytic hierarchy process, with `method` for every matrix. A CR above `max_cr` is refused."""

    method: Literal["eigenvector", "column_mean", "geometric_mean"] = "eigenvector"

    def weigh(self, instance: Instance) -> Weights:
        return _synthesise(
            instance, plugin("criteria", self.method.replace("eigenvector", "ahp")), self.max_cr
        )


@dataclass(frozen=True)
class CmaesHierarchy(Judged):
    """The same hierarchy as `ahp`, with fuzzy max-min by CMA-ES for every matrix."""

    seed: Seed = 0

    def weigh(self, instance: Instance) -> Weights:
        return _synthesise(instance, Cmaes(seed=self.seed), self.max_cr)


def _synthesise(instance: Instance, method: Criteria, max_cr: float) -> Weights:
    tree = walk(instance, method, max_cr)
    weights = np.zeros(len(instance.mode.jobs))
    for leaf, (where, scores) in tree.rated.items():
        weights += tree.weights.get(leaf, 1.0) * per_job(instance, scores, where)
    if tree.columns:
        if "customers" not in instance.tables:
            name = tree.columns[0]
            raise InputError(
                f"The criterion '{name}' needs a table judgments_{name} or a column in a customers table."
            )
        customers = Customers(instance)
        values, more_is_better = customers.columns(tree.columns, list(tree.weights))
        for i, j in np.argwhere((values < 0) | ((values == 0) & ~more_is_better))[:1]:
            raise InputError(
                f"{customers.table.where}, row {customers.table.rows[i].number}, column {tree.columns[j]}: "
                f"{values[i, j]:g} can't be turned into a share. Use values above 0, or weighting=topsis."
            )
        values[:, ~more_is_better] **= -1
        values[:, ~values.any(axis=0)] = 1.0
        totals = values / values.sum(axis=0) @ [tree.weights[name] for name in tree.columns]
        weights += per_job(instance, dict(zip(customers.names, totals)), customers.table.where)
    return Weights(dict(zip(instance.mode.jobs, weights.tolist())), tree.leaves, tree.matrices)
