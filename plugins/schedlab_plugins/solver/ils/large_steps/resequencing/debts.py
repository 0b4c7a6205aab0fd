"""What the jobs that a partial sequence has left out will cost it.

The relaxation doesn't know which jobs are left. So a sequence would look good if it put off a job past
its best time, or used up all the jobs that could run next to it.
"""

from dataclasses import dataclass

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import inlined
from schedlab.kernels.timing import at
from schedlab_plugins.solver.ils.large_steps.resequencing.paths import Paths, link_shares

PARTNERS = 6
BEFORE, AFTER = 0, 1
WEIGHTS = [0.6, 0.3]
"""How much a lost predecessor counts, and a lost successor. One bad link would count as both."""
UNITS = 16
"""Per lowest temperature. Sums of whole numbers may be reordered, and so be vectorised."""


@dataclass(frozen=True)
class Debts(Bundle):
    """`overdue[t, j] * unit[0]` is the least that job j loses by starting at t or later.

    `partners[side, j]` are the jobs that j would best follow or precede, and `losses[side, j, k]` is what
    it loses if the first k are gone. The jobs that have i as a partner are
    `users[side, firsts[side, i] : firsts[side, i + 1]]`.
    """

    overdue: np.ndarray
    unit: np.ndarray
    partners: np.ndarray
    losses: np.ndarray
    users: np.ndarray
    firsts: np.ndarray


def debts_of(paths: Paths, starts: np.ndarray) -> Debts:
    n = len(starts)
    unit = paths.temperature.min() / UNITS
    later = np.minimum.accumulate(paths.entering[::-1])[::-1]
    overdue = ((later - later[0]) / unit).clip(max=2**30).astype(np.int32, order="C")
    surprise = -np.log(link_shares(paths)[:n] + 1e-12 * (paths.affinity[:n] + 1e-20))
    np.fill_diagonal(surprise, np.inf)
    surprise = np.stack([surprise.T, surprise])
    partners = np.argsort(surprise, axis=2, kind="stable")[:, :, : PARTNERS + 1]
    losses = np.take_along_axis(surprise, partners, axis=2)
    losses = (losses - losses[:, :, :1]) * np.outer(WEIGHTS, paths.temperature[starts])[:, :, None]
    partners = partners[:, :, :PARTNERS].copy()
    users = np.argsort(partners.reshape(2, -1), axis=1, kind="stable") // PARTNERS
    firsts = np.array([np.bincount(side.ravel() + 1, minlength=n + 1).cumsum() for side in partners])
    return Debts(overdue, np.array([unit], float), partners, np.ascontiguousarray(losses), users, firsts)


@inlined
def overdue_debt(debts: Debts, waiting: np.ndarray, step: int, taken: int) -> float:
    """Of the waiting jobs other than `taken`, from a step of the grid on."""
    row, total = debts.overdue[at(step)], 0
    for j in range(len(row)):
        total += row[at(j)] * waiting[at(j)]
    return (total - row[at(taken)]) * debts.unit[0]


@inlined
def lost_partners(debts: Debts, waiting: np.ndarray, side: int, job: int) -> float:
    gone = 0
    while gone < PARTNERS and not waiting[at(debts.partners[at(side), at(job), at(gone)])]:
        gone += 1
    return debts.losses[at(side), at(job), at(gone)]


@inlined
def take(debts: Debts, waiting: np.ndarray, job: int) -> float:
    """Marks a job as gone, and gives the change in what the waiting jobs lose for lack of partners."""
    change = 0.0
    for side in range(2):
        change -= lost_partners(debts, waiting, side, job)
        for place in range(debts.firsts[side, at(job)], debts.firsts[side, at(job + 1)]):
            user = debts.users[side, at(place)]
            if waiting[at(user)]:
                waiting[at(job)] = 1
                change -= lost_partners(debts, waiting, side, user)
                waiting[at(job)] = 0
                change += lost_partners(debts, waiting, side, user)
    waiting[at(job)] = 0
    return change
