"""Runs compiled searches in short slices, between which Python looks at the clock."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from schedlab import Clock, Outcome, Schedule
from schedlab.kernels.engine import Engine, public_key
from schedlab.kernels.jit import entry
from schedlab.kernels.keys import can_stop
from schedlab.kernels.shop import Shop
from schedlab.model.score import better
from schedlab_plugins.solver.search.incumbent import Incumbent

WORK_PER_ITERATION = 300_000
"""About a millisecond. Longer work carries on in the next iteration, so that any budget can be kept."""


@entry
def _can_stop(shop: Shop, key: np.ndarray) -> bool:
    return can_stop(shop, key)


class Search:
    """One thread's search. Its course depends on the seed alone, never on how it is sliced."""

    def __init__(self, engine: Engine, seed: np.random.SeedSequence) -> None:
        self.engine = engine
        self.shop = self.engine.shop
        self.random = np.random.default_rng(seed)
        self.shop.rules["random"] = self.random.integers(2**63)
        self.best = Incumbent.empty(self.shop)

    def step(self, most: int) -> int:
        """Does from one to `most` iterations and says how many. It returns early once it can stop."""
        raise NotImplementedError

    def details(self) -> Mapping[str, object]:
        return {}

    def schedules(self) -> list[Schedule | None]:
        """The best schedule, and others that are as good."""
        return [self.engine.schedule(genome) for genome in self.best.genomes[: self.best.state["count"]]]

    @property
    def can_stop(self) -> bool:
        """Whether there is no reason to go on."""
        return _can_stop(self.shop, self.best.key)

    def advance(self, iterations: int) -> int:
        done = self.step(iterations)
        while done < iterations and not self.can_stop:
            done += self.step(iterations - done)
        self.engine.raise_failure()
        return done


def drive(
    begin: Callable[[np.random.SeedSequence], Search], clock: Clock, seed: int, threads: int = 1
) -> Outcome:
    """Advances one search per thread in step with the others, and gives the best of them."""
    searches = [begin(stream) for stream in np.random.SeedSequence(seed).spawn(threads)]
    for search in searches:
        search.shop.rules["target"] = clock.target
    size = 1
    with ThreadPoolExecutor(threads) as workers:
        while True:
            size = int(min(size, clock.max_iterations - clock.iterations))
            began = clock.seconds
            others = [workers.submit(search.advance, size) for search in searches[1:]]
            done = [searches[0].advance(size), *(other.result() for other in others)]
            leader = _leader(searches, done)
            clock.iterations += done[leader]
            clock.record(public_key(searches[leader].best.key))
            if clock.expired or searches[leader].can_stop:
                break
            # Early slices are short, so that the curve resolves quick improvements.
            wanted = min(max(0.05 * began, 3e-4), 0.01 * threads, clock.seconds_left / 2 + 1e-3)
            size = max(1, min(2 * size, int(size * wanted / (clock.seconds - began + 1e-9))))
    found = [schedule for schedule in searches[leader].schedules() if schedule is not None]
    return Outcome(found, details=searches[leader].details())


def _leader(searches: list[Search], done: list[int]) -> int:
    """The search that could stop first, as it would have under any slicing; otherwise the best."""
    if finished := [index for index, search in enumerate(searches) if search.can_stop]:
        return min(finished, key=done.__getitem__)
    leader = 0
    for index in range(1, len(searches)):
        if better(public_key(searches[index].best.key), public_key(searches[leader].best.key)):
            leader = index
    return leader
