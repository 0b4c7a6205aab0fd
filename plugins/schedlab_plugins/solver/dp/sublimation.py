"""Sublimation adds jobs to the DP's state: a node gets a copy for each subset of them that can precede it.

Every path of the new network runs each of these jobs exactly once, or at most once if it may be rejected.
"""

from dataclasses import dataclass

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import entry, inlined, inner
from schedlab.kernels.layout import record_type
from schedlab_plugins.solver.dp.network import NO_NODE, Network, arcs_into, label_node
from schedlab_plugins.solver.dp.problem import START, Problem, cheapest, signed
from schedlab_plugins.solver.dp.propagation import JobSets

HASH_FACTOR = 0x2545F4914F6CDD1D
"""An odd number with well mixed bits, for hashing."""
LINK = record_type([("tail", "u4"), ("head", "u4")])


@dataclass(frozen=True)
class Copies(Bundle):
    done: np.ndarray
    """The set of jobs of each new node."""
    table: np.ndarray
    """A hash table from a set to its copy of the current node. Earlier nodes' entries count as empty."""
    links: np.ndarray
    """The arcs into the current node's copies, before they are sorted."""

    @classmethod
    def empty(cls, nodes: int, links: int) -> "Copies":
        return cls(np.empty(nodes + 1, np.int64), np.zeros(4 * links + 4, np.uint32), np.empty(links, LINK))


@entry
def sublimate(
    problem: Problem,
    old: Network,
    new: Network,
    sets: JobSets,
    copies: Copies,
    multipliers: np.ndarray,
    slack: int,
    first: int,
    stop: int,
) -> None:
    """Node v's copies start at `old.numbers[v]`. `old.backward` and `sets.after` must be up to date."""
    jobs = problem.curves.shape[1]
    for node in range(first, stop):
        if new.state.full:
            return
        begin = old.numbers[node] = new.state.nodes
        links = 0
        if node != NO_NODE and old.forward[node].job == jobs + START:
            _copy(old, new, copies, node, 0)
        else:
            links = _gather(old, new, sets, copies, node, slack)
        if new.state.arcs + links > len(new.tails):
            new.state.full = 1
            return
        # Each copy has counted its arcs in `stop`, so that they can be sorted in one go.
        for copy in range(begin, new.state.nodes):
            count = new.nodes[copy].stop
            new.nodes[copy].start = new.nodes[copy].stop = new.state.arcs
            new.state.arcs += count
        for place in range(links):
            head = new.nodes[copies.links[place].head]
            new.tails[head.stop] = copies.links[place].tail
            head.stop += 1
        for copy in range(begin, new.state.nodes):
            label_node(new, multipliers, jobs, copy)
        if node == old.sinks[0] and links:
            new.sinks[0] = begin


@inner
def _gather(old: Network, new: Network, sets: JobSets, copies: Copies, node: int, slack: int) -> int:
    """Makes the node's copies, lists their arcs in `links`, and says how many there are."""
    after, rest, required = old.backward[node], sets.after[node], sets.required[0]
    bit, begin, links, candidates = sets.bits[after.job], new.state.nodes, 0, 0
    for arc in arcs_into(old, node):
        candidates += signed(old.numbers[old.tails[arc] + 1]) - signed(old.numbers[old.tails[arc]])
    if candidates > len(copies.links) or begin + candidates > len(new.nodes):
        new.state.full = 1
        return 0
    size = 2
    while size < 2 * candidates:
        size *= 2
    for arc in arcs_into(old, node):
        source = old.tails[arc]
        most = slack - cheapest(after, old.forward[source].job)
        for tail in range(np.uint64(old.numbers[source]), np.uint64(old.numbers[source + 1])):
            done = copies.done[tail]
            if done & (bit | rest.always) or required & ~(done | bit | rest.ever):
                continue
            if cheapest(new.forward[tail], after.job) > most:
                continue
            done = (done | bit) & (rest.ever | required)  # forget jobs that can't come again
            slot = (done * HASH_FACTOR >> 32) & (size - 1)
            while copies.table[slot] >= begin and copies.done[copies.table[slot]] != done:
                slot = (slot + 1) & (size - 1)
            if copies.table[slot] < begin:
                copies.table[slot] = _copy(old, new, copies, node, done)
            copies.links[links].tail, copies.links[links].head = tail, copies.table[slot]
            new.nodes[copies.table[slot]].stop += 1
            links += 1
    return links


@inlined
def _copy(old: Network, new: Network, copies: Copies, node: int, done: int) -> int:
    copy = new.state.nodes
    new.nodes[copy] = old.nodes[node]
    new.nodes[copy].stop = 0
    new.forward[copy].job, copies.done[copy] = old.forward[node].job, done
    new.state.nodes += 1
    return copy
