"""Builds the second relaxation's network of adjacent jobs from the arcs that are left in the first."""

from dataclasses import dataclass

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import entry, inlined, inner
from schedlab_plugins.solver.dp.costs import INFINITE
from schedlab_plugins.solver.dp.dominance import swap_is_better
from schedlab_plugins.solver.dp.network import NO_NODE, Network, label_node
from schedlab_plugins.solver.dp.problem import (
    FINISH,
    IDLE,
    START,
    Problem,
    cheapest,
    finish_cost,
    job_cost,
    signed,
)
from schedlab_plugins.solver.dp.time_network import TimeNetwork


@dataclass(frozen=True)
class Index(Bundle):
    """Where the current group's nodes are."""

    firsts: np.ndarray
    """The first node of each time. The time's jobs follow, and then its idle time."""
    by_job: np.ndarray
    """With setups, the node of each time and job."""
    finishes: np.ndarray
    """The node for finishing at each time."""

    @classmethod
    def empty(cls, problem: Problem) -> "Index":
        times = int(problem.traits["horizon"]) + 1
        shape = (times, problem.curves.shape[1]) if problem.traits["setups"] else (1, 1)
        return cls(np.zeros(times + 1, np.int64), np.zeros(shape, np.uint32), np.zeros(times, np.int64))


@entry
def link(
    problem: Problem,
    times: TimeNetwork,
    network: Network,
    index: Index,
    multipliers: np.ndarray,
    slack: int,
    first: int,
    stop: int,
) -> None:
    """Expands the nodes `first:stop` of `times`, with the arcs whose reduced cost is at most `slack`."""
    traits, jobs = problem.traits, problem.curves.shape[1]
    for moment in range(first, stop):
        group, time = divmod(moment, traits.horizon + 1)
        index.firsts[time] = network.state.nodes
        if time == 0:
            _add_node(network, multipliers, jobs, jobs + START, group, time, 0, network.state.arcs)
        if traits.setups:
            for job in range(jobs):
                index.by_job[time, job] = NO_NODE
        for arc in range(times.spans[moment].start, times.spans[moment].stop):
            job, cost, start = signed(times.jobs[arc]), times.costs[arc], network.state.arcs
            most = slack - cheapest(times.backward[moment], job) - cost + multipliers[job]
            if traits.setups:
                _link_after_setups(problem, network, index, group, job, time, most)
            else:
                _link_directly(problem, network, index, group, job, time, most)
            node = _add_node(network, multipliers, jobs, job, group, time, cost, start)
            if traits.setups:
                index.by_job[time, job] = node
        last_job = network.state.nodes
        if traits.waits and time > 0:
            start = network.state.arcs
            _link_directly(
                problem, network, index, group, jobs + IDLE, time, slack - times.backward[moment].best
            )
            _add_node(network, multipliers, jobs, jobs + IDLE, group, time, 0, start)

        start, cost = network.state.arcs, finish_cost(problem, time)
        for tail in range(index.firsts[time], last_job if time >= traits.first_finish else 0):
            _add_arc(network, tail, jobs + FINISH, slack + times.path_costs[group] - cost)
        index.finishes[time] = _add_node(network, multipliers, jobs, jobs + FINISH, group, time, cost, start)
        if time == traits.horizon:
            start = network.state.arcs
            for tail in index.finishes:
                _add_arc(network, tail, jobs + FINISH, INFINITE - 1)
            network.sinks[group] = _add_node(network, multipliers, jobs, jobs + FINISH, group, time, 0, start)


@inner
def _link_directly(
    problem: Problem, network: Network, index: Index, group: int, job: int, end: int, most: int
) -> None:
    """A job follows those that end as it starts. If it starts at its release, it may have waited."""
    jobs, begin, waited = problem.curves.shape[1], end - 1, False
    if job < jobs:
        begin = end - problem.curves[group, job].length
        waited = not problem.traits.waits and begin == problem.curves[group, job].release
    adjacent, cost = index.firsts[begin], job_cost(problem.curves[group, job], end) if job < jobs else 0
    for tail in range(index.firsts[0] if waited else adjacent, index.firsts[begin + 1]):
        before = network.forward[np.uint64(tail)]
        if cheapest(before, job) > most or before.job == jobs + FINISH or before.job == job < jobs:
            continue
        both = cost + network.nodes[np.uint64(tail)].cost
        may_swap = tail >= adjacent and before.job != jobs + START
        if not (may_swap and swap_is_better(problem, group, before.job, job, end, both)):
            _add_arc(network, tail, job, most)


@inner
def _link_after_setups(
    problem: Problem, network: Network, index: Index, group: int, job: int, end: int, most: int
) -> None:
    jobs, curve = problem.curves.shape[1], problem.curves[group, job]
    if end - curve.length - problem.extra_setup[group, jobs, job] == curve.release:
        _add_arc(network, index.firsts[0], job, most)
    for previous in range(jobs):
        begin = end - curve.length - problem.extra_setup[group, previous, job]
        if previous != job and begin >= curve.release:
            for time in range(0 if begin == curve.release else begin, begin + 1):
                _add_arc(network, index.by_job[time, previous], job, most)


@inlined
def _add_arc(network: Network, tail: int, job: int, most: int) -> None:
    """Adds an arc into the node being built, if a path reaches `tail` at a cost of at most `most`."""
    if tail != NO_NODE and cheapest(network.forward[np.uint64(tail)], job) <= most:
        if network.state.arcs == len(network.tails):
            network.state.full = 1
        else:
            network.tails[network.state.arcs] = tail
            network.state.arcs += 1


@inner
def _add_node(
    network: Network,
    multipliers: np.ndarray,
    jobs: int,
    job: int,
    group: int,
    time: int,
    cost: int,
    start: int,
) -> int:
    """Makes a node of the arcs from `start` on, if there are any, and gives its number."""
    number = network.state.nodes
    if network.state.arcs == start and job != jobs + START:
        return NO_NODE
    if number == len(network.nodes):
        network.state.full = 1
        return NO_NODE
    node = network.nodes[number]
    node.cost, node.time, node.group, node.start, node.stop = cost, time, group, start, network.state.arcs
    network.forward[number].job = job
    label_node(network, multipliers, jobs, number)
    network.state.nodes += 1
    return number
