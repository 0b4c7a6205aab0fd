"""The network of the second relaxation: a node is a job with its completion time; arcs join adjacent jobs.

    (t - length of j, i) ──▶ (t, j) ──▶ (t + length of k, k)          with i, j and k all different

Nodes are in topological order. Sublimation may make several copies of a node.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import entry, inlined, inner
from schedlab.kernels.layout import record_type
from schedlab.kernels.shop import records
from schedlab_plugins.solver.dp.bundle_method import Cuts
from schedlab_plugins.solver.dp.costs import INFINITE
from schedlab_plugins.solver.dp.multipliers import Dual, add_path_cost, add_to_path, begin_pass, end_pass
from schedlab_plugins.solver.dp.problem import (
    LABEL,
    NO_JOB,
    START,
    Problem,
    add,
    cheapest,
    signed,
    update_label,
    with_path,
)

STATE = records("", "nodes arcs full kept_nodes kept_arcs")
NODE = record_type([("cost", "i8"), ("time", "i4"), ("group", "i4"), ("start", "u4"), ("stop", "u4")])
NODE_BYTES, ARC_BYTES = NODE.itemsize + 2 * LABEL.itemsize + 44, 5
"""With what propagation, dominance and sublimation need beside them."""
NO_NODE = 0
"""A node that no path reaches. An arc is removed by making this its tail."""


@dataclass(frozen=True)
class Network(Bundle):
    """A node's arcs come from the nodes `tails[start:stop]`, and its job is in its `forward` label.

    Both labels include the node's own cost. The shortest path's cost is subtracted from `backward`, so an
    arc's two labels add up to its reduced cost.
    """

    state: Any
    nodes: np.ndarray
    tails: np.ndarray
    forward: np.ndarray
    backward: np.ndarray
    numbers: np.ndarray
    """Each node's new number, during `compact` and sublimation."""
    sinks: np.ndarray
    """The last node of each group of machines."""

    @classmethod
    def allocate(cls, nodes: int, arcs: int, groups: int) -> "Network":
        """An empty network of this capacity. The system commits its memory only as it fills."""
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
        network.nodes[NO_NODE] = (0, 0, 0, 0, 0)
        network.forward[NO_NODE] = network.backward[NO_NODE] = (INFINITE, INFINITE, NO_JOB, 0)
        return network

    @property
    def size(self) -> tuple[int, int]:
        """The nodes and the arcs."""
        return int(self.state["nodes"]), int(self.state["arcs"])

    def copy(self) -> "Network":
        nodes, arcs = self.size
        copy = Network.allocate(nodes, arcs, len(self.sinks))
        copy.state["nodes"], copy.state["arcs"], copy.sinks[:] = nodes, arcs, self.sinks
        for name, count in (("nodes", nodes), ("forward", nodes), ("tails", arcs)):
            getattr(copy, name)[:count].view(np.uint8)[:] = getattr(self, name)[:count].view(np.uint8)
        return copy


@inlined
def arcs_into(network: Network, node: int) -> range:
    span = network.nodes[np.uint64(node)]
    return range(np.uint64(span.start), np.uint64(span.stop))


@inlined
def reduced_cost(network: Network, tail: int, head: int) -> int:
    """How much longer the shortest path through this arc is than the shortest of all."""
    before, after = network.forward[np.uint64(tail)], network.backward[np.uint64(head)]
    return cheapest(before, after.job) + cheapest(after, before.job)


@inlined
def label_node(network: Network, multipliers: np.ndarray, jobs: int, node: int) -> None:
    label = network.forward[np.uint64(node)]
    best, second, neighbour = 0 if label.job == jobs + START else INFINITE, INFINITE, NO_JOB
    for arc in arcs_into(network, node):
        before = network.forward[network.tails[arc]]
        best, second, neighbour = with_path(best, second, neighbour, cheapest(before, label.job), before.job)
    own = network.nodes[np.uint64(node)].cost - multipliers[np.uint32(label.job)]
    label.best, label.second = add(best, own), add(second, own)
    label.neighbour = neighbour if neighbour < jobs else NO_JOB


@entry
def label_forward(problem: Problem, network: Network, multipliers: np.ndarray, first: int, stop: int) -> None:
    for node in range(max(first, NO_NODE + 1), stop):
        label_node(network, multipliers, problem.curves.shape[1], node)


@entry
def ascend(problem: Problem, network: Network, dual: Dual, cuts: Cuts, labelled: bool, passes: int) -> None:
    """Makes up to `passes` passes. If the nodes are `labelled` already, the first one only traces."""
    for done in range(passes):
        if done or not labelled:
            label_forward(problem, network, dual.multipliers, signed(0), network.state.nodes)
        begin_pass(dual)
        for group in range(len(problem.machines)):
            cost = network.forward[network.sinks[group]].best
            add_path_cost(dual, cost, problem.machines[group])
            if abs(cost) < INFINITE // 2:
                _trace(problem, network, dual, group)
        if not end_pass(dual, cuts):
            break


@inner
def _trace(problem: Problem, network: Network, dual: Dual, group: int) -> None:
    jobs, node, follower = problem.curves.shape[1], network.sinks[group], NO_JOB
    while node != NO_NODE:
        job, least, chosen = signed(network.forward[node].job), INFINITE, NO_NODE
        if job < jobs:
            add_to_path(dual, job, network.nodes[node].time, group, problem.machines[group])
        for arc in arcs_into(network, node):
            before = network.forward[network.tails[arc]]
            if before.job != follower and cheapest(before, job) < least:
                least, chosen = cheapest(before, job), signed(network.tails[arc])
        node, follower = chosen, job if job < jobs else NO_JOB


@entry
def prune(
    problem: Problem, network: Network, multipliers: np.ndarray, slack: int, first: int, stop: int
) -> None:
    """The backward DP, which also removes the arcs whose reduced cost exceeds `slack`."""
    jobs = problem.curves.shape[1]
    if stop == network.state.nodes:
        for node in range(stop):
            label = network.backward[node]
            label.best, label.second, label.neighbour = INFINITE, INFINITE, NO_JOB
            label.job = network.forward[node].job
        for sink in network.sinks:
            network.backward[sink].best = -network.forward[sink].best
    for node in range(stop - 1, max(first - 1, NO_NODE), -1):
        label = network.backward[node]
        own = network.nodes[node].cost - multipliers[label.job]
        label.best, label.second = add(label.best, own), add(label.second, own)
        if label.best == INFINITE:
            network.nodes[node].stop = network.nodes[node].start
        job = label.job if label.job < jobs else NO_JOB
        for arc in arcs_into(network, node):
            tail = network.tails[arc]
            if reduced_cost(network, tail, node) > slack:
                network.tails[arc] = NO_NODE
            else:
                before = network.backward[tail]
                update_label(before, cheapest(label, before.job), job)


@entry
def compact(problem: Problem, network: Network, first: int, stop: int) -> None:
    """Closes the gaps that removed arcs have left, and drops the nodes that no arc leads to."""
    state, jobs = network.state, problem.curves.shape[1]
    if first == NO_NODE:
        state.kept_nodes, state.kept_arcs, network.numbers[NO_NODE] = 1, 0, NO_NODE
    nodes, arcs = state.kept_nodes, state.kept_arcs
    for node in range(max(first, NO_NODE + 1), stop):
        start = arcs
        for arc in arcs_into(network, node):
            tail = network.numbers[network.tails[arc]]
            network.tails[np.uint64(arcs)] = tail
            arcs += tail != NO_NODE
        network.numbers[node] = NO_NODE
        if arcs > start or network.forward[node].job == jobs + START:
            network.numbers[node] = nodes
            network.nodes[nodes] = network.nodes[node]
            network.forward[nodes], network.backward[nodes] = network.forward[node], network.backward[node]
            network.nodes[nodes].start, network.nodes[nodes].stop = start, arcs
            nodes += 1
    state.kept_nodes, state.kept_arcs = nodes, arcs
    if stop == state.nodes:
        state.nodes, state.arcs = nodes, arcs
        for group in range(len(network.sinks)):
            network.sinks[group] = network.numbers[network.sinks[group]]
