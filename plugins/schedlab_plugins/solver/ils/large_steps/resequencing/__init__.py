"""Puts a long stretch of one machine's jobs in a new order, where each pair of jobs has its own setup.

Moves of a few jobs are weak there: a better order differs in many links at once. So a window is cut
out (`window`), its time and its jobs get prices (`time_prices`, `paths`), and a beam search (`beam`)
builds its order anew, mindful of the jobs that it leaves for later (`debts`).
"""

from collections.abc import Generator, Iterator
from typing import TypeVar

import numpy as np

from schedlab_plugins.solver.ils.large_steps.resequencing import beam
from schedlab_plugins.solver.ils.large_steps.resequencing.debts import debts_of
from schedlab_plugins.solver.ils.large_steps.resequencing.paths import balance, new_paths
from schedlab_plugins.solver.ils.large_steps.resequencing.time_prices import time_prices
from schedlab_plugins.solver.ils.large_steps.resequencing.window import cut_out
from schedlab_plugins.solver.search.delta.additive import AdditivePlan
from schedlab_plugins.solver.search.driver import WORK_PER_ITERATION
from schedlab_plugins.solver.search.local import LocalSearch
from schedlab_plugins.solver.search.plan import Segment

Outcome = TypeVar("Outcome")
FEWEST_JOBS = 30
"""Per machine."""
SMALLEST, LARGEST = 60, 500
"""The sizes of windows, as far as a machine has so many jobs. The first is as large as can be."""
SHORTER = 0.6
"""Each end that is done again is this share of the last."""
FIRST_WIDTH, GROWTH, WIDEST = 200, 1.7, 20_000
"""The beam grows by this factor once windows have covered as many jobs as there are."""
PASSES = 15
SOFTNESS = 0.17, 0.35
"""It is drawn from this range, so that a window that is done twice may turn out differently."""
WORK_PER_LINK, WORK_PER_START, WORK_PER_CALL = 0.03, 150, 2000


def suits_resequencing(search: LocalSearch) -> bool:
    engine, plan = search.engine, search.plan
    model, jobs, rules = engine.model, engine.shop.jobs, engine.shop.rules
    has_matrix = model.setup_time is not None and rules["setups"]
    others = rules["optional"], rules["fixed"], jobs["early_rate"].any(), jobs["deterioration"].any()
    is_long = len(jobs) >= FEWEST_JOBS * len(model.machines)
    return bool(isinstance(plan, AdditivePlan) and has_matrix and is_long and not any(others))


class Resequencing:
    def __init__(self, search: LocalSearch) -> None:
        self.search, self.plan, self.random = search, search.plan, search.random
        self.width, self.work = float(FIRST_WIDTH), 0.0

    def build(self) -> Iterator[int]:
        """Gives one window of the plan a new order.

        A beam is weakest at its end, where few jobs are left to choose from. So ever shorter ends of
        the window are done again, with prices of their own.
        """
        part = self._choose()
        self.width = min(self.width * GROWTH ** (part.size / len(self.plan.places)), WIDEST)
        self._put(part, (yield from self._order(part)))
        while (size := int(SHORTER * part.size)) >= FEWEST_JOBS:
            part = Segment(part.machine, part.start + part.size - size, size)
            cost, old = (
                self.plan.state["cost"],
                self.plan.slots["job"][part.machine, part.start :][:size].copy(),
            )
            self._put(part, (yield from self._order(part)))
            if self.plan.state["cost"] > cost:
                self._put(part, old)

    def genome(self) -> np.ndarray:
        return self.search.current_genome()

    def _order(self, part: Segment) -> Generator[int, None, np.ndarray]:
        shop, plan, random = self.search.shop, self.plan, self.random
        window = cut_out(shop, plan, part)
        yield 1
        paths = new_paths(window, time_prices(window), random.uniform(*SOFTNESS))
        self.work += 50 * (part.size + 100) ** 2  # for all that NumPy does
        yield 1
        yield from self._paced(balance(paths, window.starts, PASSES), WORK_PER_LINK)
        debts = debts_of(paths, window.starts)
        yield 1
        search = beam.search(shop, plan, window, paths, debts, int(self.width), random)
        return (yield from self._paced(search, WORK_PER_START))

    def _put(self, part: Segment, jobs: np.ndarray) -> None:
        sequences = np.ascontiguousarray(self.plan.slots["job"][:, 1:-1], np.int32)
        sequences[part.machine, part.start - 1 :][: part.size] = jobs
        self.search.load_sequences(sequences, self.plan.lengths.copy())

    def _choose(self) -> Segment:
        lengths = self.plan.lengths[:-1] * (self.plan.lengths[:-1] >= FEWEST_JOBS)
        machine = int(self.random.choice(len(lengths), p=lengths / lengths.sum()))
        length = int(lengths[machine])
        drawn = SMALLEST * (2 * LARGEST / SMALLEST) ** self.random.random() if self.work else LARGEST
        size = min(length, LARGEST, int(drawn))
        # A window may be drawn partly outside, so that the two ends get their share.
        start = self.random.integers(-size // 3, length - size + size // 3 + 1)
        return Segment(machine, 1 + int(np.clip(start, 0, length - size)), size)

    def _paced(
        self, steps: Generator[int, None, Outcome], work_per_unit: float
    ) -> Generator[int, None, Outcome]:
        """Runs the steps, with an iteration for about a millisecond of their work."""
        due = self.work + WORK_PER_ITERATION
        while True:
            try:
                self.work += work_per_unit * next(steps) + WORK_PER_CALL
            except StopIteration as finished:
                return finished.value
            if self.work >= due:
                due = self.work + WORK_PER_ITERATION
                yield 1
