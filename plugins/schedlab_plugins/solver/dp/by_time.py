"""The first relaxation: a node is a time, and an arc is a job that ends then.

    (t - length) ──job──▶ (t)          No job may follow itself.

A pass looks at each pair of a job and a time once, which makes this the cheap place to find multipliers.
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
from schedlab_plugins.solver.dp.problem import (
    LABEL,
    NOBODY,
    Problem,
    add,
    cheapest,
    finish_cost,
    job_cost,
    offer,
    signed,
)

STATE = records("", "arcs")
SPAN = np.dtype([("start", "u4"), ("stop", "u4")])


@dataclass(frozen=True)
class TimeNetwork(Bundle):
    """Node `group * (horizon + 1) + time` has the arcs `spans[node]` of `jobs` and `costs`.

    `ahead` labels the paths from the start to a node. `behind` labels those from it to the finish,
    less the cost of the cheapest path.
    """

    state: Any
    spans: np.ndarray
    jobs: np.ndarray
    costs: np.ndarray
    lengths: np.ndarray
    ahead: np.ndarray
    behind: np.ndarray
    path_costs: np.ndarray
    """The cheapest path of each group."""

    @classmethod
    def empty(cls, problem: Problem, cells: int) -> "TimeNetwork":
        groups = len(problem.machines)
        nodes = groups * (int(problem.rules["horizon"]) + 1)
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
def fill(problem: Problem, network: TimeNetwork, limit: int, first: int, stop: int) -> None:
    arcs = network.state.arcs
    for node in range(first, stop):
        group, time = divmod(node, problem.rules.horizon + 1)
        network.spans[node].start = arcs
        for job in range(problem.curves.shape[1]):
            curve = problem.curves[group, job]
            cost = job_cost(curve, time) if curve.first <= time <= curve.last else NEVER
            if cost <= limit:
                network.jobs[arcs], network.costs[arcs] = job, cost
                arcs += 1
        network.spans[node].stop = arcs
    network.state.arcs = arcs


@entry
def label_ahead(problem: Problem, network: TimeNetwork, prices: np.ndarray, first: int, stop: int) -> None:
    group, time = divmod(first, problem.rules.horizon + 1)
    for node in range(first, stop):
        if time > problem.rules.horizon:
            group, time = group + 1, 0
        best, second, neighbour = NEVER, NEVER, NOBODY
        if time == 0:
            best, network.path_costs[group] = 0, NEVER
        elif problem.rules.gaps:
            before = network.ahead[node - 1]
            best, second, neighbour = before.best, before.second, signed(before.neighbour)
        lengths, span = network.lengths[group], network.spans[node]
        for arc in range(np.uint64(span.start), np.uint64(span.stop)):
            job = network.jobs[arc]
            cost = cheapest(network.ahead[np.uint64(node) - lengths[job]], job)
            cost += network.costs[arc] - prices[job]
            if cost < second:
                best, second, neighbour = offer(best, second, neighbour, cost, job)
        label = network.ahead[node]
        label.best, label.second, label.neighbour = add(best, 0), add(second, 0), neighbour
        if time >= problem.rules.first_finish:
            total = add(label.best, finish_cost(problem, time))
            network.path_costs[group] = min(network.path_costs[group], total)
        time += 1


@entry
def climb(
    problem: Problem, network: TimeNetwork, ascent: Ascent, cuts: Cuts, labelled: bool, passes: int
) -> None:
    """Makes up to `passes` passes. If the nodes are `labelled` already, the first one only traces."""
    for done in range(passes):
        if done or not labelled:
            label_ahead(problem, network, ascent.prices, signed(0), len(network.spans))
        begin_pass(ascent)
        for group in range(len(problem.machines)):
            add_path_cost(ascent, network.path_costs[group], problem.machines[group])
            if abs(network.path_costs[group]) < NEVER // 2:
                _trace(problem, network, ascent, group)
        if not end_pass(ascent, cuts):
            break


@inner
def _trace(problem: Problem, network: TimeNetwork, ascent: Ascent, group: int) -> None:
    origin, time = group * (problem.rules.horizon + 1), problem.rules.first_finish
    while network.ahead[origin + time].best + finish_cost(problem, time) != network.path_costs[group]:
        time += 1
    follower = NOBODY - 1
    while time > 0:
        node = origin + time
        wanted, found = cheapest(network.ahead[node], follower), NOBODY
        for arc in range(network.spans[node].start, network.spans[node].stop):
            job = signed(network.jobs[arc])
            if job != follower and _through(network, ascent.prices, group, node, arc) == wanted:
                found = job
                break
        if found == NOBODY:
            time -= 1
        else:
            add_stop(ascent, found, time, group, problem.machines[group])
            time, follower = time - signed(network.lengths[group, found]), found


@inlined
def _through(network: TimeNetwork, prices: np.ndarray, group: int, node: int, arc: int) -> int:
    """The cheapest path from the start that ends with this arc."""
    job = network.jobs[np.uint64(arc)]
    before = network.ahead[np.uint64(node) - network.lengths[np.uint64(group), job]]
    return cheapest(before, job) + network.costs[np.uint64(arc)] - prices[job]


@entry
def prune(
    problem: Problem, network: TimeNetwork, prices: np.ndarray, slack: int, first: int, stop: int
) -> None:
    """Labels `behind`, and keeps only the arcs on paths that cost at most `slack` more than the cheapest.

    Nodes are taken from last to first. Those that survive move to the front of their node's span.
    """
    if stop == len(network.spans):
        network.state.arcs = 0
        for label in network.behind:
            label.best, label.second, label.neighbour = NEVER, NEVER, NOBODY
    for node in range(stop - 1, first - 1, -1):
        group, time = divmod(node, problem.rules.horizon + 1)
        label, span = network.behind[node], network.spans[node]
        if time >= problem.rules.first_finish:
            _offer_to(label, finish_cost(problem, time) - network.path_costs[group], NOBODY)
        if problem.rules.gaps and time < problem.rules.horizon:
            later = network.behind[node + 1]
            _offer_to(label, later.best, later.neighbour)
            label.second = min(label.second, later.second)
        kept = signed(span.start)
        for arc in range(span.start, span.stop):
            job = network.jobs[arc]
            rest = cheapest(label, job)
            if rest + _through(network, prices, group, node, arc) <= slack:
                before = network.behind[np.uint64(node) - network.lengths[group, job]]
                _offer_to(before, add(rest, network.costs[arc] - prices[job]), job)
                network.jobs[kept], network.costs[kept] = job, network.costs[arc]
                kept += 1
        span.stop = kept
        network.state.arcs += kept - span.start


@inlined
def _offer_to(label: Any, cost: int, job: int) -> None:
    label.best, label.second, label.neighbour = offer(label.best, label.second, label.neighbour, cost, job)
