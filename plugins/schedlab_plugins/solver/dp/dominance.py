"""Dominance rules: removes arcs on which two to four successive jobs are always cheaper in another order.

Ties are broken lexicographically by the jobs' ranks, so one optimal schedule always survives.
"""

import numpy as np

from schedlab.kernels.jit import entry, inlined, inner
from schedlab_plugins.solver.dp.costs import INFINITE
from schedlab_plugins.solver.dp.network import NO_NODE, Network, arcs_into
from schedlab_plugins.solver.dp.problem import IDLE, START, Problem, cheapest, job_cost

HAS_SUCCESSOR = 1
"""Marks an arc that at least one next job can follow without making a dominated sequence."""
IMPOSSIBLE = INFINITE // 8


@inlined
def _length(problem: Problem, group: int, job: int) -> int:
    if job == problem.curves.shape[1] + IDLE:
        return 1
    return problem.curves[np.uint64(group), np.uint64(job)].length


@inlined
def _cost(problem: Problem, group: int, job: int, end: int) -> int:
    if job == problem.curves.shape[1] + IDLE:
        return 0
    curve = problem.curves[np.uint64(group), np.uint64(job)]
    return job_cost(curve, end) if curve.first <= end <= curve.last else IMPOSSIBLE


@inlined
def _wins(problem: Problem, saving: int, challenger: int, leader: int) -> bool:
    """Whether an order that begins with `challenger` beats one that begins with `leader`."""
    return saving > 0 or (saving == 0 and problem.rank[challenger] < problem.rank[leader])


@inlined
def swap_is_better(problem: Problem, group: int, one: int, two: int, end: int, cost: int) -> bool:
    """Whether `two` should run before `one`, rather than after it until `end` at this cost for both."""
    first, second = _length(problem, group, one), _length(problem, group, two)
    if end - first - second < problem.traits.swaps_from:
        return False
    swapped = _cost(problem, group, two, end - first) + _cost(problem, group, one, end)
    return _wins(problem, cost - swapped, two, one)


@inner
def _least_of_three(problem: Problem, group: int, one: int, two: int, three: int, begin: int) -> int:
    """The cost of `one`, followed by the other two in their better order."""
    middle = begin + _length(problem, group, one)
    second, third = _length(problem, group, two), _length(problem, group, three)
    end = middle + second + third
    straight = _cost(problem, group, two, middle + second) + _cost(problem, group, three, end)
    swapped = _cost(problem, group, three, middle + third) + _cost(problem, group, two, end)
    return _cost(problem, group, one, middle) + min(straight, swapped)


@inner
def _three_dominated(problem: Problem, group: int, a: int, b: int, c: int, begin: int, cost: int) -> bool:
    if _wins(problem, cost - _least_of_three(problem, group, b, a, c, begin), b, a):
        return True
    return _wins(problem, cost - _least_of_three(problem, group, c, a, b, begin), c, a)


@inner
def _four_dominated(
    problem: Problem, group: int, a: int, b: int, c: int, d: int, begin: int, cost: int
) -> bool:
    """Tries each order that doesn't begin with `a`."""
    for _ in range(3):
        middle = begin + _length(problem, group, b)
        head = _cost(problem, group, b, middle)
        if head < IMPOSSIBLE:
            rest = min(
                _least_of_three(problem, group, a, c, d, middle),
                _least_of_three(problem, group, c, a, d, middle),
                _least_of_three(problem, group, d, a, c, middle),
            )
            if _wins(problem, cost - head - rest, b, a):
                return True
        b, c, d = c, d, b
    return False


@inlined
def _joins(problem: Problem, network: Network, tail: int, head: int) -> bool:
    """Whether both are jobs or idle time, with no gap between them, and may be reordered."""
    before, job = network.forward[np.uint64(tail)].job, network.forward[np.uint64(head)].job
    if max(before, job) >= problem.curves.shape[1] + START:
        return False
    node, time = network.nodes[np.uint64(head)], network.nodes[np.uint64(tail)].time
    if time + _length(problem, node.group, job) != node.time:
        return False
    return time - _length(problem, node.group, before) >= problem.traits.swaps_from


@inner
def _survives(
    problem: Problem, network: Network, multipliers: np.ndarray, second: int, third: int, last: int, most: int
) -> bool:
    """Whether these three nodes are undominated after some predecessor that costs at most `most`."""
    if not (_joins(problem, network, second, third) and _joins(problem, network, third, last)):
        return True
    jobs, group = problem.curves.shape[1], network.nodes[last].group
    b, c, d = network.forward[second].job, network.forward[third].job, network.forward[last].job
    begin = network.nodes[second].time - _length(problem, group, b)
    cost = network.nodes[second].cost + network.nodes[third].cost + network.nodes[last].cost
    if _three_dominated(problem, group, b, c, d, begin, cost):
        return False
    most -= network.nodes[second].cost - multipliers[b]
    for arc in arcs_into(network, second):
        first = network.tails[arc]
        a = network.forward[first].job
        if cheapest(network.forward[first], b) > most or (a < jobs and (a == c or a == d)):  # noqa: SIM109
            continue
        if not _joins(problem, network, first, second):
            return True
        earlier, more = begin - _length(problem, group, a), cost + network.nodes[first].cost
        if not _four_dominated(problem, group, a, b, c, d, earlier, more):
            return True
    return False


@entry
def mark(
    problem: Problem,
    network: Network,
    multipliers: np.ndarray,
    marks: np.ndarray,
    slack: int,
    first: int,
    stop: int,
) -> None:
    """Applies the rules from the last node to the first, and removes the arcs that they dominate."""
    jobs = problem.curves.shape[1]
    for last in range(stop - 1, max(first - 1, NO_NODE), -1):
        after = network.backward[last]
        is_sink = last == network.sinks[network.nodes[last].group]
        for arc in arcs_into(network, last):
            third = network.tails[arc]
            job = network.forward[third].job
            if third == NO_NODE or not (is_sink or marks[arc] & HAS_SUCCESSOR):
                network.tails[arc] = NO_NODE
                continue
            most = slack - cheapest(after, job) - network.nodes[third].cost + multipliers[job]
            has_predecessor = job == jobs + START
            for earlier in arcs_into(network, third):
                second = network.tails[earlier]
                before = network.forward[second]
                if has_predecessor and marks[earlier]:
                    continue
                if cheapest(before, job) > most or before.job == after.job < jobs:
                    continue
                if _survives(problem, network, multipliers, second, third, last, most):
                    has_predecessor, marks[earlier] = True, HAS_SUCCESSOR
            if not has_predecessor:
                network.tails[arc] = NO_NODE
