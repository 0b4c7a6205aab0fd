"""Constraint propagation on one machine: removes arcs on which every path would repeat or omit a job.

It tracks up to 64 jobs at a time, each as one bit.
"""

from dataclasses import dataclass

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import entry
from schedlab.kernels.layout import record_type
from schedlab_plugins.solver.dp.costs import INFINITE
from schedlab_plugins.solver.dp.multipliers import DUMMY_JOBS
from schedlab_plugins.solver.dp.network import NO_NODE, Network, arcs_into

WORD = 64
SETS = record_type([("always", "i8"), ("ever", "i8")])
"""The jobs that all of some paths run, and those that any of them runs."""


@dataclass(frozen=True)
class JobSets(Bundle):
    bits: np.ndarray
    """Each job's bit, or 0 if it isn't followed."""
    required: np.ndarray
    """One number: the bits of the jobs that can't be rejected."""
    before: np.ndarray
    """For the paths up to and with each node."""
    after: np.ndarray
    """For the paths after each node."""

    @classmethod
    def empty(cls, jobs: int, nodes: int) -> "JobSets":
        bits = np.zeros(jobs + DUMMY_JOBS, np.int64)
        return cls(bits, np.zeros(1, np.int64), np.empty(nodes, SETS), np.empty(nodes, SETS))

    def follow(self, jobs: np.ndarray, rejection: np.ndarray) -> None:
        self.bits[:] = 0
        self.bits[jobs] = np.left_shift(1, np.arange(len(jobs)))
        self.required[0] = np.bitwise_or.reduce(self.bits[jobs[rejection[jobs] == INFINITE]])


@entry
def propagate_backward(network: Network, sets: JobSets, first: int, stop: int) -> None:
    """Fills `after`, from the last node to the first."""
    if stop == network.state.nodes:
        for node in range(stop):
            sets.after[node].always, sets.after[node].ever = -1, 0
        sets.after[network.sinks[0]].always = 0
    for node in range(stop - 1, first - 1, -1):
        bit = sets.bits[network.forward[node].job]
        always, ever = sets.after[node].always | bit, sets.after[node].ever | bit
        if sets.after[node].always & bit:
            network.nodes[node].stop = network.nodes[node].start
        for arc in arcs_into(network, node):
            before = sets.after[network.tails[arc]]
            before.always &= always
            before.ever |= ever


@entry
def propagate_forward(network: Network, sets: JobSets, first: int, stop: int) -> None:
    """Fills `before`, and removes each arc whose paths before and after would repeat or omit a job."""
    required = sets.required[0]
    for node in range(first, stop):
        bit = sets.bits[network.forward[node].job]
        taken, possible = sets.after[node].always | bit, sets.after[node].ever | bit
        always, ever = 0 if node == NO_NODE + 1 else -1, 0
        for arc in arcs_into(network, node):
            before = sets.before[network.tails[arc]]
            if network.tails[arc] == NO_NODE or before.always & taken or required & ~(before.ever | possible):
                network.tails[arc] = NO_NODE
            else:
                always &= before.always
                ever |= before.ever
        sets.before[node].always, sets.before[node].ever = always | bit, ever | bit
