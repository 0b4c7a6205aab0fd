"""A shop's schedule as a graph: an arc leads from each operation to the next on its machine and in its route.

The operations are the first nodes. Each machine's chain of them runs from a head node to a tail node, and one
more node stands in where a route has no neighbour. So every operation has a neighbour of each kind.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.decoding import MACHINE, ORDER
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.layout import record_type, records
from schedlab.kernels.routes import RoutedShop
from schedlab.kernels.timing import at

LINK = record_type(
    [
        (name, "i4")
        for name in ("previous", "next", "machine", "position", "before", "after", "branches", "mark")
    ]
)
"""`previous` and `next` are a node's neighbours on its machine, and `before` and `after` in its route. If it
`branches`, it has more of those, which the shop lists.
"""
STATE = records("", "low high mark")


@dataclass(frozen=True)
class Graph(Bundle):
    """`order` is a topological order of the operations, in which each has its `position`.

    `relocate` widens the range from `state.low` to `state.high` over all the positions that it changes.
    """

    state: Any
    links: np.ndarray
    order: np.ndarray

    @classmethod
    def empty(cls, shop: RoutedShop) -> "Graph":
        n, m = len(shop.operations), len(shop.machines)
        links = np.zeros(n + 2 * m + 1, LINK)
        links["before"] = links["after"] = n + 2 * m
        for name, neighbours, first in (
            ("before", shop.predecessors, shop.first_predecessor),
            ("after", shop.successors, shop.first_successor),
        ):
            counts = np.diff(first)
            links[name][:n][counts > 0] = neighbours[first[:-1][counts > 0]]
            links["branches"][:n] |= counts > 1
        links["machine"][n:-1] = np.tile(np.arange(m), 2)
        links["position"][n:], links["position"][n + m : -1] = -1, n
        return cls(np.zeros(1, STATE)[0], links, np.zeros(n, np.int32))


@inner
def read_genome(shop: RoutedShop, graph: Graph, genome: np.ndarray) -> None:
    """The genome must respect the routes, and name each operation's machine."""
    links, n, m = graph.links, len(graph.order), len(shop.machines)
    for k in range(m):
        links[n + k].next, links[n + m + k].previous = n + m + k, n + k
    for position in range(n):
        o = graph.order[position] = genome[ORDER, position]
        links[o].position = position
        _link(links, o, links[n + m + genome[MACHINE, o]].previous)


@inner
def write_genome(graph: Graph, genome: np.ndarray) -> None:
    for k in range(len(graph.order)):
        genome[ORDER, k], genome[MACHINE, k] = graph.order[k], graph.links[k].machine


@inlined
def _link(links: np.ndarray, o: int, behind: int) -> None:
    link, following = links[at(o)], links[at(behind)].next
    link.previous, link.next, link.machine = behind, following, links[at(behind)].machine
    links[at(behind)].next = links[at(following)].previous = o


@inlined
def relink(links: np.ndarray, o: int, behind: int) -> None:
    """Puts an operation right behind another node, on that one's machine. It leaves the order as it is."""
    link = links[at(o)]
    links[at(link.previous)].next, links[at(link.next)].previous = link.next, link.previous
    _link(links, o, behind)


@inner
def relocate(shop: RoutedShop, graph: Graph, o: int, behind: int) -> bool:
    """Relinks an operation and repairs the order (Marchetti-Spaccamela et al. 1996).

    False if that is a cycle.
    """
    links, state = graph.links, graph.state
    relink(links, o, behind)
    own, following = links[at(o)].position, links[at(o)].next
    lowest, highest = links[at(behind)].position, links[at(following)].position
    state.low, state.high = min(state.low, own, highest), max(state.high, own, lowest)
    state.mark = state.mark % 2_000_000_000 + 1
    if lowest > own:
        _carry(shop, graph, own, lowest, 1)
        return links[at(behind)].mark != state.mark
    if highest < own:
        _carry(shop, graph, own, highest, -1)
        return links[at(following)].mark != state.mark
    return True


@inner
def _carry(shop: RoutedShop, graph: Graph, source: int, target: int, step: int) -> None:
    """Carries an operation past `target` in the order: forwards with its descendants, or back with its
    ancestors.
    """
    links, order, carried, mark = graph.links, graph.order, shop.stack, graph.state.mark
    neighbours = shop.predecessors if step > 0 else shop.successors
    first = shop.first_predecessor if step > 0 else shop.first_successor
    carried[0], count, free = order[at(source)], 1, source
    links[at(carried[0])].mark = mark
    for position in range(source + step, target + step, step):
        o = order[at(position)]
        link = links[at(o)]
        is_carried = links[at(link.previous if step > 0 else link.next)].mark == mark
        is_carried |= links[at(link.before if step > 0 else link.after)].mark == mark
        if link.branches:
            for each in range(first[at(o)], first[at(o + 1)]):
                is_carried |= links[at(neighbours[at(each)])].mark == mark
        if is_carried:
            link.mark, carried[at(count)], count = mark, o, count + 1
        else:
            order[at(free)], link.position, free = o, free, free + step
    for k in range(count):
        o = carried[at(k)]
        order[at(free)], links[at(o)].position, free = o, free, free + step
    shop.rules.work += abs(target - source)


@inner
def carry_past(shop: RoutedShop, graph: Graph, o: int, earlier: int) -> bool:
    """Puts an operation before another in the order alone. False if it has to wait for that one."""
    state, source, target = graph.state, graph.links[at(o)].position, graph.links[at(earlier)].position
    state.low, state.high, state.mark = min(state.low, target), max(state.high, source), state.mark + 1
    _carry(shop, graph, source, target, -1)
    return graph.links[at(earlier)].mark != state.mark
