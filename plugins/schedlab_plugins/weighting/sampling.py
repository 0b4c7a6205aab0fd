"""Random perturbations of the pairwise judgments, for the sensitivity analysis."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from schedlab import Judgments
from schedlab.extension.contracts import Criteria
from schedlab_plugins.criteria.cmaes import Cmaes
from schedlab_plugins.criteria.maxmin_lp import MaxMinLp
from schedlab_plugins.weighting.hierarchy import Hierarchy

TOP_OF_SCALE = 9


def sampled_hierarchy(tree: Hierarchy, method: Criteria, random: np.random.Generator) -> Hierarchy:
    """The same tree, with the priorities of one draw of every matrix. No draw is refused as inconsistent."""
    if isinstance(method, Cmaes):
        method = MaxMinLp()  # the weights that CMA-ES converges to, without its search
    local = {}
    with _without_warnings():
        for node, judgments in tree.judgments.items():
            weights = method.prioritise(sampled_judgments(judgments, random)).weights
            local[node] = dict(zip(judgments.labels, map(float, weights)))
    return replace(tree, local=local)


def sampled_judgments(judgments: Judgments, random: np.random.Generator) -> Judgments:
    """Draws a fuzzy judgment from its triangle, and moves a crisp one by at most a step of Saaty's scale."""
    values = np.ones_like(judgments.values)
    for i, j in zip(*np.triu_indices(len(judgments.labels), 1)):
        low, mode, high = judgments.values[i, j]
        if high > low * (1 + 1e-9):
            # In logarithms, so that it doesn't matter in which direction the pair was written down.
            drawn = float(np.exp(random.triangular(*np.log([low, mode, high]))))
        else:
            drawn = _stepped(mode, int(random.integers(-1, 2)))
        values[i, j], values[j, i] = drawn, 1 / drawn
    return replace(judgments, values=values)


def _stepped(judgment: float, steps: int) -> float:
    """Along the scale 1/9, ..., 1/2, 1, 2, ..., 9, on which 1 has the place 0."""
    place = (judgment - 1 if judgment >= 1 else 1 - 1 / judgment) + steps
    size = min(1 + abs(place), TOP_OF_SCALE)
    return size if place >= 0 else 1 / size


@contextmanager
def _without_warnings() -> Iterator[None]:
    """Warnings about a draw would read as warnings about the user's own judgments."""
    log, thread = logging.getLogger("schedlab"), threading.get_ident()

    def from_elsewhere(record: logging.LogRecord) -> bool:
        return record.thread != thread

    log.addFilter(from_elsewhere)
    try:
        yield
    finally:
        log.removeFilter(from_elsewhere)
