"""The base classes of the weightings with criteria, such as AHP and TOPSIS.

The criteria are weighted first, a formula turns their weights into job weights, and `floor` is applied.
"""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from schedlab import InputError, Instance, Judgments, Weights
from schedlab.errors import listing
from schedlab.extension import abilities
from schedlab.extension.contracts import Criteria, DecisionMatrix, WeightModel
from schedlab.extension.parameters import NonNegative
from schedlab_plugins.criteria.classic import Eigenvector
from schedlab_plugins.criteria.fixed import Fixed
from schedlab_plugins.weighting.customers import Customers, job_rows
from schedlab_plugins.weighting.hierarchy import Hierarchy, has_judgments, prioritise, read_tree, validated
from schedlab_plugins.weighting.plain import Floored
from schedlab_plugins.weighting.sampling import sampled_hierarchy

log = logging.getLogger("schedlab")


class Formula(NamedTuple):
    job_weights: Callable[[Mapping[str, float], Hierarchy], np.ndarray]
    """Takes the leaf criteria's weights, and the hierarchy for its priorities of jobs or customers."""
    linear: bool


@dataclass(frozen=True)
class Multicriteria(Floored):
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


@dataclass(frozen=True)
class CustomerScoring(Multicriteria):
    """A job's weight is its customer's score in the decision matrix."""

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
        places = job_rows(customers.instance, matrix.customers, matrix.where)

        def job_weights(leaves: Mapping[str, float], _: Hierarchy) -> np.ndarray:
            return self.scores(matrix, np.array([leaves[name] for name in matrix.criteria]))[places]

        return Formula(job_weights, self.is_linear(matrix))


def weigh_criteria(customers: Customers, method: Criteria, max_cr: float) -> Hierarchy:
    """From pairwise judgments, the config, the criteria table's weights or the customers' values."""
    instance = customers.instance
    stated = customers.stated_weights
    judged = abilities.uses_judgments(method) and not isinstance(method, abilities.WeighsColumns)
    if stated and (method == Fixed() or (judged and not has_judgments(instance))):
        return Hierarchy.flat(stated)
    if stated:
        log.warning(
            f"{instance.tables['criteria'].where}: its weights are not used, since "
            f"{'the judgments count' if judged else 'weighting/criteria gives others'}. "
            "To use them, choose weighting=topsis or mcdm with weighting/criteria=fixed."
        )
    if judged and not has_judgments(instance) and "criteria" in instance.tables:
        return _single_criterion(customers)
    if judged:
        return read_tree(instance, method, max_cr)
    names = list(customers.directions)
    if isinstance(method, abilities.WeighsColumns):
        found = validated(
            method, method.prioritise_columns(decision_matrix(customers, names, [])), len(names)
        )
    else:
        found = prioritise(method, Judgments("criteria", tuple(names), np.ones((len(names), len(names), 3))))
    return Hierarchy.flat(dict(zip(names, found.weights)))


def decision_matrix(customers: Customers, columns: list[str], others: list[str]) -> DecisionMatrix:
    values, more_is_better = customers.columns(columns, others)
    return DecisionMatrix(
        customers.table.where, tuple(customers.names), tuple(columns), values, more_is_better
    )


def _single_criterion(customers: Customers) -> Hierarchy:
    """Without judgments, only a single criterion can be weighted."""
    if len(customers.directions) > 1:
        raise InputError(
            f"This weighting needs a judgments table, and {customers.instance.name} has none. "
            "Or give the criteria table a weight column, or use weighting=topsis with "
            "weighting/criteria=fixed, entropy or critic."
        )
    return Hierarchy.flat(dict.fromkeys(customers.directions, 1.0))


def warn_of_zeros(jobs: Sequence[str], weights: np.ndarray) -> None:
    if weightless := [job for job, weight in zip(jobs, weights) if weight <= 1e-9 * weights.max()]:
        log.warning(
            f"The weighting gives the weight 0 to job {listing(weightless)}, which can then be late at no "
            "cost. weighting.floor=0.1 gives every job at least a tenth of the largest weight."
        )
