"""The random numbers that a solver gets: an independent stream for each seed and instance."""

import hashlib
from dataclasses import dataclass

from schedlab.model.instance import Instance

SEED_BITS = 30
"""Small enough for every library's generator, even after a plugin has added an offset."""


@dataclass(frozen=True)
class RandomStream:
    """Turns a run's `seed` into the seed that its solver is called with.

    If all instances shared one stream, a solver that is lucky on one would be lucky on all, and a test
    over instances would count that luck many times. Versions up to 1.1.0 did share it, so their stored
    runs are repeated with `per_instance` off.
    """

    seed: int
    per_instance: bool = True

    def solver_seed(self, instance: Instance) -> int:
        if not self.per_instance:
            return self.seed
        digest = hashlib.sha256(f"{self.seed} {instance.fingerprint}".encode()).digest()
        return int.from_bytes(digest[:4]) % 2**SEED_BITS
