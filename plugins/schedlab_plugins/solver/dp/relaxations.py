"""The two kinds of network behind one face: raise the bound, prune, and hand over to the next stage."""

from typing import Any

import numpy as np

from schedlab_plugins.solver.dp import by_time, dominance, linking, network, propagation, sublimation, tuning
from schedlab_plugins.solver.dp.ascent import Ascent
from schedlab_plugins.solver.dp.costs import NEVER
from schedlab_plugins.solver.dp.cuts import Cuts
from schedlab_plugins.solver.dp.network import ARC_BYTES, NODE_BYTES, Network
from schedlab_plugins.solver.dp.pace import OutOfMemory, Pace
from schedlab_plugins.solver.dp.problem import Problem

LINK_VISITS, DOMINANCE_VISITS, SUBLIMATION_VISITS = 4, 15, 10
"""About how many visits these cost for each arc, or with dominance for each pair of arcs."""


class Relaxation:
    """A network, whose `kernels` are those of `by_time` or of `network`."""

    kernels: Any
    network: Any

    def __init__(self, problem: Problem, pace: Pace) -> None:
        self.problem, self.pace = problem, pace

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
        self.pace.sweep(kernel, *arguments, items=nodes, visits=weight * (nodes + arcs), backward=backward)

    def climb(self, ascent: Ascent, cuts: Cuts, passes: int) -> int:
        """Makes from one to `passes` passes, and says how many."""
        visits, before = sum(self.size), int(ascent.state["passes"])
        sliced = visits > tuning.SLICE
        if sliced:
            self.sweep(self.kernels.label_ahead, self.problem, self.network, ascent.prices)
        passes = 1 if sliced else min(passes, tuning.SLICE // visits)
        self.pace.spend(0 if sliced else passes * visits)
        self.kernels.climb(self.problem, self.network, ascent, cuts, sliced, passes)
        passes = int(ascent.state["passes"]) - before
        self.pace.count("passes", passes)
        return passes

    def bound_at(self, prices: np.ndarray) -> int:
        self.sweep(self.kernels.label_ahead, self.problem, self.network, prices)
        paths = zip(self.path_costs().tolist(), self.problem.machines.tolist())
        return int(prices.sum()) + sum(cost * machines for cost, machines in paths)

    def prune(self, ascent: Ascent) -> int:
        """Removes the arcs that only dear paths take, and gives what a path may still lose."""
        prices = ascent.best_prices
        slack = max(-1, min(int(ascent.state["limit"]) - self.bound_at(prices), NEVER // 4))
        self.sweep(self.kernels.prune, self.problem, self.network, prices, slack, weight=2, backward=True)
        return slack

    def tighten(self, ascent: Ascent, thorough: bool = False) -> None:
        self.prune(ascent)

    def path_costs(self) -> np.ndarray:
        raise NotImplementedError


class ByTime(Relaxation):
    kernels = by_time

    def __init__(self, problem: Problem, pace: Pace, cells: int, limit: int) -> None:
        super().__init__(problem, pace)
        self.network = by_time.TimeNetwork.empty(problem, cells)
        nodes = len(self.network.spans)
        visits = 2 * nodes * problem.curves.shape[1]
        pace.sweep(by_time.fill, problem, self.network, limit, items=nodes, visits=visits)
        pace.note_size("arcs", self.size[1])

    @property
    def size(self) -> tuple[int, int]:
        return len(self.network.spans), int(self.network.state["arcs"])

    def path_costs(self) -> np.ndarray:
        return self.network.path_costs

    def linked(self, ascent: Ascent) -> "ByNeighbour":
        slack = self.prune(ascent)
        (moments, cells), jobs, groups = self.size, len(ascent.rejection), len(self.problem.machines)
        nodes = cells + 2 * moments + 2 * groups
        times = self.network
        room = self.pace.memory - times.jobs.nbytes - times.costs.nbytes - 4 * times.ahead.nbytes
        # A job that starts at its release may follow any earlier node.
        wanted = 2 * nodes * (jobs + 2) * (1 + int(self.problem.rules["setups"]))
        nodes = min(nodes, int(0.7 * room / NODE_BYTES))
        arcs = min(wanted, int((room - nodes * NODE_BYTES) / ARC_BYTES), 2**32 - 1)
        if min(nodes, arcs) < 1:
            raise OutOfMemory
        linked, index = Network.with_room(nodes, arcs, groups), linking.Index.empty(self.problem)
        weight = LINK_VISITS * (jobs if self.problem.rules["setups"] else cells // moments + 1)

        def link(first: int, stop: int) -> None:
            linking.link(self.problem, self.network, linked, index, ascent.best_prices, slack, first, stop)
            if linked.state["full"]:
                raise OutOfMemory

        self.sweep(link, weight=weight)
        return ByNeighbour(self.problem, self.pace, linked)


class ByNeighbour(Relaxation):
    kernels = network

    def __init__(self, problem: Problem, pace: Pace, linked: Network, beside: int = 0) -> None:
        """`beside` is the memory of a network that is kept for later."""
        super().__init__(problem, pace)
        self.network, self.beside = linked, beside
        self.compares_orders = not problem.rules["setups"]
        nodes, arcs = linked.size
        self.memory = nodes * NODE_BYTES + arcs * ARC_BYTES
        pace.note_size("nodes", nodes)
        pace.note_size("arcs", arcs)

    @property
    def size(self) -> tuple[int, int]:
        return self.network.size

    def path_costs(self) -> np.ndarray:
        return self.network.ahead["best"][self.network.sinks]

    def copy(self) -> "ByNeighbour":
        if self.beside + 2 * self.memory > self.pace.memory:
            raise OutOfMemory
        return ByNeighbour(self.problem, self.pace, self.network.copy(), self.beside + self.memory)

    def tighten(self, ascent: Ascent, thorough: bool = False) -> None:
        slack = self.prune(ascent)
        self._compact()
        if not thorough:
            return
        if self.compares_orders:
            arcs = self.size[1]
            marks, weight = np.zeros(self.size[1], np.uint8), int(DOMINANCE_VISITS * max(self.degree, 4))
            arguments = self.problem, self.network, ascent.best_prices, marks, slack
            self.sweep(dominance.mark, *arguments, weight=weight, backward=True)
            self._compact()
            self.compares_orders = arcs < tuning.MANY_ARCS or self.size[1] < tuning.WORTHWHILE * arcs
        if self.problem.machines.sum() == 1:
            jobs = np.argsort(self.problem.rank[:-1])
            sets = propagation.JobSets.empty(len(jobs), self.size[0])
            for first in range(0, len(jobs), propagation.WORD):
                sets.follow(jobs[first : first + propagation.WORD], ascent.rejection)
                self.sweep(propagation.look_behind, self.network, sets, backward=True)
                self.sweep(propagation.look_ahead, self.network, sets)
            self._compact()

    def limit_that_leaves(self, nodes: int, ascent: Ascent) -> int:
        """A limit under which about this many nodes would survive."""
        bound = int(ascent.state["limit"]) - self.prune(ascent)
        every, labelled = slice(self.size[0]), self.network
        own = labelled.nodes["cost"][every] - ascent.best_prices[labelled.ahead["job"][every]]
        losses = labelled.ahead["best"][every] + labelled.behind["best"][every] - own
        return bound + int(np.partition(losses, nodes)[nodes])

    def sublimated(self, ascent: Ascent, jobs: np.ndarray) -> "ByNeighbour | None":
        """The network with these jobs in its state, or None if that would be too large."""
        slack = self.prune(ascent)
        nodes, arcs = self.size
        sets = propagation.JobSets.empty(len(ascent.rejection), nodes)
        sets.follow(jobs, ascent.rejection)
        self.sweep(propagation.look_behind, self.network, sets, backward=True)
        room = self.pace.memory - self.beside - self.memory
        growth = min(tuning.MOST_GROWTH, room / (nodes * NODE_BYTES + arcs * ARC_BYTES))
        if growth < 1:
            return None
        spare = 10_000 if growth == tuning.MOST_GROWTH else 0
        nodes, arcs = int(growth * nodes) + spare, min(int(growth * arcs) + spare, 2**32 - 1)
        new, copies = Network.with_room(nodes, arcs, 1), sublimation.Copies.empty(nodes, min(nodes, arcs))
        arguments = self.problem, self.network, new, sets, copies, ascent.best_prices, slack
        self.sweep(sublimation.sublimate, *arguments, weight=SUBLIMATION_VISITS)
        if new.state["full"]:
            return None
        larger = ByNeighbour(self.problem, self.pace, new, self.beside)
        larger.compares_orders = self.compares_orders
        return larger

    def _compact(self) -> None:
        self.sweep(network.compact, self.problem, self.network)
