"""What TOPSIS and the methods of pymcdm share: a job weighs what its customer scores."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from schedlab import InputError
from schedlab.extension.contracts import Criteria, DecisionMatrix
from schedlab_plugins.criteria.classic import Eigenvector
from schedlab_plugins.weighting.criteria_weights import decision_matrix
from schedlab_plugins.weighting.customers import Customers
from schedlab_plugins.weighting.hierarchy import Hierarchy
from schedlab_plugins.weighting.judged import Formula, Judged, owners


@dataclass(frozen=True)
class Scored(Judged):
    criteria: Criteria = field(default_factory=Eigenvector)

    def scores(self, matrix: DecisionMatrix, weights: np.ndarray) -> np.ndarray:
        """Each customer's score, which is never negative."""
        raise NotImplementedError

    def is_linear(self, matrix: DecisionMatrix) -> bool:
        """Whether the scores are linear in the criteria's weights."""
        return False

    def priority_method(self) -> Criteria:
        return self.criteria

    def formula(self, customers: Customers, tree: Hierarchy) -> Formula:
        for leaf in tree.rated:
            raise InputError(
                f"{tree.judgments[leaf].name} rates jobs or customers, but this weighting needs columns. "
                "Use weighting=ahp."
            )
        matrix = decision_matrix(customers, tree.columns, list(tree.weights))
        places = owners(customers.instance, matrix.customers, matrix.where)

        def job_weights(leaves: Mapping[str, float], _: Hierarchy) -> np.ndarray:
            return self.scores(matrix, np.array([leaves[name] for name in matrix.criteria]))[places]

        return Formula(job_weights, self.is_linear(matrix))
