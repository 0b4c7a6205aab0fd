"""The state-space relaxations of SSDP, as Python drivers of their compiled networks."""

from typing import Any

import numpy as np

from schedlab_plugins.solver.dp import (
    construction,
    dominance,
    network,
    propagation,
    sublimation,
    time_network,
    tuning,
)
from schedlab_plugins.solver.dp.bundle_method import Cuts
from schedlab_plugins.solver.dp.costs import INFINITE
from schedlab_plugins.solver.dp.multipliers import Dual
from schedlab_plugins.solver.dp.network import ARC_BYTES, NODE_BYTES, Network
from schedlab_plugins.solver.dp.problem import Problem
from schedlab_plugins.solver.dp.work_budget import OutOfMemory, WorkBudget

LINK_VISITS, DOMINANCE_VISITS, SUBLIMATION_VISITS = 4, 15, 10
"""About how many visits these cost for each arc, or with dominance for each pair of arcs."""


class Relaxation:
    """A shortest path problem on a `network`, with the module of `kernels` that works on it."""

    kernels: Any
    network: Any

    def __init__(self, problem: Problem, work: WorkBudget) -> None:
        self.problem, self.work = problem, work

    @property
    def size(self) -> tuple[int, int]:
        """The nodes and the arcs."""
        raise NotImplementedError

    @property
    def degree(self) -> float:
        nodes, arcs = self.size
        return arcs / nodes

    def sweep(self, kernel: Any, *arguments: Any, weight: int = 1, backward: bool = False) -> None:
        nodes, arcs = self.size
        self.work.sweep(kernel, *arguments, items=nodes, visits=weight * (nodes + arcs), backward=backward)

    def ascend(self, dual: Dual, cuts: Cuts, passes: int) -> int:
        """Updates the multipliers at least once and at most `passes` times, and returns how often."""
        visits, before = sum(self.size), int(dual.state["passes"])
        sliced = visits > tuning.SLICE
        if sliced:
            self.sweep(self.kernels.label_forward, self.problem, self.network, dual.multipliers)
        passes = 1 if sliced else min(passes, tuning.SLICE // visits)
        self.work.spend(0 if sliced else passes * visits)
        self.kernels.ascend(self.problem, self.network, dual, cuts, sliced, passes)
        passes = int(dual.state["passes"]) - before
        self.work.count("passes", passes)
        return passes

    def bound_at(self, multipliers: np.ndarray) -> int:
        self.sweep(self.kernels.label_forward, self.problem, self.network, multipliers)
        paths = zip(self.path_costs().tolist(), self.problem.machines.tolist())
        return int(multipliers.sum()) + sum(cost * machines for cost, machines in paths)

    def prune(self, dual: Dual) -> int:
        """Removes the arcs whose reduced cost exceeds the slack, cutoff - lower bound, and returns that."""
        slack = max(-1, min(int(dual.state["cutoff"]) - self.bound_at(dual.centre), INFINITE // 4))
        arguments = self.problem, self.network, dual.centre, slack
        self.sweep(self.kernels.prune, *arguments, weight=2, backward=True)
        return slack

    def reduce(self, dual: Dual, thorough: bool = False) -> None:
        self.prune(dual)

    def path_costs(self) -> np.ndarray:
        raise NotImplementedError


class TimeRelaxation(Relaxation):
    """The state is a time."""

    kernels = time_network

    def __init__(self, problem: Problem, work: WorkBudget, cells: int, cutoff: int) -> None:
        super().__init__(problem, work)
        self.network = time_network.TimeNetwork.empty(problem, cells)
        nodes = len(self.network.spans)
        visits = 2 * nodes * problem.curves.shape[1]
        work.sweep(time_network.fill, problem, self.network, cutoff, items=nodes, visits=visits)
        work.note_size("arcs", self.size[1])

    @property
    def size(self) -> tuple[int, int]:
        return len(self.network.spans), int(self.network.state["arcs"])

    def path_costs(self) -> np.ndarray:
        return self.network.path_costs

    def linked(self, dual: Dual) -> "AdjacencyRelaxation":
        """The next relaxation, built from the arcs that survive pruning."""
        slack = self.prune(dual)
        (moments, cells), jobs, groups = self.size, len(dual.rejection), len(self.problem.machines)
        nodes = cells + 2 * moments + 2 * groups
        times = self.network
        room = self.work.memory - times.jobs.nbytes - times.costs.nbytes - 4 * times.forward.nbytes
        # A job that starts at its release may follow any earlier node.
        wanted = 2 * nodes * (jobs + 2) * (1 + int(self.problem.traits["setups"]))
        nodes = min(nodes, int(0.7 * room / NODE_BYTES))
        arcs = min(wanted, int((room - nodes * NODE_BYTES) / ARC_BYTES), 2**32 - 1)
        if min(nodes, arcs) < 1:
            raise OutOfMemory
        linked, index = Network.allocate(nodes, arcs, groups), construction.Index.empty(self.problem)
        weight = LINK_VISITS * (jobs if self.problem.traits["setups"] else cells // moments + 1)

        def link(first: int, stop: int) -> None:
            construction.link(self.problem, self.network, linked, index, dual.centre, slack, first, stop)
            if linked.state["full"]:
                raise OutOfMemory

        self.sweep(link, weight=weight)
        return AdjacencyRelaxation(self.problem, self.work, linked)


class AdjacencyRelaxation(Relaxation):
    """The state is a time and the job that ends then, and after sublimation a set of jobs too."""

    kernels = network

    def __init__(self, problem: Problem, work: WorkBudget, linked: Network, reserved: int = 0) -> None:
        """`reserved` is the memory held by a network that is kept for later."""
        super().__init__(problem, work)
        self.network, self.reserved = linked, reserved
        self.uses_dominance = not problem.traits["setups"]
        nodes, arcs = linked.size
        self.memory = nodes * NODE_BYTES + arcs * ARC_BYTES
        work.note_size("nodes", nodes)
        work.note_size("arcs", arcs)

    @property
    def size(self) -> tuple[int, int]:
        return self.network.size

    def path_costs(self) -> np.ndarray:
        return self.network.forward["best"][self.network.sinks]

    def copy(self) -> "AdjacencyRelaxation":
        if self.reserved + 2 * self.memory > self.work.memory:
            raise OutOfMemory
        return AdjacencyRelaxation(self.problem, self.work, self.network.copy(), self.reserved + self.memory)

    def reduce(self, dual: Dual, thorough: bool = False) -> None:
        """Prunes by the bound and, if `thorough`, by dominance and constraint propagation."""
        slack = self.prune(dual)
        self._compact()
        if not thorough:
            return
        if self.uses_dominance:
            arcs = self.size[1]
            marks, weight = np.zeros(self.size[1], np.uint8), int(DOMINANCE_VISITS * max(self.degree, 4))
            arguments = self.problem, self.network, dual.centre, marks, slack
            self.sweep(dominance.mark, *arguments, weight=weight, backward=True)
            self._compact()
            self.uses_dominance = arcs < tuning.MANY_ARCS or self.size[1] < tuning.DOMINANCE_KEEPS * arcs
        if self.problem.machines.sum() == 1:
            jobs = np.argsort(self.problem.rank[:-1])
            sets = propagation.JobSets.empty(len(jobs), self.size[0])
            for first in range(0, len(jobs), propagation.WORD):
                sets.follow(jobs[first : first + propagation.WORD], dual.rejection)
                self.sweep(propagation.propagate_backward, self.network, sets, backward=True)
                self.sweep(propagation.propagate_forward, self.network, sets)
            self._compact()

    def cutoff_that_leaves(self, nodes: int, dual: Dual) -> int:
        """A cutoff under which about this many nodes would survive."""
        bound = int(dual.state["cutoff"]) - self.prune(dual)
        every, labelled = slice(self.size[0]), self.network
        own = labelled.nodes["cost"][every] - dual.centre[labelled.forward["job"][every]]
        reduced_costs = labelled.forward["best"][every] + labelled.backward["best"][every] - own
        return bound + int(np.partition(reduced_costs, nodes)[nodes])

    def sublimated(self, dual: Dual, jobs: np.ndarray) -> "AdjacencyRelaxation | None":
        """The network with these jobs in its state, or None if that would be too large."""
        slack = self.prune(dual)
        nodes, arcs = self.size
        sets = propagation.JobSets.empty(len(dual.rejection), nodes)
        sets.follow(jobs, dual.rejection)
        self.sweep(propagation.propagate_backward, self.network, sets, backward=True)
        room = self.work.memory - self.reserved - self.memory
        growth = min(tuning.MAX_GROWTH, room / (nodes * NODE_BYTES + arcs * ARC_BYTES))
        if growth < 1:
            return None
        spare = 10_000 if growth == tuning.MAX_GROWTH else 0
        nodes, arcs = int(growth * nodes) + spare, min(int(growth * arcs) + spare, 2**32 - 1)
        new, copies = Network.allocate(nodes, arcs, 1), sublimation.Copies.empty(nodes, min(nodes, arcs))
        arguments = self.problem, self.network, new, sets, copies, dual.centre, slack
        self.sweep(sublimation.sublimate, *arguments, weight=SUBLIMATION_VISITS)
        if new.state["full"]:
            return None
        larger = AdjacencyRelaxation(self.problem, self.work, new, self.reserved)
        larger.uses_dominance = self.uses_dominance
        return larger

    def _compact(self) -> None:
        self.sweep(network.compact, self.problem, self.network)
