"""What a local search changes under routes: one list of all operations, and a machine for each.

A move changes a copy of the list, which is then evaluated in full.
"""

from dataclasses import dataclass

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.decoding import MACHINE, ORDER, SOONEST
from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import entry, inlined, inner
from schedlab.kernels.keys import difference
from schedlab.kernels.layout import records
from schedlab.kernels.route_evaluation import write_genome_to
from schedlab.kernels.routes import RoutedShop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.search.incumbent import Incumbent, copy, is_worth_keeping, keep
from schedlab_plugins.solver.search.plan import CURRENT, TRIAL
from schedlab_plugins.solver.search.random_numbers import between

PLACE = records("start", "position previous next critical held")
"""An operation in the current schedule: its `position` in the list, and the rest as in the shop's record of
it.
"""


@dataclass(frozen=True)
class OperationList(Bundle):
    """`current` lists the operations by their starts, or in a flow shop job by job, and then the rejected
    ones. Operations that share a resource keep the order in which it serves them.

    `routes` is a copy of the shop's, for the current schedule. `keys` has that schedule's key, and the
    `trial`'s.
    """

    current: np.ndarray
    trial: np.ndarray
    keys: np.ndarray
    places: np.ndarray
    routes: np.ndarray
    totals: np.ndarray
    spare: np.ndarray

    @classmethod
    def empty(cls, engine: Engine) -> "OperationList":
        shop, count = engine.shop, engine.model.operation_count
        current, trial = (np.zeros((2, count), np.int32) for _ in range(2))
        keys, totals = np.zeros((2, len(shop.floor))), np.zeros(len(engine.names))
        return cls(current, trial, keys, np.zeros(count, PLACE), shop.routes.copy(), totals, engine.spare)

    def load(self, engine: Engine, genome: np.ndarray, best: Incumbent) -> None:
        self.trial[:] = genome
        _evaluate(engine.shop, self, best)
        if not (
            engine.shop.state["permutation"] or engine.model.has_resources
        ):  # far quicker than the insertion sort that follows
            timed = engine.shop.timed[: engine.shop.state["placed"]]
            timed[:] = timed[np.argsort(engine.shop.operations["start_on_clock"][timed], kind="stable")]
        _accept(engine.shop, self)


@entry
def _evaluate(shop: RoutedShop, operations: OperationList, best: Incumbent) -> None:
    evaluate_trial(shop, operations, best)


@entry
def _accept(shop: RoutedShop, operations: OperationList) -> None:
    accept_trial(shop, operations)


@inlined
def begin_trial(operations: OperationList) -> None:
    write_genome_to(operations.trial, operations.current)


@inner
def evaluate_trial(shop: RoutedShop, operations: OperationList, best: Incumbent) -> float:
    """How much worse the trial is than the current schedule.

    The incumbent keeps it if it is the best so far.
    """
    key = operations.keys[TRIAL]
    shop.evaluate(shop, operations.trial, operations.totals, key, operations.spare)
    if is_worth_keeping(shop, best, key):
        keep(shop, best, key)
    return difference(key, operations.keys[CURRENT], shop.rules.guided != 0, True)


@inner
def accept_trial(shop: RoutedShop, operations: OperationList) -> None:
    """Makes the schedule that was evaluated last the current one."""
    order, machines, places = operations.current[ORDER], operations.current[MACHINE], operations.places
    copy(operations.keys[CURRENT], operations.keys[TRIAL])
    for count in range(shop.state.placed):
        o, position = shop.timed[count], count
        timed, place = shop.operations[at(o)], places[at(o)]
        place.start, place.critical, place.held = timed.start_on_clock, timed.critical, timed.held
        place.previous, place.next, machines[at(o)] = timed.previous, timed.next, timed.machine
        while (
            position > 0
            and not shop.state.permutation
            and places[at(order[at(position - 1)])].start > place.start
            and not places[at(order[at(position - 1)])].held & place.held
        ):
            order[at(position)], position = order[at(position - 1)], position - 1
        order[at(position)] = o
    rejected = len(shop.machines)
    for k in range(shop.lengths[rejected]):
        o = order[shop.state.placed + k] = shop.sequences[rejected, k]
        machines[o], places[o].previous, places[o].next, places[o].critical = rejected, -1, -1, -1
    for position in range(len(order)):
        places[at(order[position])].position = position
    for job in range(len(shop.routes)):
        operations.routes[job] = shop.routes[job]
    shop.rules.work += 2 * len(order)


@inner
def move_in_list(order: np.ndarray, source: int, target: int) -> None:
    """Moves the item at one position to another. Those in between close up."""
    item, step = order[source], 1 if target > source else -1
    for position in range(source, target, step):
        order[at(position)] = order[at(position + step)]
    order[target] = item


@inner
def move_job(shop: RoutedShop, operations: OperationList, job: int, target: int, stretch: float) -> None:
    """Moves a job's first operation to about `target`.

    The others follow at `stretch` times their old distance.
    """
    order, route, count, others = operations.trial[ORDER], shop.routes[job], 0, 0
    for position in range(len(order)):
        o = order[position]
        if route.first <= o < route.stop:
            shop.stack[count], count = o, count + 1
        else:
            order[others], others = o, others + 1
    first = operations.places[shop.stack[0]].position
    for position in range(len(order) - 1, -1, -1):
        if count == 0:
            break
        wanted = target + stretch * (operations.places[at(shop.stack[count - 1])].position - first)
        if others == 0 or max(wanted, target + count - 1) >= position:
            order[position], count = shop.stack[count - 1], count - 1
        else:
            order[position], others = order[others - 1], others - 1


@inner
def accept_or_reject(shop: RoutedShop, operations: OperationList, job: int) -> None:
    """Rejects a job, or else accepts it at a random place."""
    route, machines = operations.routes[job], operations.trial[MACHINE]
    if not route.is_rejected:
        machines[route.first] = len(shop.machines)
        return
    machines[route.first] = SOONEST
    stretch = 0 if shop.state.permutation else between(shop, 1, 2 * len(shop.machines))
    move_job(shop, operations, job, between(shop, 0, len(machines) - 1), float(stretch))


@inlined
def any_eligible(shop: RoutedShop, o: int) -> int:
    return shop.eligible[between(shop, shop.first_eligible[o], shop.first_eligible[o + 1] - 1)]
