"""The moves of `sa` under routes. They are those of one machine, on the list of all operations."""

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


@inlined
def propose_in_list(shop: RoutedShop, operations: OperationList, kind: int) -> None:
    """Writes one random move into the trial. A block is all of a job's operations."""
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
    elif shop.rules.optional and (operations.routes[job].is_rejected or uniform(shop) < 0.3):
        accept_or_reject(shop, operations, job)
    else:
        operations.trial[MACHINE, o] = any_eligible(shop, o)
