"""A copy of a plan, to come back to."""

from dataclasses import dataclass

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import inner
from schedlab.kernels.shop import Shop
from schedlab_plugins.solver.search.incumbent import copy
from schedlab_plugins.solver.search.plan import CURRENT, Plan, copy_jobs, segment


@dataclass(frozen=True)
class Snapshot(Bundle):
    """`sequences[k, :lengths[k]]` are the jobs of machine k, and `key` is their value."""

    key: np.ndarray
    sequences: np.ndarray
    lengths: np.ndarray

    @classmethod
    def empty(cls, shop: Shop) -> "Snapshot":
        return cls(np.zeros(len(shop.floor)), np.zeros_like(shop.sequences), np.zeros_like(shop.lengths))


@inner
def save(plan: Plan, snapshot: Snapshot) -> None:
    copy(snapshot.key, plan.keys[CURRENT])
    for machine in range(len(plan.lengths)):
        whole = segment(machine, 1, plan.lengths[machine])
        snapshot.lengths[machine] = copy_jobs(plan, whole, snapshot.sequences[machine], 0)
