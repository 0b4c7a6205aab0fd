"""The best schedule that a search has met, with others that are as good."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.keys import difference
from schedlab.kernels.shop import Shop, records

ALTERNATIVES = 10
STATE = records("", "count", ("hashes", "u8", ALTERNATIVES + 1))


@dataclass(frozen=True)
class Incumbent(Bundle):
    """The first `state.count` of the `genomes` all have the value `key`. `state.hashes` tells them apart."""

    state: Any
    key: np.ndarray
    genomes: np.ndarray

    @classmethod
    def empty(cls, shop: Shop) -> "Incumbent":
        """Ties are kept only with optional jobs, where they are a choice of whose orders to take."""
        room = 1 + ALTERNATIVES * shop.rules["optional"]
        genomes = np.zeros((room, 2, len(shop.jobs)), np.int32)
        return cls(np.zeros(1, STATE)[0], np.full(len(shop.floor), np.inf), genomes)


@inlined
def copy(target: np.ndarray, source: np.ndarray) -> None:
    for k in range(len(target)):
        target[k] = source[k]


@inlined
def is_worth_keeping(shop: Shop, best: Incumbent, key: np.ndarray) -> bool:
    """Whether `keep` might want a schedule with this key."""
    if best.state.count == 0:
        return True
    worse = difference(key, best.key, False, shop.rules.near_baseline != 0)
    return worse < 0 or (worse == 0 and best.state.count < len(best.genomes))


@inner
def keep(shop: Shop, best: Incumbent, key: np.ndarray) -> None:
    """Keeps the schedule in `shop.sequences`, unless it is there already. Ask `is_worth_keeping` first."""
    state = best.state
    if state.count == 0 or difference(key, best.key, False, shop.rules.near_baseline != 0) < 0:
        state.count = 0
        copy(best.key, key)
    shop.write_genome(shop, best.genomes[state.count])
    digest = np.uint64(0)
    for machine in range(len(shop.machines) if len(best.genomes) > 1 else 0):
        for k in range(shop.lengths[machine]):
            place = 1 + shop.sequences[machine, k] + machine * len(shop.jobs)
            digest = digest * np.uint64(0x100000001B3) + np.uint64(place)
    for k in range(state.count):
        if state.hashes[k] == digest:
            return
    state.hashes[state.count] = digest
    state.count += 1
