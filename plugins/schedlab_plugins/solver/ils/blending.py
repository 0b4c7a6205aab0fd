"""A search over sequences for goals whose best idle times can't be found by timing one weighted sum.

The kernels time a sequence best for a weighted sum. Under another goal, such as the largest deviation,
the best timing often lies between those of two weighted sums. Any blend of feasible timings is
feasible, and no worse than the blend of their objectives. So each sequence is timed under several
weights here, and judged by the best blend.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from schedlab import CheckError, Schedule, Score, check
from schedlab.kernels import layout
from schedlab.kernels.decoding import MACHINE, ORDER
from schedlab.kernels.engine import Engine, public_key
from schedlab.kernels.jit import entry, inner
from schedlab.kernels.keys import compute_key, difference
from schedlab.kernels.shop import Shop, set_rates
from schedlab.model.score_properties import timing_is_exact
from schedlab_plugins.solver.search.incumbent import copy

WEIGHTINGS = 12
PATIENCE = 3
"""A descent ends after this many batches of neighbours without a gain."""
MOST_JOBS = 100
FINALISTS = 3
"""How many of the best sequences are retimed exactly after the search."""


def needs_blending(engine: Engine, score: Score) -> bool:
    model, first = engine.model, replace(score, levels=score.levels[:1])
    applies = not (
        model.routes
        or model.has_breaks
        or engine.shop.rules["callback"]
        or engine.shop.rules["near_baseline"]
    )
    return applies and len(model.jobs) <= MOST_JOBS and not timing_is_exact(model, first)


class Blending:
    def __init__(self, engine: Engine, score: Score, random: np.random.Generator) -> None:
        self.score, self.random = score, random
        self.engines = [Engine(engine.model, score) for _ in range(WEIGHTINGS)]
        slopes = score.slopes()
        # From no waiting at all to earliness alone, with the other objectives' weights randomly scaled.
        for each, factor in zip(self.engines, [0.0, *np.geomspace(0.03, 30, WEIGHTINGS - 2), 1e4]):
            scaled = {
                name: slope * np.exp(random.normal() * (len(slopes) > 2)) for name, slope in slopes.items()
            }
            set_rates(each.shop, scaled | {"weighted_earliness": factor * slopes["weighted_earliness"]})
        self.known: dict[bytes, tuple[tuple[float, ...], np.ndarray]] = {}
        """The key and the shares of the best blend, by genome."""

    def descend(self, genome: np.ndarray) -> Iterator[int]:
        """An iteration for each batch of random neighbours."""
        size, without_gain = max(4, min(40, 400 // genome.shape[1])), 0
        current = self._best_of([self._canonical(genome)])
        while without_gain < PATIENCE:
            start = self._genome(current)
            found = self._best_of([start, *(self._neighbour(start) for _ in range(size))])
            current, without_gain = found, without_gain + 1 if found == current else 0
            yield 1
        if len(self.known) > 20_000:
            self.known = {name: self.known[name] for name in self._ranked()[:FINALISTS]}

    def schedules(self) -> list[Schedule]:
        found, model = [], self.engines[0].model
        for name in self._ranked()[: FINALISTS if len(model.jobs) <= 30 else 1]:
            times = np.zeros((len(model.jobs), 2))
            for engine, share in zip(self.engines, self.known[name][1]):
                engine.evaluate(self._genome(name)[None])
                times += share * engine.times()
            schedule = self.engines[0].timed({}, times)
            try:
                values = check(model, schedule)
            except CheckError:  # it misses a deadline
                continue
            found.append(replace(schedule, objectives={name: values[name] for name in model.objectives}))
        return found

    def _ranked(self) -> list[bytes]:
        return sorted(self.known, key=lambda name: self.known[name][0])

    def _best_of(self, genomes: list[np.ndarray]) -> bytes:
        if new := {each.tobytes(): each for each in genomes if each.tobytes() not in self.known}:
            batch, shop = np.array(list(new.values())), self.engines[0].shop
            totals = np.stack([engine.evaluate(batch)[0] for engine in self.engines], axis=1)
            shares, keys = np.zeros(totals.shape[:2]), np.zeros((len(new), len(shop.floor)))
            _best_blends(
                shop, totals, shares, keys, np.zeros((2, totals.shape[2])), np.zeros((2, keys.shape[1]))
            )
            self.known |= {
                name: (public_key(key.round(10)), row) for name, key, row in zip(new, keys, shares)
            }
        return min((each.tobytes() for each in genomes), key=lambda name: self.known[name][0])

    def _genome(self, name: bytes) -> np.ndarray:
        return np.frombuffer(name, np.int32).reshape(2, -1)

    def _canonical(self, genome: np.ndarray) -> np.ndarray:
        """One genome for each schedule: machine by machine, and the rejected jobs by number."""
        order, machines = genome[ORDER], genome[MACHINE]
        is_rejected = machines[order] == len(self.engines[0].model.machines)
        return np.array([order[np.lexsort((is_rejected * order, machines[order]))], machines], np.int32)

    def _neighbour(self, genome: np.ndarray) -> np.ndarray:
        """A job is shifted or swapped, and may go to another machine."""
        model, order, machines = self.engines[0].model, genome[ORDER].tolist(), genome[MACHINE].copy()
        place, distance, swaps, target = self.random.random(4)
        one = int(place * len(order))
        # The distance is log-uniform, in either direction.
        other = (one + int(np.copysign(len(order) ** abs(2 * distance - 1), distance - 0.5))) % len(order)
        job, machine = order[one], int(target * (len(model.machines) + model.optional))
        if swaps < 0.4:
            order[one], order[other] = order[other], job
        else:
            order.insert(other, order.pop(one))
        if not model.is_fixed[job] and (
            machine == len(model.machines) or model.processing_time[job, machine] < np.inf
        ):
            machines[job] = machine
        return self._canonical(np.array([order, machines]))


@entry
def _best_blends(
    shop: Shop,
    totals: np.ndarray,
    shares: np.ndarray,
    keys: np.ndarray,
    blend: np.ndarray,
    trials: np.ndarray,
) -> None:
    """For each sequence, the best blend of two timings, which then moves towards each of the others."""
    timings, mixed = totals.shape[1], blend[1]
    for row in range(len(totals)):
        keys[row, layout.OVERRUN] = np.inf
        for first in range(timings):
            is_repeat = (
                first > 0 and totals[row, first, layout.EARLINESS] == totals[row, first - 1, layout.EARLINESS]
            )
            for second in range(first + 1, first + 1 if is_repeat else timings):
                share = _best_share(shop, totals[row, first], totals[row, second], blend[0], trials)
                if difference(trials[0], keys[row], False, False) < 0 or keys[row, layout.OVERRUN] == np.inf:
                    copy(keys[row], trials[0])
                    copy(mixed, blend[0])
                    for k in range(timings):
                        shares[row, k] = 1 - share if k == first else share if k == second else 0.0
        for other in range(timings):
            share = _best_share(shop, mixed, totals[row, other], blend[0], trials)
            if difference(trials[0], keys[row], False, False) < 0:
                copy(keys[row], trials[0])
                copy(mixed, blend[0])
                for k in range(timings):
                    shares[row, k] = (1 - share) * shares[row, k] + (share if k == other else 0.0)


@inner
def _best_share(
    shop: Shop, first: np.ndarray, second: np.ndarray, blend: np.ndarray, trials: np.ndarray
) -> float:
    """The second timing's share in the best blend, by bisection. Leaves that blend's key in `trials[0]`."""
    low, high = 0.0, 0.0 if first[layout.EARLINESS] == second[layout.EARLINESS] else 1.0
    while high - low > 1e-3:
        middle = (low + high) / 2
        _blend_key(shop, first, second, middle - 1e-4, blend, trials[0])
        _blend_key(shop, first, second, middle + 1e-4, blend, trials[1])
        if difference(trials[1], trials[0], shop.rules.guided != 0, False) < 0:
            low = middle
        else:
            high = middle
    share = high if high == 1 else low
    _blend_key(shop, first, second, share, blend, trials[0])
    return share


@inner
def _blend_key(
    shop: Shop, first: np.ndarray, second: np.ndarray, share: float, blend: np.ndarray, key: np.ndarray
) -> None:
    for k in range(len(blend)):
        blend[k] = first[k] + share * (second[k] - first[k])
    compute_key(shop, blend, key)
