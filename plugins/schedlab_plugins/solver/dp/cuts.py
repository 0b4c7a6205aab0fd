"""The proximal bundle method's memory of earlier passes, and the step that it suggests.

Each pass gives a cut: a plane that lies above the bound as a function of the multipliers. The next
multipliers are the best under all the planes, less a penalty for straying from the best ones so far.

The penalty knows the shape of the problem. Multipliers are mostly a price of machine time, so it is
cheap to move those of all the jobs up to some point of the schedule, each in proportion to its length.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.shop import records
from schedlab_plugins.solver.dp import tuning

STATE = records("stride coupling", "count rounds")


@dataclass(frozen=True)
class Cuts(Bundle):
    """`state.stride` is the inverse of the penalty's weight."""

    state: Any
    slopes: np.ndarray
    """A row per cut and a column per job."""
    ends: np.ndarray
    """The sum of each job's ends on each cut's paths."""
    moves: np.ndarray
    """The direction that each cut alone would suggest."""
    products: np.ndarray
    """Of each cut's slopes with each cut's move."""
    heights: np.ndarray
    """How far each cut lies above the best bound, at the best multipliers."""
    shares: np.ndarray
    """The mix of cuts that gives the step. Their paths, so mixed, come close to running each job once."""
    margins: np.ndarray
    order: np.ndarray
    """The jobs, by their ends in a good schedule."""
    sizes: np.ndarray
    """Each job's length, relative to the mean."""

    @classmethod
    def empty(cls, order: np.ndarray, lengths: np.ndarray) -> "Cuts":
        state, room, n = np.zeros(1, STATE)[0], tuning.CUTS, len(order)
        state["coupling"], state["rounds"] = tuning.COUPLING / n, tuning.MIXING_ROUNDS
        (slopes, ends, moves), products = np.zeros((3, room, n)), np.zeros((room, room))
        heights, shares, margins = np.zeros((3, room))
        sizes = lengths.clip(1) / lengths.clip(1).mean()
        return cls(state, slopes, ends, moves, products, heights, shares, margins, order, sizes)


@inlined
def dot(one: np.ndarray, other: np.ndarray) -> float:
    """In two sums, which the processor can work on at once."""
    even, odd, count = 0.0, 0.0, len(one)
    for place in range(1, count, 2):
        even += one[place - 1] * other[place - 1]
        odd += one[place] * other[place]
    return even + odd + (one[count - 1] * other[count - 1] if count % 2 else 0.0)


@inner
def add_cut(cuts: Cuts, slopes: np.ndarray, ends: np.ndarray, height: float) -> int:
    """Gives the cut's row. When there is no room, it replaces the cut that matters least."""
    row = cuts.state.count
    if row == len(cuts.shares):
        row = 0
        for other in range(len(cuts.shares)):
            if (cuts.shares[other], -cuts.heights[other]) < (cuts.shares[row], -cuts.heights[row]):
                row = other
    else:
        cuts.shares[row] = 0.0 if row else 1.0
        cuts.state.count += 1
    move, total = cuts.moves[row], 0.0
    for job in cuts.order:
        cuts.slopes[row, job], cuts.ends[row, job] = slopes[job], ends[job]
        total += cuts.sizes[job] * slopes[job]
        move[job] = total
    total = 0.0
    for place in range(len(cuts.order) - 1, -1, -1):
        job = cuts.order[place]
        total += move[job]
        move[job] = cuts.sizes[job] * (slopes[job] + cuts.state.coupling * total)
    for other in range(cuts.state.count):
        cuts.products[row, other] = cuts.products[other, row] = dot(cuts.slopes[other], move)
    cuts.heights[row] = height
    return row


@inner
def suggest(cuts: Cuts, step: np.ndarray) -> float:
    """Writes the step, and gives the rise that the cuts promise for it."""
    count, stride = cuts.state.count, cuts.state.stride
    for row in range(count):
        cuts.margins[row] = cuts.heights[row] + stride * dot(cuts.products[row, :count], cuts.shares)
    for _ in range(cuts.state.rounds):
        if not _improve_mix(cuts):
            break
    for job in range(len(step)):
        step[job] = 0.0
    for row in range(count):
        if cuts.shares[row] > 0:
            move, share = cuts.moves[row], stride * cuts.shares[row]
            for job in range(len(step)):
                step[job] += share * move[job]
    return dot(cuts.margins[:count], cuts.shares)


@inlined
def _improve_mix(cuts: Cuts) -> bool:
    """Moves a share from the cut that promises most to the one that promises least, until they agree."""
    low, high, lowest, highest = 0, 0, np.inf, -np.inf
    for row in range(cuts.state.count):
        margin = cuts.margins[row]
        if margin < lowest:
            low, lowest = row, margin
        if margin > highest and cuts.shares[row] > 0:
            high, highest = row, margin
    if highest - lowest <= 0.01 * highest:
        return False
    rising, falling, stride = cuts.products[low], cuts.products[high], cuts.state.stride
    curvature = stride * (rising[low] + falling[high] - 2 * rising[high])
    share = min(cuts.shares[high], (highest - lowest) / curvature) if curvature > 0 else cuts.shares[high]
    cuts.shares[low] += share
    cuts.shares[high] -= share
    for row in range(cuts.state.count):
        cuts.margins[row] += share * stride * (rising[row] - falling[row])
    return True
