"""The moves of `sa` where jobs have routes.

A schedule is one list of all operations, with a machine for each. A move swaps two operations in that list,
shifts one or a whole job, or gives one another machine.
"""

from schedlab.kernels.decoding import MACHINE, ORDER
from schedlab.kernels.jit import inlined
from schedlab.kernels.routes import RoutedShop
from schedlab_plugins.solver.search.operation_list import (
    OperationList,
    accept_or_reject,
    any_eligible,
    begin_trial,
    move_in_list,
    move_job,
)
from schedlab_plugins.solver.search.random_numbers import between, uniform

SWAP, SHIFT, BLOCK, TRANSFER = range(4)
REJECTION_SHARE = 0.3
"""Of the transfers, where jobs are optional."""


@inlined
def propose_in_list(shop: RoutedShop, operations: OperationList, kind: int) -> None:
    """Makes one random move in `operations.trial`, a copy of the current schedule.

    Its distance is log-uniform, so most moves are short. A block is all of a job's operations.
    """
    begin_trial(operations)
    order, count = operations.trial[ORDER], len(shop.operations)
    position = between(shop, 0, count - 1)
    other = min(max(position + int(count ** uniform(shop)) * (2 * between(shop, 0, 1) - 1), 0), count - 1)
    o = order[position]
    job = shop.operations[o].job
    if kind == SWAP:
        order[position], order[other] = order[other], o
    elif kind == SHIFT:
        move_in_list(order, position, other)
    elif kind == BLOCK:
        move_job(shop, operations, job, other, 1.0)
    elif shop.rules.optional and (operations.routes[job].is_rejected or uniform(shop) < REJECTION_SHARE):
        accept_or_reject(shop, operations, job)
    else:
        operations.trial[MACHINE, o] = any_eligible(shop, o)
