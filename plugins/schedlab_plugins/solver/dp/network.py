"""The network of all later stages: a node is a job that ends at a time, and an arc joins two neighbours.

    (t - length of j, i) ──▶ (t, j) ──▶ (t + length of k, k)          with i, j and k all different

Nodes are in an order in which every arc leads forward. Sublimation may make several copies of a node.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import entry, inlined, inner
from schedlab.kernels.shop import records
from schedlab_plugins.solver.dp.ascent import Ascent, add_path_cost, add_stop, begin_pass, end_pass
from schedlab_plugins.solver.dp.costs import NEVER
from schedlab_plugins.solver.dp.cuts import Cuts
from schedlab_plugins.solver.dp.problem import LABEL, NOBODY, START, Problem, add, cheapest, offer, signed

STATE = records("", "nodes arcs full kept_nodes kept_arcs")
NODE = np.dtype([("cost", "i8"), ("time", "i4"), ("group", "i4"), ("start", "u4"), ("stop", "u4")])
NODE_BYTES, ARC_BYTES = NODE.itemsize + 2 * LABEL.itemsize + 44, 5
"""With what propagation, dominance and sublimation need beside them."""
NOWHERE = 0
"""A node that no path reaches. An arc is removed by making it come from here."""


@dataclass(frozen=True)
class Network(Bundle):
    """A node's arcs come from the nodes `tails[start:stop]`, and its job is in its label `ahead`.

    Both labels include the node's own cost. `behind` is less the cost of the cheapest path, so that
    an arc's two labels add up to what a path loses by taking it.
    """

    state: Any
    nodes: np.ndarray
    tails: np.ndarray
    ahead: np.ndarray
    behind: np.ndarray
    numbers: np.ndarray
    """What each node has become, in `compact` and in a sublimation."""
    sinks: np.ndarray
    """The last node of each group of machines."""

    @classmethod
    def with_room(cls, nodes: int, arcs: int, groups: int) -> "Network":
        """Memory is only taken as the room is used."""
        network = cls(
            np.zeros(1, STATE)[0],
            np.empty(nodes + 1, NODE),
            np.empty(arcs, np.uint32),
            np.empty(nodes + 1, LABEL),
            np.empty(nodes + 1, LABEL),
            np.empty(nodes + 2, np.uint32),
            np.zeros(groups, np.int64),
        )
        network.state["nodes"] = 1
        network.nodes[NOWHERE] = (0, 0, 0, 0, 0)
        network.ahead[NOWHERE] = network.behind[NOWHERE] = (NEVER, NEVER, NOBODY, 0)
        return network

    @property
    def size(self) -> tuple[int, int]:
        """The nodes and the arcs."""
        return int(self.state["nodes"]), int(self.state["arcs"])

    def copy(self) -> "Network":
        nodes, arcs = self.size
        copy = Network.with_room(nodes, arcs, len(self.sinks))
        copy.state["nodes"], copy.state["arcs"], copy.sinks[:] = nodes, arcs, self.sinks
        for name, count in (("nodes", nodes), ("ahead", nodes), ("tails", arcs)):
            getattr(copy, name)[:count].view(np.uint8)[:] = getattr(self, name)[:count].view(np.uint8)
        return copy


@inlined
def arcs_into(network: Network, node: int) -> range:
    span = network.nodes[np.uint64(node)]
    return range(np.uint64(span.start), np.uint64(span.stop))


@inlined
def loss(network: Network, tail: int, head: int) -> int:
    """How much more than the cheapest path a path through this arc costs, at the least."""
    before, after = network.ahead[np.uint64(tail)], network.behind[np.uint64(head)]
    return cheapest(before, after.job) + cheapest(after, before.job)


@inlined
def label_node(network: Network, prices: np.ndarray, jobs: int, node: int) -> None:
    label = network.ahead[np.uint64(node)]
    best, second, neighbour = 0 if label.job == jobs + START else NEVER, NEVER, NOBODY
    for arc in arcs_into(network, node):
        before = network.ahead[network.tails[arc]]
        best, second, neighbour = offer(best, second, neighbour, cheapest(before, label.job), before.job)
    own = network.nodes[np.uint64(node)].cost - prices[np.uint32(label.job)]
    label.best, label.second = add(best, own), add(second, own)
    label.neighbour = neighbour if neighbour < jobs else NOBODY


@entry
def label_ahead(problem: Problem, network: Network, prices: np.ndarray, first: int, stop: int) -> None:
    for node in range(max(first, NOWHERE + 1), stop):
        label_node(network, prices, problem.curves.shape[1], node)


@entry
def climb(
    problem: Problem, network: Network, ascent: Ascent, cuts: Cuts, labelled: bool, passes: int
) -> None:
    """Makes up to `passes` passes. If the nodes are `labelled` already, the first one only traces."""
    for done in range(passes):
        if done or not labelled:
            label_ahead(problem, network, ascent.prices, signed(0), network.state.nodes)
        begin_pass(ascent)
        for group in range(len(problem.machines)):
            cost = network.ahead[network.sinks[group]].best
            add_path_cost(ascent, cost, problem.machines[group])
            if abs(cost) < NEVER // 2:
                _trace(problem, network, ascent, group)
        if not end_pass(ascent, cuts):
            break


@inner
def _trace(problem: Problem, network: Network, ascent: Ascent, group: int) -> None:
    jobs, node, follower = problem.curves.shape[1], network.sinks[group], NOBODY
    while node != NOWHERE:
        job, least, chosen = signed(network.ahead[node].job), NEVER, NOWHERE
        if job < jobs:
            add_stop(ascent, job, network.nodes[node].time, group, problem.machines[group])
        for arc in arcs_into(network, node):
            before = network.ahead[network.tails[arc]]
            if before.job != follower and cheapest(before, job) < least:
                least, chosen = cheapest(before, job), signed(network.tails[arc])
        node, follower = chosen, job if job < jobs else NOBODY


@entry
def prune(problem: Problem, network: Network, prices: np.ndarray, slack: int, first: int, stop: int) -> None:
    """Labels `behind` from the last node to the first, and removes the arcs that lose more than `slack`."""
    jobs = problem.curves.shape[1]
    if stop == network.state.nodes:
        for node in range(stop):
            label = network.behind[node]
            label.best, label.second, label.neighbour, label.job = (
                NEVER,
                NEVER,
                NOBODY,
                network.ahead[node].job,
            )
        for sink in network.sinks:
            network.behind[sink].best = -network.ahead[sink].best
    for node in range(stop - 1, max(first - 1, NOWHERE), -1):
        label = network.behind[node]
        own = network.nodes[node].cost - prices[label.job]
        label.best, label.second = add(label.best, own), add(label.second, own)
        if label.best == NEVER:
            network.nodes[node].stop = network.nodes[node].start
        job = label.job if label.job < jobs else NOBODY
        for arc in arcs_into(network, node):
            tail = network.tails[arc]
            if loss(network, tail, node) > slack:
                network.tails[arc] = NOWHERE
            else:
                before = network.behind[tail]
                before.best, before.second, before.neighbour = offer(
                    before.best, before.second, before.neighbour, cheapest(label, before.job), job
                )


@entry
def compact(problem: Problem, network: Network, first: int, stop: int) -> None:
    """Closes the gaps that removed arcs have left, and drops the nodes that no arc leads to."""
    state, jobs = network.state, problem.curves.shape[1]
    if first == NOWHERE:
        state.kept_nodes, state.kept_arcs, network.numbers[NOWHERE] = 1, 0, NOWHERE
    nodes, arcs = state.kept_nodes, state.kept_arcs
    for node in range(max(first, NOWHERE + 1), stop):
        start = arcs
        for arc in arcs_into(network, node):
            tail = network.numbers[network.tails[arc]]
            network.tails[np.uint64(arcs)] = tail
            arcs += tail != NOWHERE
        network.numbers[node] = NOWHERE
        if arcs > start or network.ahead[node].job == jobs + START:
            network.numbers[node] = nodes
            network.nodes[nodes] = network.nodes[node]
            network.ahead[nodes], network.behind[nodes] = network.ahead[node], network.behind[node]
            network.nodes[nodes].start, network.nodes[nodes].stop = start, arcs
            nodes += 1
    state.kept_nodes, state.kept_arcs = nodes, arcs
    if stop == state.nodes:
        state.nodes, state.arcs = nodes, arcs
        for group in range(len(network.sinks)):
            network.sinks[group] = network.numbers[network.sinks[group]]
