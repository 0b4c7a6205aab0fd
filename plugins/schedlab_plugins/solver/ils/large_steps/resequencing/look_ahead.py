"""Look-ahead penalties for a beam search: what the jobs that a partial order leaves for later will cost.

A Lagrangian relaxation doesn't know which jobs are left. So a partial order would look good if it put off
a job past its best time (delay), or used up all the jobs with a short setup to it or from it (isolation).
"""

from dataclasses import dataclass

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import inlined
from schedlab.kernels.timing import at
from schedlab_plugins.solver.ils.large_steps.resequencing.relaxation import Relaxation, link_shares

NEIGHBOURS = 6
BEFORE, AFTER = 0, 1
WEIGHTS = [0.6, 0.3]
"""How much a lost predecessor counts, and a lost successor. One bad link would count as both."""
UNITS = 16
"""Per lowest temperature. Sums of whole numbers may be reordered, and so be vectorised."""


@dataclass(frozen=True)
class LookAhead(Bundle):
    """`delay[t, j] * unit[0]` is the least that job j loses by starting at t or later.

    `neighbours[side, j]` are the jobs that j would best follow or precede, and `losses[side, j, k]` is what
    it loses if the first k are gone. The jobs that have i as a neighbour are
    `users[side, firsts[side, i] : firsts[side, i + 1]]`.
    """

    delay: np.ndarray
    unit: np.ndarray
    neighbours: np.ndarray
    losses: np.ndarray
    users: np.ndarray
    firsts: np.ndarray


def new_look_ahead(relaxed: Relaxation, starts: np.ndarray) -> LookAhead:
    n = len(starts)
    unit = relaxed.temperature.min() / UNITS
    later = np.minimum.accumulate(relaxed.entering[::-1])[::-1]
    delay = ((later - later[0]) / unit).clip(max=2**30).astype(np.int32, order="C")
    unlikeliness = -np.log(link_shares(relaxed)[:n] + 1e-12 * (relaxed.affinity[:n] + 1e-20))
    np.fill_diagonal(unlikeliness, np.inf)
    unlikeliness = np.stack([unlikeliness.T, unlikeliness])
    neighbours = np.argsort(unlikeliness, axis=2, kind="stable")[:, :, : NEIGHBOURS + 1]
    losses = np.take_along_axis(unlikeliness, neighbours, axis=2)
    losses = (losses - losses[:, :, :1]) * np.outer(WEIGHTS, relaxed.temperature[starts])[:, :, None]
    neighbours = neighbours[:, :, :NEIGHBOURS].copy()
    users = np.argsort(neighbours.reshape(2, -1), axis=1, kind="stable") // NEIGHBOURS
    firsts = np.array([np.bincount(side.ravel() + 1, minlength=n + 1).cumsum() for side in neighbours])
    return LookAhead(delay, np.array([unit], float), neighbours, np.ascontiguousarray(losses), users, firsts)


@inlined
def delay_penalty(look_ahead: LookAhead, waiting: np.ndarray, step: int, taken: int) -> float:
    """Of the waiting jobs other than `taken`, from a step of the grid on."""
    row, total = look_ahead.delay[at(step)], 0
    for j in range(len(row)):
        total += row[at(j)] * waiting[at(j)]
    return (total - row[at(taken)]) * look_ahead.unit[0]


@inlined
def isolation_penalty(look_ahead: LookAhead, waiting: np.ndarray, side: int, job: int) -> float:
    gone = 0
    while gone < NEIGHBOURS and not waiting[at(look_ahead.neighbours[at(side), at(job), at(gone)])]:
        gone += 1
    return look_ahead.losses[at(side), at(job), at(gone)]


@inlined
def take(look_ahead: LookAhead, waiting: np.ndarray, job: int) -> float:
    """Marks a job as gone, and gives the change in what the waiting jobs lose for lack of neighbours."""
    change = 0.0
    for side in range(2):
        change -= isolation_penalty(look_ahead, waiting, side, job)
        for place in range(look_ahead.firsts[side, at(job)], look_ahead.firsts[side, at(job + 1)]):
            user = look_ahead.users[side, at(place)]
            if waiting[at(user)]:
                waiting[at(job)] = 1
                change -= isolation_penalty(look_ahead, waiting, side, user)
                waiting[at(job)] = 0
                change += isolation_penalty(look_ahead, waiting, side, user)
    waiting[at(job)] = 0
    return change
