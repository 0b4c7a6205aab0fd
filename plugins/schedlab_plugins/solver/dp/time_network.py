"""The network of the first relaxation: a node is a time, and an arc is a job that ends then.

    (t - length) ──job──▶ (t)          No job may follow itself.

A pass takes O(jobs × horizon), so this is the cheapest stage in which to find good multipliers.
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
    Problem,
    add,
    cheapest,
    finish_cost,
    job_cost,
    signed,
    update_label,
    with_path,
)

STATE = records("", "arcs")
SPAN = record_type([("start", "u4"), ("stop", "u4")])


@dataclass(frozen=True)
class TimeNetwork(Bundle):
    """Node `group * (horizon + 1) + time` has the arcs `spans[node]` of `jobs` and `costs`.

    `forward` labels the paths from the start to a node. `backward` labels those from it to the finish,
    less the cost of the cheapest path.
    """

    state: Any
    spans: np.ndarray
    jobs: np.ndarray
    costs: np.ndarray
    lengths: np.ndarray
    forward: np.ndarray
    backward: np.ndarray
    path_costs: np.ndarray
    """The cheapest path of each group."""

    @classmethod
    def empty(cls, problem: Problem, cells: int) -> "TimeNetwork":
        groups = len(problem.machines)
        nodes = groups * (int(problem.traits["horizon"]) + 1)
        return cls(
            np.zeros(1, STATE)[0],
            np.empty(nodes, SPAN),
            np.empty(cells, np.uint32),
            np.empty(cells, np.int64),
            problem.curves["length"].astype(np.uint64),
            np.empty(nodes, LABEL),
            np.empty(nodes, LABEL),
            np.zeros(groups, np.int64),
        )


@entry
def fill(problem: Problem, network: TimeNetwork, cutoff: int, first: int, stop: int) -> None:
    arcs = network.state.arcs
    for node in range(first, stop):
        group, time = divmod(node, problem.traits.horizon + 1)
        network.spans[node].start = arcs
        for job in range(problem.curves.shape[1]):
            curve = problem.curves[group, job]
            cost = job_cost(curve, time) if curve.first <= time <= curve.last else INFINITE
            if cost <= cutoff:
                network.jobs[arcs], network.costs[arcs] = job, cost
                arcs += 1
        network.spans[node].stop = arcs
    network.state.arcs = arcs


@entry
def label_forward(
    problem: Problem, network: TimeNetwork, multipliers: np.ndarray, first: int, stop: int
) -> None:
    group, time = divmod(first, problem.traits.horizon + 1)
    for node in range(first, stop):
        if time > problem.traits.horizon:
            group, time = group + 1, 0
        best, second, neighbour = INFINITE, INFINITE, NO_JOB
        if time == 0:
            best, network.path_costs[group] = 0, INFINITE
        elif problem.traits.gaps:
            before = network.forward[node - 1]
            best, second, neighbour = before.best, before.second, signed(before.neighbour)
        lengths, span = network.lengths[group], network.spans[node]
        for arc in range(np.uint64(span.start), np.uint64(span.stop)):
            job = network.jobs[arc]
            cost = cheapest(network.forward[np.uint64(node) - lengths[job]], job)
            cost += network.costs[arc] - multipliers[job]
            if cost < second:
                best, second, neighbour = with_path(best, second, neighbour, cost, job)
        label = network.forward[node]
        label.best, label.second, label.neighbour = add(best, 0), add(second, 0), neighbour
        if time >= problem.traits.first_finish:
            total = add(label.best, finish_cost(problem, time))
            network.path_costs[group] = min(network.path_costs[group], total)
        time += 1


@entry
def ascend(
    problem: Problem, network: TimeNetwork, dual: Dual, cuts: Cuts, labelled: bool, passes: int
) -> None:
    """Makes up to `passes` passes. If the nodes are `labelled` already, the first one only traces."""
    for done in range(passes):
        if done or not labelled:
            label_forward(problem, network, dual.multipliers, signed(0), len(network.spans))
        begin_pass(dual)
        for group in range(len(problem.machines)):
            add_path_cost(dual, network.path_costs[group], problem.machines[group])
            if abs(network.path_costs[group]) < INFINITE // 2:
                _trace(problem, network, dual, group)
        if not end_pass(dual, cuts):
            break


@inner
def _trace(problem: Problem, network: TimeNetwork, dual: Dual, group: int) -> None:
    origin, time = group * (problem.traits.horizon + 1), problem.traits.first_finish
    while network.forward[origin + time].best + finish_cost(problem, time) != network.path_costs[group]:
        time += 1
    follower = NO_JOB - 1
    while time > 0:
        node = origin + time
        wanted, found = cheapest(network.forward[node], follower), NO_JOB
        for arc in range(network.spans[node].start, network.spans[node].stop):
            job = signed(network.jobs[arc])
            if job != follower and _through(network, dual.multipliers, group, node, arc) == wanted:
                found = job
                break
        if found == NO_JOB:
            time -= 1
        else:
            add_to_path(dual, found, time, group, problem.machines[group])
            time, follower = time - signed(network.lengths[group, found]), found


@inlined
def _through(network: TimeNetwork, multipliers: np.ndarray, group: int, node: int, arc: int) -> int:
    """The cheapest path from the start that ends with this arc."""
    job = network.jobs[np.uint64(arc)]
    before = network.forward[np.uint64(node) - network.lengths[np.uint64(group), job]]
    return cheapest(before, job) + network.costs[np.uint64(arc)] - multipliers[job]


@entry
def prune(
    problem: Problem, network: TimeNetwork, multipliers: np.ndarray, slack: int, first: int, stop: int
) -> None:
    """The backward DP, which keeps only the arcs whose reduced cost is at most `slack`.

    The arcs that survive move to the front of their node's span.
    """
    if stop == len(network.spans):
        network.state.arcs = 0
        for label in network.backward:
            label.best, label.second, label.neighbour = INFINITE, INFINITE, NO_JOB
    for node in range(stop - 1, first - 1, -1):
        group, time = divmod(node, problem.traits.horizon + 1)
        label, span = network.backward[node], network.spans[node]
        if time >= problem.traits.first_finish:
            update_label(label, finish_cost(problem, time) - network.path_costs[group], NO_JOB)
        if problem.traits.gaps and time < problem.traits.horizon:
            later = network.backward[node + 1]
            update_label(label, later.best, later.neighbour)
            label.second = min(label.second, later.second)
        kept = signed(span.start)
        for arc in range(span.start, span.stop):
            job = network.jobs[arc]
            rest = cheapest(label, job)
            if rest + _through(network, multipliers, group, node, arc) <= slack:
                before = network.backward[np.uint64(node) - network.lengths[group, job]]
                update_label(before, add(rest, network.costs[arc] - multipliers[job]), job)
                network.jobs[kept], network.costs[kept] = job, network.costs[arc]
                kept += 1
        span.stop = kept
        network.state.arcs += kept - span.start
