"""The annealing loop."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab import Model, Score
from schedlab.kernels import layout
from schedlab.kernels.bundle import Bundle
from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import entry, inlined, merged
from schedlab.kernels.keys import can_stop
from schedlab.kernels.routes import RoutedShop
from schedlab.kernels.shop import Shop, records
from schedlab_plugins.solver.sa.routes import BLOCK, SWAP, TRANSFER, propose_in_list
from schedlab_plugins.solver.search.driver import WORK_PER_ITERATION
from schedlab_plugins.solver.search.incumbent import Incumbent
from schedlab_plugins.solver.search.local import LocalSearch, update_incumbent
from schedlab_plugins.solver.search.moves import add_move, apply_move, best_move, move_at
from schedlab_plugins.solver.search.operation_list import OperationList, accept_trial, evaluate_trial
from schedlab_plugins.solver.search.plan import CURRENT, NONE, Plan, pool, position_at, segment
from schedlab_plugins.solver.search.random_numbers import acceptance_threshold, between, uniform

MOVES_PER_ITERATION = 200
SAMPLES = 100
FROZEN = 3e-3
"""Of the first temperature."""
STATE = records(
    "temperature hottest cooling equilibrium log_rises epoch_sum level_sum",
    "epoch_moves tried accepted level_accepted samples rises reheat measured",
)


@dataclass(frozen=True)
class CoolingSchedule(Bundle):
    state: Any
    kinds: np.ndarray


class Annealing(LocalSearch):
    def __init__(self, settings: Any, model: Model, score: Score, seed: np.random.SeedSequence) -> None:
        super().__init__(Engine(model, score), score, seed)
        self.starts_at_random = settings.start == "random"
        state = np.zeros(1, STATE)[0]
        state["temperature"] = state["hottest"] = settings.temperature or 0.0
        state["cooling"], state["equilibrium"] = settings.cooling, settings.equilibrium or 0.0
        state["epoch_moves"], state["reheat"] = (
            settings.epoch_moves or 5 * model.operation_count,
            settings.reheat,
        )
        state["measured"] = settings.temperature is None
        kinds = [("swap", "shift", "block", "transfer").index(name) for name in settings.moves]
        if len(model.machines) == 1 and not model.optional:
            kinds = [kind for kind in kinds if kind != TRANSFER] or kinds
        # Most of the choices are between machines when there are many.
        kinds += [TRANSFER] * 2 * (TRANSFER in kinds)
        self.schedule = CoolingSchedule(state, np.array(kinds))

    def iterations(self) -> Iterator[int]:
        if self.starts_at_random:
            self.load(self.random_genome())
            yield 1
        else:
            yield from self.start()
        while True:
            if self.engine.model.routes:
                yield _anneal_shop(self.shop, self.operations, self.schedule, self.best, self.most)
            else:
                yield _anneal(self.shop, self.plan, self.schedule, self.best, self.most)


@entry
def _anneal(shop: Shop, plan: Plan, schedule: CoolingSchedule, best: Incumbent, most: int) -> int:
    state = schedule.state
    for done in range(1, most + 1):
        shop.rules.work = 0
        for _ in range(MOVES_PER_ITERATION):
            _propose(shop, plan, schedule.kinds[between(shop, 0, len(schedule.kinds) - 1)])
            measuring = state.temperature == 0
            limit = np.inf if measuring else acceptance_threshold(shop, state.temperature)
            chosen, delta = best_move(shop, plan, limit)
            accepted = chosen != NONE
            if accepted and (delta <= 0 or not measuring):
                first, second = move_at(plan, chosen)
                apply_move(shop, plan, first, second)
                update_incumbent(shop, plan, best)
            if measuring:
                _sample(state, delta if accepted else 0.0)
            else:
                _cool(shop, state, accepted, plan.keys[CURRENT, layout.FIRST_LEVEL])
            if shop.rules.work > WORK_PER_ITERATION:
                break
        if can_stop(shop, best.key):
            return done
    return most


@entry
def _anneal_shop(
    shop: RoutedShop, operations: OperationList, schedule: CoolingSchedule, best: Incumbent, most: int
) -> int:
    """The same under routes, where each move is evaluated in full."""
    state = schedule.state
    for done in range(1, most + 1):
        shop.rules.work = 0
        for _ in range(MOVES_PER_ITERATION):
            propose_in_list(shop, operations, schedule.kinds[between(shop, 0, len(schedule.kinds) - 1)])
            delta = evaluate_trial(shop, operations, best)
            accepted = delta <= 0 or delta < acceptance_threshold(shop, state.temperature)
            if accepted:
                accept_trial(shop, operations)
            if state.temperature == 0:
                _sample(state, delta)
            else:
                _cool(shop, state, accepted, operations.keys[CURRENT, layout.FIRST_LEVEL])
            if shop.rules.work > WORK_PER_ITERATION:
                break
        if can_stop(shop, best.key):
            return done
    return most


@inlined
def _sample(state: Any, delta: float) -> None:
    """Sets the first temperature from the geometric mean of some rises, which outliers hardly move."""
    state.samples += 1
    if delta > 1e-12:
        state.log_rises += np.log(delta)
        state.rises += 1
    if state.samples >= SAMPLES and state.rises:
        state.temperature = state.hottest = 0.4 * np.exp(state.log_rises / state.rises)
        state.samples = state.rises = 0
        state.log_rises = 0.0


@inlined
def _cool(shop: Shop, state: Any, accepted: bool, cost: float) -> None:
    state.tried += 1
    state.accepted += accepted
    state.epoch_sum += cost * accepted
    if state.equilibrium:
        if state.accepted < state.epoch_moves and state.tried < 100 * state.epoch_moves:
            return
        earlier, count = state.level_sum / max(state.level_accepted, 1), state.accepted
        steady = count == 0 or abs(state.epoch_sum / count - earlier) <= state.equilibrium * abs(earlier)
        state.level_sum += state.epoch_sum
        state.level_accepted += count
    elif state.tried < state.epoch_moves:
        return
    else:
        steady = True
    state.tried = state.accepted = 0
    state.epoch_sum = 0.0
    if steady:
        state.temperature = max(state.temperature * state.cooling, 1e-300)
        state.level_sum, state.level_accepted = 0.0, 0
        if state.reheat and state.temperature < FROZEN * state.hottest:
            state.temperature = 0.0 if state.measured else state.hottest
            state.epoch_moves += state.epoch_moves // 2
            # Every other round ignores the surrogate `Score.guide`, in case no schedule satisfies it.
            shop.rules.guided = shop.terms[0].level == layout.GUIDE and not shop.rules.guided


@merged
def _propose(shop: Shop, plan: Plan, kind: int) -> None:
    """Lists one random move, or none if the draw doesn't fit."""
    job = between(shop, 0, len(shop.jobs) - 1)
    machine, position = plan.places[job].machine, plan.places[job].position
    length = plan.lengths[machine]
    if kind == TRANSFER:
        other = between(shop, 0, pool(plan) - 1 + shop.rules.optional)
        target = between(shop, 1, plan.lengths[other] + 1)
        if machine < pool(plan) and other < pool(plan):
            near = position_at(plan, other, plan.slots[machine, position].clock) + between(shop, -2, 2)
            target = min(max(near, 1), plan.lengths[other] + 1)
        if other != machine:
            taken = between(shop, 0, 1) if target <= plan.lengths[other] else 0
            add_move(plan, segment(machine, position, 1), segment(other, target, taken))
    elif machine < pool(plan) and length > 1:
        # The distance is uniform in its logarithm, so long machines still get enough short moves.
        other = position + int(length ** uniform(shop)) * (2 * between(shop, 0, 1) - 1)
        low, high = min(position, other), max(position, other)
        if low < 1 or high > length:
            return
        if kind == SWAP:
            add_move(plan, segment(machine, low, 1), segment(machine, high, 1))
        else:
            size = between(shop, 1, high - low) if kind == BLOCK else 1 if position == low else high - low
            add_move(plan, segment(machine, low, size), segment(machine, high + 1, 0))
