"""The proximal bundle method, which chooses the next Lagrange multipliers.

Each pass gives a cutting plane above the concave dual function. The master problem maximises the minimum of
the cuts, less a quadratic penalty on the distance from the best multipliers so far.

A multiplier is mostly the value of the machine time that its job uses. The penalty is therefore low for
moving those of all jobs up to some point of the schedule together, in proportion to their lengths.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.shop import records
from schedlab_plugins.solver.dp import tuning

STATE = records("step_size coupling", "count rounds")


@dataclass(frozen=True)
class Cuts(Bundle):
    """The bundle of cutting planes. `state.step_size` is the inverse of the penalty's weight."""

    state: Any
    subgradients: np.ndarray
    """A row per cut and a column per job."""
    ends: np.ndarray
    """The sum of each job's completion times on each cut's paths."""
    moves: np.ndarray
    """Each subgradient times the inverse of the penalty's matrix."""
    products: np.ndarray
    """The dot product of each subgradient with each move."""
    errors: np.ndarray
    """The linearisation errors: how far each cut lies above the best bound, at the best multipliers."""
    weights: np.ndarray
    """The convex combination of cuts that gives the step. That of their paths runs each job about once."""
    rises: np.ndarray
    order: np.ndarray
    """The jobs, by their ends in a good schedule."""
    sizes: np.ndarray
    """Each job's length, relative to the mean."""

    @classmethod
    def empty(cls, order: np.ndarray, lengths: np.ndarray) -> "Cuts":
        state, room, n = np.zeros(1, STATE)[0], tuning.CUTS, len(order)
        state["coupling"], state["rounds"] = tuning.COUPLING / n, tuning.MASTER_ITERATIONS
        (subgradients, ends, moves), products = np.zeros((3, room, n)), np.zeros((room, room))
        errors, weights, rises = np.zeros((3, room))
        sizes = lengths.clip(1) / lengths.clip(1).mean()
        return cls(state, subgradients, ends, moves, products, errors, weights, rises, order, sizes)


@inlined
def dot(one: np.ndarray, other: np.ndarray) -> float:
    """In two sums, which the processor can work on at once."""
    even, odd, count = 0.0, 0.0, len(one)
    for place in range(1, count, 2):
        even += one[place - 1] * other[place - 1]
        odd += one[place] * other[place]
    return even + odd + (one[count - 1] * other[count - 1] if count % 2 else 0.0)


@inner
def add_cut(cuts: Cuts, subgradient: np.ndarray, ends: np.ndarray, error: float) -> int:
    """Returns the cut's row. In a full bundle, it replaces the cut of least weight."""
    row = cuts.state.count
    if row == len(cuts.weights):
        row = 0
        for other in range(len(cuts.weights)):
            if (cuts.weights[other], -cuts.errors[other]) < (cuts.weights[row], -cuts.errors[row]):
                row = other
    else:
        cuts.weights[row] = 0.0 if row else 1.0
        cuts.state.count += 1
    move, total = cuts.moves[row], 0.0
    for job in cuts.order:
        cuts.subgradients[row, job], cuts.ends[row, job] = subgradient[job], ends[job]
        total += cuts.sizes[job] * subgradient[job]
        move[job] = total
    total = 0.0
    for place in range(len(cuts.order) - 1, -1, -1):
        job = cuts.order[place]
        total += move[job]
        move[job] = cuts.sizes[job] * (subgradient[job] + cuts.state.coupling * total)
    for other in range(cuts.state.count):
        cuts.products[row, other] = cuts.products[other, row] = dot(cuts.subgradients[other], move)
    cuts.errors[row] = error
    return row


@inner
def solve_master(cuts: Cuts, step: np.ndarray) -> float:
    """Solves the master problem in its dual form, writes the step, and returns the predicted rise."""
    count, step_size = cuts.state.count, cuts.state.step_size
    for row in range(count):
        cuts.rises[row] = cuts.errors[row] + step_size * dot(cuts.products[row, :count], cuts.weights)
    for _ in range(cuts.state.rounds):
        if not _improve_weights(cuts):
            break
    for job in range(len(step)):
        step[job] = 0.0
    for row in range(count):
        if cuts.weights[row] > 0:
            move, weight = cuts.moves[row], step_size * cuts.weights[row]
            for job in range(len(step)):
                step[job] += weight * move[job]
    return dot(cuts.rises[:count], cuts.weights)


@inlined
def _improve_weights(cuts: Cuts) -> bool:
    """Moves weight from the cut that predicts most to the one that predicts least. False if they agree."""
    low, high, lowest, highest = 0, 0, np.inf, -np.inf
    for row in range(cuts.state.count):
        rise = cuts.rises[row]
        if rise < lowest:
            low, lowest = row, rise
        if rise > highest and cuts.weights[row] > 0:
            high, highest = row, rise
    if highest - lowest <= 0.01 * highest:
        return False
    rising, falling, step_size = cuts.products[low], cuts.products[high], cuts.state.step_size
    curvature = step_size * (rising[low] + falling[high] - 2 * rising[high])
    weight = min(cuts.weights[high], (highest - lowest) / curvature) if curvature > 0 else cuts.weights[high]
    cuts.weights[low] += weight
    cuts.weights[high] -= weight
    for row in range(cuts.state.count):
        cuts.rises[row] += weight * step_size * (rising[row] - falling[row])
    return True
