"""A very large neighbourhood for sequence-dependent setups: a new order for many successive jobs.

Moves of a few jobs are weak there, since a better order differs in many links at once. So a window of jobs
is cut out, and a beam search builds its order anew, steered by a Lagrangian relaxation.
"""

from collections.abc import Generator, Iterator
from typing import TypeVar

import numpy as np

from schedlab_plugins.solver.ils.large_steps.resequencing import beam
from schedlab_plugins.solver.ils.large_steps.resequencing.look_ahead import new_look_ahead
from schedlab_plugins.solver.ils.large_steps.resequencing.relaxation import adjust_multipliers, new_relaxation
from schedlab_plugins.solver.ils.large_steps.resequencing.shadow_prices import shadow_prices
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
WORK_PER_LINK, WORK_PER_NODE, WORK_PER_CALL = 0.03, 150, 2000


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
        the window are done again, each with its own relaxation.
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
        relaxed = new_relaxation(window, shadow_prices(window), random.uniform(*SOFTNESS))
        self.work += 50 * (part.size + 100) ** 2  # for all that NumPy does
        yield 1
        yield from self._in_iterations(adjust_multipliers(relaxed, window.starts, PASSES), WORK_PER_LINK)
        look_ahead = new_look_ahead(relaxed, window.starts)
        yield 1
        search = beam.search(shop, plan, window, relaxed, look_ahead, int(self.width), random)
        return (yield from self._in_iterations(search, WORK_PER_NODE))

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

    def _in_iterations(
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
