"""The AHP hierarchy: reads the tree of pairwise comparisons from the goal down to its leaves.

The table `judgments` compares the top criteria, and `judgments_X` whatever lies under X: its sub-criteria, or
the jobs or customers themselves. A criterion without a table is a customer column.
"""

import copy
import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from schedlab import InputError, Instance, Judgments, Priorities, limits
from schedlab.errors import listing
from schedlab.extension.contracts import Criteria
from schedlab.extension.return_values import returned
from schedlab.tables.cells.grid import Grid
from schedlab.tables.names import Labels, key
from schedlab.tables.reading import side_tables
from schedlab_plugins.weighting.judgments import read_judgments, require_consistent

ROOT = ""
_priorities: dict[tuple[Any, ...], Priorities] = {}


@dataclass
class Hierarchy:
    """A leaf is in `columns` or in `rated`."""

    local: dict[str, dict[str, float]] = field(default_factory=dict)
    """For each node, the priorities of what lies directly under it. A node comes before those below it."""
    columns: list[str] = field(default_factory=list)
    rated: list[str] = field(default_factory=list)
    """The leaves whose own matrix compares the jobs or customers."""
    judgments: dict[str, Judgments] = field(default_factory=dict)
    matrices: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def flat(cls, weights: Mapping[str, float]) -> "Hierarchy":
        """Columns with these weights, and no judgments."""
        return cls({ROOT: {name: float(weight) for name, weight in weights.items()}}, list(weights))

    @property
    def weights(self) -> dict[str, float]:
        """The global weights of all criteria."""
        weights: dict[str, float] = {}
        for node, shares in self.local.items():
            if node not in self.rated:
                weights |= {label: weights.get(node, 1.0) * share for label, share in shares.items()}
        return weights

    @property
    def leaves(self) -> dict[str, float]:
        return {name: weight for name, weight in self.weights.items() if self._is_leaf(name)}

    @property
    def groups(self) -> dict[str, list[str]]:
        """The leaves under each criterion that has sub-criteria."""
        return {name: self._leaves_under(name) for name in self.weights if not self._is_leaf(name)}

    def _is_leaf(self, node: str) -> bool:
        return node in self.columns or node in self.rated

    def _leaves_under(self, node: str) -> list[str]:
        if self._is_leaf(node):
            return [node]
        return [leaf for child in self.local[node] for leaf in self._leaves_under(child)]


def has_judgments(instance: Instance) -> bool:
    return any(name.startswith("judgments") for name in instance.tables)


def read_tree(instance: Instance, method: Criteria, max_cr: float) -> Hierarchy:
    tables: dict[str, list[Grid]] = {}
    for name, grid in side_tables(instance).items():
        if name.startswith("judgments"):
            parent = name.removeprefix("judgments").partition("@")[0][1:]
            tables.setdefault(parent and key(parent), []).append(grid)
    if ROOT not in tables:
        raise InputError(f"This weighting needs a judgments table, and {instance.name} has none.")
    alternatives = Labels([*instance.mode.jobs, *instance.mode.columns.get("customer", ())])
    tree = Hierarchy()
    known: set[str] = set()

    def visit(node: str, depth: int) -> None:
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
        has_subtables = tables.keys() & map(key, local)
        if not has_subtables and any(alternatives.find(label) is not None for label in local):
            tree.rated.append(node)
        elif again := [label for label in local if key(label) in known]:
            raise InputError(f"{judgments.name}: {listing(again)} is already elsewhere in the hierarchy.")
        tree.local[node], tree.judgments[node] = local, judgments
        if node not in tree.rated:
            known.update(map(key, local))
            for label in local:
                visit(label, depth + 1)

    visit(ROOT, 1)
    if tables:
        unused = next(iter(tables.values()))[0].where
        raise InputError(
            f"{unused} is named after no criterion. The criteria are: {listing(tree.weights, 50)}."
        )
    return tree


def prioritise(method: Criteria, judgments: Judgments) -> Priorities:
    """The method's priorities, cached per matrix so that a sweep doesn't repeat a search."""
    cache_key = (type(method), repr(method), judgments.labels, judgments.values.tobytes())
    if cache_key not in _priorities or not dataclasses.is_dataclass(method):
        _priorities[cache_key] = validated(method, method.prioritise(judgments), len(judgments.labels))
    return copy.deepcopy(_priorities[cache_key])


def validated(method: object, found: Priorities, items: int) -> Priorities:
    weights = np.asarray(returned("criteria", method, found).weights, float)
    if weights.shape != (items,) or not (weights >= 0).all() or abs(weights.sum() - 1) > 1e-6:
        raise InputError(f"{type(method).__name__} must give one weight per item, and they must sum to 1.")
    return found
