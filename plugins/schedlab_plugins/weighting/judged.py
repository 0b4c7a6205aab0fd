"""What the weightings with criteria share: criteria weights, then a formula, then the floor."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedlab import Instance, Weights
from schedlab.extension.contracts import Criteria, WeightModel
from schedlab.extension.parameters import NonNegative
from schedlab_plugins.weighting.criteria_weights import weigh_criteria
from schedlab_plugins.weighting.customers import Customers, per_job
from schedlab_plugins.weighting.floor import Floored, warn_of_zeros
from schedlab_plugins.weighting.hierarchy import Hierarchy
from schedlab_plugins.weighting.sampling import sampled_hierarchy


class Formula(NamedTuple):
    job_weights: Callable[[Mapping[str, float], Hierarchy], np.ndarray]
    """From the leaves' weights, and from the tree's priorities of jobs or customers."""
    linear: bool


@dataclass(frozen=True)
class Judged(Floored):
    max_cr: NonNegative = 0.1

    def priority_method(self) -> Criteria:
        raise NotImplementedError

    def formula(self, customers: Customers, tree: Hierarchy) -> Formula:
        raise NotImplementedError

    def weigh(self, instance: Instance) -> Weights:
        tree, formula = self._read(instance)
        weights = self.floored(formula.job_weights(tree.leaves, tree))
        warn_of_zeros(instance.mode.jobs, weights)
        return Weights(dict(zip(instance.mode.jobs, weights.tolist())), tree.leaves, tree.matrices)

    def weight_model(self, instance: Instance) -> WeightModel:
        tree, formula = self._read(instance)

        def job_weights(criteria: Mapping[str, float]) -> np.ndarray:
            return self.floored(formula.job_weights(criteria, tree))

        def sample(random: np.random.Generator) -> np.ndarray:
            drawn = sampled_hierarchy(tree, self.priority_method(), random)
            return self.floored(formula.job_weights(drawn.leaves, drawn))

        linear = formula.linear and not self.floor
        return WeightModel(tree.leaves, job_weights, linear, tree.groups, sample if tree.judgments else None)

    def _read(self, instance: Instance) -> tuple[Hierarchy, Formula]:
        customers = Customers(instance)
        tree = weigh_criteria(customers, self.priority_method(), self.max_cr)
        return tree, self.formula(customers, tree)


def owners(instance: Instance, names: tuple[str, ...], where: str) -> np.ndarray:
    """For each job, the place among `names` of the job itself or of its customer."""
    return per_job(instance, {name: k for k, name in enumerate(names)}, where).astype(int)
