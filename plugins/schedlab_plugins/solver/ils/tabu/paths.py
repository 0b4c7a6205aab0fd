"""The longest paths through the disjunctive graph: heads, tails, and a critical path."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.layout import records
from schedlab.kernels.routes import RoutedShop
from schedlab.kernels.timing import at, larger
from schedlab_plugins.solver.ils.disjunctive.graph import Graph
from schedlab_plugins.solver.search.random_numbers import uniform

NODE = records("time release lag end tail arrival route_tail")
"""`tail` is the longest path from an operation's start to the makespan. `arrival` is when its route lets it
start, and `route_tail` the longest path from its end along its route.
"""
STATE = records(
    "makespan best shortest least_estimate tenure spread",
    "iteration last_gain patience path_length operation behind ties is_tabu",
)
"""`best` is the least makespan of this walk.

`operation` and `behind` are the best move so far in this step.
"""
TABU_SLOTS = 1 << 16


@dataclass(frozen=True)
class Walk(Bundle):
    """One tabu search. `tabu_until` is a hash table of the iterations up to which arcs are forbidden."""

    state: Any
    nodes: np.ndarray
    path: np.ndarray
    last_operations: np.ndarray
    tabu_until: np.ndarray
    best_genome: np.ndarray

    @classmethod
    def empty(cls, shop: RoutedShop, graph: Graph, mean_time: float) -> "Walk":
        n, m = len(graph.order), len(shop.machines)
        nodes, state = np.zeros(len(graph.links), NODE), np.zeros(1, STATE)[0]
        nodes["release"][:n], nodes["lag"][:n] = shop.options["release"][:, 0], shop.operations["lag"]
        nodes["end"][n : n + m] = shop.machines["free"]
        last = np.flatnonzero(np.diff(shop.first_successor) == 0)
        nodes["lag"][last], state["shortest"] = 0.0, 1e-6 * mean_time
        path, tabu_until = np.zeros(n, np.int32), np.zeros(TABU_SLOTS, np.int32)
        return cls(state, nodes, path, last, tabu_until, np.zeros((2, n), np.int32))


@inlined
def time_on(shop: RoutedShop, walk: Walk, o: int, machine: int) -> float:
    """Never quite 0, so that heads and tails alone can show that a move makes no cycle."""
    return max(shop.options[at(o), at(machine)].time, walk.state.shortest)


@inlined
def update_paths(shop: RoutedShop, graph: Graph, walk: Walk) -> None:
    """The heads from position `graph.state.low` on, the tails up to `high`, and the makespan."""
    links, order, nodes = graph.links, graph.order, walk.nodes
    for position in range(graph.state.low, len(order)):
        o = order[at(position)]
        link, node = links[at(o)], nodes[at(o)]
        arrival = larger(node.release, nodes[at(link.before)].end + nodes[at(link.before)].lag)
        if link.branches:
            for each in range(shop.first_predecessor[at(o)], shop.first_predecessor[at(o + 1)]):
                other = nodes[at(shop.predecessors[at(each)])]
                arrival = larger(arrival, other.end + other.lag)
        node.arrival, node.end = arrival, larger(arrival, nodes[at(link.previous)].end) + node.time
    for position in range(graph.state.high, -1, -1):
        o = order[at(position)]
        link, node = links[at(o)], nodes[at(o)]
        tail = nodes[at(link.after)].tail
        if link.branches:
            for each in range(shop.first_successor[at(o)], shop.first_successor[at(o + 1)]):
                tail = larger(tail, nodes[at(shop.successors[at(each)])].tail)
        node.route_tail = tail = tail + node.lag
        node.tail = larger(tail, nodes[at(link.next)].tail) + node.time
    makespan = 0.0
    for o in walk.last_operations:
        makespan = larger(makespan, nodes[at(o)].end)
    walk.state.makespan = makespan
    shop.rules.work += (len(order) - graph.state.low + graph.state.high) // 2


@inner
def find_critical_path(shop: RoutedShop, graph: Graph, walk: Walk) -> None:
    """A random one, from its end backwards."""
    links, nodes, n = graph.links, walk.nodes, len(graph.order)
    o, ties, length = n, 0, 0
    for last in walk.last_operations:
        if nodes[at(last)].end == walk.state.makespan:
            ties += 1
            o = last if ties == 1 or uniform(shop) * ties < 1 else o
    while o < n:
        walk.path[at(length)], length = o, length + 1
        link, arrival = links[at(o)], nodes[at(o)].arrival
        free = nodes[at(link.previous)].end
        if free > arrival or (free == arrival and uniform(shop) < 0.5):
            o = link.previous
            continue
        first, stop, o = shop.first_predecessor[at(o)], shop.first_predecessor[at(o + 1)], n
        for each in range(first, stop):
            other = shop.predecessors[at(each)]
            o = other if nodes[at(other)].end + nodes[at(other)].lag == arrival else o
    walk.state.path_length = length
