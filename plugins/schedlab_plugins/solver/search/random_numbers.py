"""Random numbers (SplitMix64). The state is in the shop, so every thread has its own stream."""

import numpy as np

from schedlab.kernels.jit import inlined
from schedlab.kernels.shop import Shop


@inlined
def uniform(shop: Shop) -> float:
    """A number in [0, 1)."""
    shop.rules.random += np.uint64(0x9E3779B97F4A7C15)
    bits = shop.rules.random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inlined
def between(shop: Shop, low: int, high: int) -> int:
    """A whole number from `low` to `high`, both included."""
    return low + int(uniform(shop) * (high - low + 1))


@inlined
def acceptance_threshold(shop: Shop, temperature: float) -> float:
    """How much worse a move may be under Metropolis' rule. Drawn first, it lets an evaluation stop early."""
    return -temperature * np.log(1.0 - uniform(shop))


@inlined
def shuffle(shop: Shop, items: np.ndarray, low: int, high: int) -> None:
    """Shuffles `items[low:high]`."""
    for k in range(low, high - 1):
        other = between(shop, k, high - 1)
        items[k], items[other] = items[other], items[k]


@inlined
def up_to(shop: Shop, most: int) -> int:
    """From 1 to under twice `most`, log-uniformly, so that there are enough short moves."""
    digits = 1
    while most >> digits:
        digits += 1
    doublings = int(digits * uniform(shop))
    return between(shop, 1 << doublings, (2 << doublings) - 1)


@inlined
def signed_distance(shop: Shop, doublings: int) -> int:
    """From 1 to under 2 ** `doublings`, log-uniformly, and in either direction."""
    draw = uniform(shop) * 2 * doublings
    least = 1 << (int(draw) >> 1)
    distance = least + int((draw - int(draw)) * least)
    return distance if int(draw) & 1 else -distance


def exponential_table() -> np.ndarray:
    """Quantiles of the exponential distribution. Drawing one is quicker than a logarithm."""
    return -np.log(np.linspace(0, 1, 2049)[1::2])
