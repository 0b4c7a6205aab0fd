"""Walks the tree of judgments from the goal down to its leaves.

The table `judgments` compares the top criteria, and `judgments_X` whatever lies under X: its
sub-criteria, or the jobs or customers themselves. A criterion without a table is a customer column.
"""

import copy
import dataclasses
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from schedlab import InputError, Instance, Judgments, Priorities, limits
from schedlab.errors import listing
from schedlab.extension.contracts import Criteria
from schedlab.tables.names import Labels, key
from schedlab.tables.table import Grid, side_tables
from schedlab_plugins.weighting.consistency import require_consistent
from schedlab_plugins.weighting.judgments import read_judgments

ROOT = ""
_priorities: dict[tuple[Any, ...], Priorities] = {}


@dataclass
class Hierarchy:
    """`weights` are the global weights of all criteria. A leaf is in `columns` or in `rated`."""

    weights: dict[str, float] = field(default_factory=dict)
    columns: list[str] = field(default_factory=list)
    rated: dict[str, tuple[str, dict[str, float]]] = field(default_factory=dict)
    """For a leaf with a matrix of its own: that table's name, and the jobs' or customers' priorities."""
    matrices: list[dict[str, Any]] = field(default_factory=list)

    @property
    def leaves(self) -> dict[str, float]:
        return {
            name: weight
            for name, weight in self.weights.items()
            if name in self.columns or name in self.rated
        }


def walk(instance: Instance, method: Criteria, max_cr: float) -> Hierarchy:
    tables: dict[str, list[Grid]] = {}
    for name, grid in side_tables(instance).items():
        if name.startswith("judgments"):
            parent = name.removeprefix("judgments").partition("@")[0][1:]
            tables.setdefault(parent and key(parent), []).append(grid)
    if ROOT not in tables:
        raise InputError(f"This weighting needs a judgments table, and {instance.name} has none.")
    alternatives = Labels([*instance.mode.jobs, *instance.mode.columns.get("customer", ())])
    tree = Hierarchy()

    def visit(node: str, weight: float, depth: int) -> None:
        grids = tables.pop(node and key(node), None)
        if grids is None:
            tree.columns.append(node)
            return
        if depth > limits.HIERARCHY_DEPTH:
            raise InputError(
                f"{grids[0].where}: the hierarchy is over the limit of {limits.HIERARCHY_DEPTH} levels."
            )
        judgments = read_judgments(grids)
        ratio = require_consistent(judgments, max_cr)
        found = prioritise(method, judgments)
        local = dict(zip(judgments.labels, map(float, found.weights)))
        entry = {"name": node or "goal", "priorities": local, "consistency_ratio": ratio}
        tree.matrices.append(entry | dict(found.details))
        if any(alternatives.find(label) is not None for label in local) and not tables.keys() & map(
            key, local
        ):
            tree.rated[node] = (judgments.name, local)
            return
        if again := [label for label in local if key(label) in map(key, tree.weights)]:
            raise InputError(f"{judgments.name}: {listing(again)} is already elsewhere in the hierarchy.")
        tree.weights |= {label: weight * share for label, share in local.items()}
        for label, share in local.items():
            visit(label, weight * share, depth + 1)

    visit(ROOT, 1.0, 1)
    if tables:
        stray = next(iter(tables.values()))[0].where
        raise InputError(
            f"{stray} is named after no criterion. The criteria are: {listing(tree.weights, 50)}."
        )
    return tree


def prioritise(method: Criteria, judgments: Judgments) -> Priorities:
    """Asks the method once per matrix and process, which spares a sweep repeated searches."""
    question = (type(method), repr(method), judgments.labels, judgments.values.tobytes())
    if question not in _priorities or not dataclasses.is_dataclass(method):
        found = method.prioritise(judgments)
        weights = np.asarray(found.weights, float)
        if (
            weights.shape != (len(judgments.labels),)
            or not (weights >= 0).all()
            or abs(weights.sum() - 1) > 1e-6
        ):
            raise InputError(
                f"{type(method).__name__} must give one weight per item, and they must sum to 1."
            )
        _priorities[question] = found
    return copy.deepcopy(_priorities[question])
