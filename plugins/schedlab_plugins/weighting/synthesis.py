"""Job weights from a hierarchy: the sum over its leaves of the product of local priorities."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from schedlab import InputError, plugin
from schedlab.extension.contracts import Criteria
from schedlab.extension.parameters import Seed
from schedlab_plugins.criteria.cmaes import Cmaes
from schedlab_plugins.weighting.customers import Customers, job_rows
from schedlab_plugins.weighting.hierarchy import Hierarchy
from schedlab_plugins.weighting.multicriteria import Formula, Multicriteria, decision_matrix


@dataclass(frozen=True)
class Synthesis(Multicriteria):
    def formula(self, customers: Customers, tree: Hierarchy) -> Formula:
        instance = customers.instance
        matrices = {leaf: tree.judgments[leaf] for leaf in tree.rated}
        places = {leaf: job_rows(instance, each.labels, each.name) for leaf, each in matrices.items()}
        shares = _column_shares(customers, tree)

        def job_weights(leaves: Mapping[str, float], priorities: Hierarchy) -> np.ndarray:
            weights = shares @ np.array([leaves[name] for name in tree.columns])
            for leaf, place in places.items():
                # A lone matrix of the jobs is a leaf, but no criterion.
                weights += leaves.get(leaf, 1.0) * np.array(list(priorities.local[leaf].values()))[place]
            return weights

        return Formula(job_weights, linear=True)


@dataclass(frozen=True)
class Ahp(Synthesis):
    """The analytic hierarchy process, with `method` for every matrix. A CR above `max_cr` is refused."""

    method: Literal["eigenvector", "column_mean", "geometric_mean"] = "eigenvector"

    def priority_method(self) -> Criteria:
        return plugin("criteria", self.method.replace("eigenvector", "ahp"))


@dataclass(frozen=True)
class CmaesHierarchy(Synthesis):
    """The same hierarchy as `ahp`, with fuzzy max-min by CMA-ES for every matrix."""

    seed: Seed = 0

    def priority_method(self) -> Criteria:
        return Cmaes(seed=self.seed)


def _column_shares(customers: Customers, tree: Hierarchy) -> np.ndarray:
    """For each job, its customer's share of each column; for `min`, of the column's reciprocals."""
    instance = customers.instance
    if not tree.columns:
        return np.zeros((len(instance.mode.jobs), 0))
    if "customers" not in instance.tables:
        name = tree.columns[0]
        raise InputError(
            f"The criterion '{name}' needs a table judgments_{name} or a column in a customers table."
        )
    matrix = decision_matrix(customers, tree.columns, list(tree.weights))
    values, costs = matrix.values.copy(), ~matrix.more_is_better
    for i, j in np.argwhere((values < 0) | ((values == 0) & costs))[:1]:
        raise InputError(
            f"{matrix.where}, row {customers.table.rows[i].number}, column {tree.columns[j]}: "
            f"{values[i, j]:g} can't be turned into a share. Use values above 0, or weighting=topsis."
        )
    values[:, costs] **= -1
    values[:, ~values.any(axis=0)] = 1.0
    return (values / values.sum(axis=0))[job_rows(instance, matrix.customers, matrix.where)]
