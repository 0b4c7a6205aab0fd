"""The moves of a tabu search, each with an estimate of the longest path through the operations that it moves.

A block is a run of critical operations on one machine. Within it, the neighbourhood is N7 (Zhang et al.
2007), with the estimates of Balas and Vazacopoulos (1998). Moves to another machine are those of Mastrolilli
and Gambardella (2000).
"""

import numpy as np

from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.routes import RoutedShop
from schedlab.kernels.timing import at, larger
from schedlab_plugins.solver.ils.disjunctive.graph import Graph, relocate
from schedlab_plugins.solver.ils.tabu.paths import TABU_SLOTS, Walk, time_on
from schedlab_plugins.solver.search.random_numbers import uniform

REACH = 30
"""The most operations that one passes in a move within its block."""


@inner
def choose_move(shop: RoutedShop, graph: Graph, walk: Walk) -> bool:
    """The move with the least estimate that isn't tabu, or else a random one. False if there is no move."""
    state, path, links, nodes = walk.state, walk.path, graph.links, walk.nodes
    state.least_estimate, state.ties, state.is_tabu = np.inf, 0, True
    last = 0  # the path runs backwards, so a block's last operation has its lowest index
    while last < state.path_length:
        first = last
        while first + 1 < state.path_length and links[at(path[at(first)])].previous == path[at(first + 1)]:
            first += 1
        # A block that begins at 0 can gain only at its end, and the last one only at its beginning.
        can_begin_sooner = nodes[at(path[at(first)])].end > nodes[at(path[at(first)])].time
        for k in range(last, first if can_begin_sooner else last):
            if first - k <= REACH:
                _advance(shop, graph, walk, k, first)
                if first - k > 1:
                    _postpone(shop, graph, walk, first, k)
        for k in range(last + 1, min(first - can_begin_sooner, last + REACH) + 1 if last else 0):
            _postpone(shop, graph, walk, k, last)
            if k - last > 1:
                _advance(shop, graph, walk, last, k)
        last = first + 1
    for k in range(state.path_length if len(shop.eligible) > len(graph.order) else 0):
        _reassign(shop, graph, walk, path[at(k)])
    shop.rules.work += 20 * state.path_length
    return state.ties > 0


@inner
def _postpone(shop: RoutedShop, graph: Graph, walk: Walk, source: int, target: int) -> None:
    """The operation at one index of the path goes behind that at a lower one."""
    nodes, path, links = walk.nodes, walk.path, graph.links
    o, passed = path[at(source)], path[at(target)]
    for each in range(shop.first_successor[at(o)], shop.first_successor[at(o + 1)]):
        successor = shop.successors[at(each)]
        least_tail = nodes[at(passed)].tail + nodes[at(successor)].time - walk.state.shortest / 2
        if successor == passed or nodes[at(successor)].tail >= least_tail:
            return  # a path may lead from the successor to the one that is passed
    end, estimate, is_tabu = nodes[at(links[at(o)].previous)].end, 0.0, False
    for k in range(source - 1, target - 1, -1):
        node = nodes[at(path[at(k)])]
        end = larger(end, node.arrival) + node.time
        estimate = larger(estimate, end + node.route_tail)
        is_tabu |= _is_tabu(walk, path[at(k)], o)
    node = nodes[at(o)]
    tail = larger(node.route_tail, nodes[at(links[at(passed)].next)].tail) + node.time
    estimate = larger(estimate, larger(end, node.arrival) + tail)
    _offer(shop, walk, o, passed, estimate, is_tabu)


@inner
def _advance(shop: RoutedShop, graph: Graph, walk: Walk, source: int, target: int) -> None:
    """The operation at one index of the path goes before that at a higher one."""
    nodes, path, links = walk.nodes, walk.path, graph.links
    o, passed = path[at(source)], path[at(target)]
    for each in range(shop.first_predecessor[at(o)], shop.first_predecessor[at(o + 1)]):
        other = shop.predecessors[at(each)]
        least_end = nodes[at(passed)].end + nodes[at(other)].time - walk.state.shortest / 2
        if other == passed or nodes[at(other)].end >= least_end:
            return  # a path may lead from the one that is passed to the predecessor
    behind, node = links[at(passed)].previous, nodes[at(o)]
    end = larger(nodes[at(behind)].end, node.arrival) + node.time
    estimate, is_tabu = end + node.route_tail, False
    for k in range(target, source, -1):
        node = nodes[at(path[at(k)])]
        end = larger(end, node.arrival) + node.time
        estimate = larger(estimate, end + node.route_tail)
        is_tabu |= _is_tabu(walk, o, path[at(k)])
    _offer(shop, walk, o, behind, larger(estimate, end + nodes[at(links[at(o)].next)].tail), is_tabu)


@inner
def _reassign(shop: RoutedShop, graph: Graph, walk: Walk, o: int) -> None:
    """On each other machine, the best place behind all its ancestors and before all its descendants."""
    nodes, links, n = walk.nodes, graph.links, len(graph.order)
    arrival, tail = nodes[at(o)].arrival, nodes[at(o)].route_tail
    left_behind = nodes[at(links[at(o)].previous)].end + nodes[at(links[at(o)].next)].tail
    for option in range(shop.first_eligible[at(o)], shop.first_eligible[at(o + 1)]):
        machine = shop.eligible[at(option)]
        time, behind = time_on(shop, walk, o, machine), n + machine
        is_tabu = _is_tabu(walk, o, behind)
        least = arrival + time + tail
        stays_tabu = is_tabu and least >= walk.state.best and walk.state.ties > 0
        if machine == links[at(o)].machine or least > walk.state.least_estimate or stays_tabu:
            continue
        following = links[at(behind)].next
        while following < n and nodes[at(following)].end <= arrival and nodes[at(following)].tail > tail:
            behind, following = following, links[at(following)].next
        while True:
            through = larger(arrival, nodes[at(behind)].end) + time + larger(tail, nodes[at(following)].tail)
            _offer(shop, walk, o, behind, larger(through, left_behind), is_tabu)
            if following >= n or nodes[at(following)].tail <= tail:
                break
            behind, following = following, links[at(following)].next
        shop.rules.work += n // len(shop.machines)


@inlined
def _offer(shop: RoutedShop, walk: Walk, o: int, behind: int, estimate: float, is_tabu: bool) -> None:
    """A tabu move counts as any other if it promises a new best (aspiration)."""
    state = walk.state
    if is_tabu and estimate > state.best - state.shortest:
        if not state.is_tabu:
            return
    elif estimate > state.least_estimate:
        return
    elif estimate < state.least_estimate:
        state.least_estimate, state.ties, state.is_tabu = estimate, 0, False
    state.ties += 1
    if state.ties == 1 or uniform(shop) * state.ties < 1:
        state.operation, state.behind = o, behind


@inlined
def _slot(first: int, second: int) -> int:
    return (first * 40503 + second) & (TABU_SLOTS - 1)


@inlined
def _is_tabu(walk: Walk, first: int, second: int) -> bool:
    """Whether one operation may not go before another, or not to the machine of a head node."""
    return walk.tabu_until[at(_slot(first, second))] > walk.state.iteration


@inner
def make_move(shop: RoutedShop, graph: Graph, walk: Walk) -> None:
    """Makes the chosen move, and forbids for a while what it undoes."""
    state, links = walk.state, graph.links
    o, behind = state.operation, state.behind
    until = state.iteration + int(state.tenure + state.spread * uniform(shop))
    if links[behind].machine != links[o].machine:
        walk.tabu_until[_slot(o, len(graph.order) + links[o].machine)] = until
        walk.nodes[o].time = time_on(shop, walk, o, links[behind].machine)
    elif links[behind].position > links[o].position:
        passed = behind
        while passed != o:
            walk.tabu_until[_slot(o, passed)], passed = until, links[passed].previous
    else:
        passed = links[behind].next
        while passed != o:
            walk.tabu_until[_slot(passed, o)], passed = until, links[passed].next
    graph.state.low, graph.state.high = len(graph.order), 0
    relocate(shop, graph, o, behind)
