"""Where the criteria's weights come from: judgments, the config, the criteria table or the customers."""

import logging

import numpy as np

from schedlab import InputError, Judgments
from schedlab.extension import abilities
from schedlab.extension.contracts import Criteria, DecisionMatrix
from schedlab_plugins.criteria.fixed import Fixed
from schedlab_plugins.weighting.customers import Customers
from schedlab_plugins.weighting.hierarchy import Hierarchy, checked, has_judgments, prioritise, walk

log = logging.getLogger("schedlab")


def weigh_criteria(customers: Customers, method: Criteria, max_cr: float) -> Hierarchy:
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
        return _lone_criterion(customers)
    if judged:
        return walk(instance, method, max_cr)
    names = list(customers.directions)
    if isinstance(method, abilities.WeighsColumns):
        found = checked(method, method.prioritise_columns(decision_matrix(customers, names, [])), len(names))
    else:
        found = prioritise(method, Judgments("criteria", tuple(names), np.ones((len(names), len(names), 3))))
    return Hierarchy.flat(dict(zip(names, found.weights)))


def decision_matrix(customers: Customers, columns: list[str], others: list[str]) -> DecisionMatrix:
    values, more_is_better = customers.columns(columns, others)
    return DecisionMatrix(
        customers.table.where, tuple(customers.names), tuple(columns), values, more_is_better
    )


def _lone_criterion(customers: Customers) -> Hierarchy:
    """One criterion has nothing to be judged against. Several do."""
    if len(customers.directions) > 1:
        raise InputError(
            f"This weighting needs a judgments table, and {customers.instance.name} has none. "
            "Or give the criteria table a weight column, or use weighting=topsis with "
            "weighting/criteria=fixed, entropy or critic."
        )
    return Hierarchy.flat(dict.fromkeys(customers.directions, 1.0))
