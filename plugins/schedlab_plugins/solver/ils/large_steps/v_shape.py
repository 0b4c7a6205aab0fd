"""First schedules for one machine with a common due date, by annealing which jobs are early.

Some optimum is V-shaped: the early jobs run in falling order of time / earliness rate, and the tardy
ones in rising order of time / tardiness rate (Biskup and Feldmann 2001).

    ████ ███ ██ █ | █ ██ ███ ████

So two jobs on the same side cost what the better of their two orders costs, and moving a job to the
other side is evaluated in constant time from a sum that each job keeps.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import entry, inlined
from schedlab.kernels.layout import records
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.ils.annealing.cooling import Cooling
from schedlab_plugins.solver.search.driver import WORK_PER_ITERATION
from schedlab_plugins.solver.search.local import LocalSearch
from schedlab_plugins.solver.search.random_numbers import acceptance_threshold, between, uniform

STATE = records("room imbalance nearest_time nearest_rate", "may_wait")
"""`room` is the time before the due date that the early jobs leave free. `imbalance` is the tardy jobs'
rates less the early ones'. The `nearest` are typical of the jobs that run around the due date."""
WORK_PER_MOVE = 4
MOVES_PER_JOB, GROWTH = 300, 1.5
"""In the first annealing, and how much longer each is than the last."""


@dataclass(frozen=True)
class Sides(Bundle):
    """`side` is -1 for an early job and 1 for a tardy one. `extra_if_tardy` is the difference in its cost."""

    state: Any
    time: np.ndarray
    early_rate: np.ndarray
    tardy_rate: np.ndarray
    side: np.ndarray
    extra_if_tardy: np.ndarray


def has_common_due_date(search: LocalSearch) -> bool:
    """Whether the model is one machine with nothing but earliness and tardiness around one date."""
    model, jobs, rules = search.engine.model, search.shop.jobs, search.shop.rules
    one_date = np.isfinite(jobs["due"][0]) and (jobs["due"] == jobs["due"][0]).all()
    others = [rules[name] for name in ("setups", "optional", "breaks", "fixed", "deadlines", "maxima")]
    others += [jobs[name].any() for name in ("end_rate", "tardy_cost", "deterioration")]
    others += [np.ptp(model.earliest_begin) > 0, len(model.machines) > 1, not search.plan.has_cost]
    return bool(one_date and jobs["early_rate"].any() and jobs["tardy_rate"].any() and not any(others))


class VShapes:
    def __init__(self, search: LocalSearch) -> None:
        self.engine = engine = search.engine
        jobs = engine.shop.jobs
        time = engine.model.processing_time[:, 0] + jobs["own_setup"]
        early, tardy = jobs["early_rate"].copy(), jobs["tardy_rate"].copy()
        self.early_ratio, self.tardy_ratio = time / (early + 1e-300), time / (tardy + 1e-300)
        nearest = np.argsort(np.minimum(self.early_ratio, self.tardy_ratio))[: 3 + len(time) // 20]
        state = np.zeros(1, STATE)[0]
        state["room"] = jobs["due"][0] - max(engine.shop.machines["free"][0], engine.model.earliest_begin[0])
        state["imbalance"], state["may_wait"] = tardy.sum(), engine.model.idle
        state["nearest_time"], state["nearest_rate"] = (
            time[nearest].mean() or time.mean() or 1.0,
            (early + tardy)[nearest].mean(),
        )
        # All jobs start tardy. Each then delays itself and those after it, and is delayed by those before.
        order, extra_if_tardy = np.argsort(self.tardy_ratio, kind="stable"), np.zeros(len(time))
        extra_if_tardy[order] = tardy[order] * time[order].cumsum() + time[order] * (
            tardy.sum() - tardy[order].cumsum()
        )
        self.sides = Sides(state, time, early, tardy, np.ones(len(time)), extra_if_tardy)
        self.moves, self.work = float(MOVES_PER_JOB * len(time)), 0.0
        self.cooling = Cooling(0.02, 1e-4, float((early + tardy).mean() * time.mean()) or 1.0)

    def build(self) -> Iterator[int]:
        moves, self.moves = self.moves, GROWTH * self.moves
        yield from self.cooling.epoch(moves, partial(self._batch, int(min(max(moves / 100, 500), 30_000))))
        self.work += WORK_PER_MOVE * moves

    def genome(self) -> np.ndarray:
        is_tardy = self.sides.side > 0
        return self.engine.genome(
            np.lexsort((np.where(is_tardy, self.tardy_ratio, -self.early_ratio), is_tardy)), 0
        )

    def _batch(self, moves: int, temperature: float, progress: float) -> tuple[int, int]:
        """Only the jobs that are least sure of their side take part."""
        sides = self.sides
        is_tight = not sides.state["may_wait"] or sides.state["room"] < sides.time.max()
        regret = -sides.side * (sides.extra_if_tardy - is_tight * sides.state["imbalance"] * sides.time)
        ranked, count = np.argsort(regret, kind="stable"), 20 + len(regret) // 20
        unsure = np.concatenate([ranked[sides.side[ranked] == side][:count] for side in (-1, 1)])
        return _change_sides(self.engine.shop, sides, unsure, temperature, moves)


@entry
def _change_sides(
    shop: Shop, sides: Sides, unsure: np.ndarray, temperature: float, moves: int
) -> tuple[int, int]:
    """Each move takes one job to the other side, or exchanges an early and a tardy one."""
    state, tried, uphill, work = sides.state, 0, 0, 0
    while tried < moves and work < WORK_PER_ITERATION:
        tried, work = tried + 1, work + 4
        one, other = (
            unsure[at(between(shop, 0, len(unsure) - 1))],
            unsure[at(between(shop, 0, len(unsure) - 1))],
        )
        both = sides.side[at(one)] != sides.side[at(other)] and uniform(shop) < 0.9
        delta, room, imbalance = _moved(sides, one, 0.0, state.room, state.imbalance)
        if both:
            delta, room, imbalance = _moved(
                sides, other, delta - _pair_cost(sides, one, other), room, imbalance
            )
        delta += _shift_cost(state, room, imbalance) - _shift_cost(state, state.room, state.imbalance)
        if delta < 12 * temperature and delta < acceptance_threshold(shop, temperature):
            _flip(sides, one)
            if both:
                _flip(sides, other)
            state.room, state.imbalance = room, imbalance
            uphill, work = uphill + (delta > 0), work + len(sides.time) // 4
    return tried, uphill


@inlined
def _moved(sides: Sides, job: int, delta: float, room: float, imbalance: float) -> tuple[float, float, float]:
    side, rates = sides.side[at(job)], sides.early_rate[at(job)] + sides.tardy_rate[at(job)]
    return (
        delta - side * sides.extra_if_tardy[at(job)],
        room - side * sides.time[at(job)],
        imbalance - side * rates,
    )


@inlined
def _pair_cost(sides: Sides, one: int, other: int) -> float:
    """What two jobs cost each other if both are early, plus what they do if both are tardy."""
    time, other_time = sides.time[at(one)], sides.time[at(other)]
    early = min(sides.early_rate[at(one)] * other_time, sides.early_rate[at(other)] * time)
    return early + min(sides.tardy_rate[at(one)] * other_time, sides.tardy_rate[at(other)] * time)


@inlined
def _flip(sides: Sides, job: int) -> None:
    side, own = sides.side[at(job)], sides.extra_if_tardy[at(job)]
    for other in range(len(sides.time)):
        sides.extra_if_tardy[at(other)] -= side * _pair_cost(sides, job, other)
    sides.side[at(job)], sides.extra_if_tardy[at(job)] = -side, own


@inlined
def _shift_cost(state: Any, room: float, imbalance: float) -> float:
    """About what it costs to start at time 0, and not so that the last early job ends on the due date."""
    if room >= 0 and state.may_wait:
        return -min(room, state.nearest_time) * max(imbalance, 0.0)
    crossed = max(-room, room - state.nearest_time, 0.0)  # the work that ends on the wrong side
    return -room * imbalance + state.nearest_rate * crossed * (1 + crossed / (2 * state.nearest_time))
