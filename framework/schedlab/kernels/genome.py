"""Evaluates genomes."""

import numpy as np

from schedlab.kernels.decoding import decode
from schedlab.kernels.grading import add, clear, grade
from schedlab.kernels.jit import entry, inner
from schedlab.kernels.layout import OVERRUN
from schedlab.kernels.measuring import measure
from schedlab.kernels.shop import Shop


@inner
def evaluate(shop: Shop, genome: np.ndarray, totals: np.ndarray, key: np.ndarray, spare: np.ndarray) -> None:
    """Leaves the schedule in `shop.lines`. `spare` is scratch space, as long as the totals.

    An order that is infeasible as it stands is tried again with its jobs fitted around the fixed ones.
    """
    for attempt in range(2 if shop.rules.fixed else 1):
        decode(shop, genome, attempt == 1)
        clear(totals)
        for k in range(len(shop.machines)):
            measure(shop, k, shop.lines[k], shop.lengths[k], spare)
            add(totals, spare)
        if totals[OVERRUN] == 0:
            break
    grade(shop, totals, key)


@entry
def evaluate_all(
    shop: Shop,
    genomes: np.ndarray,
    totals: np.ndarray,
    keys: np.ndarray,
    spare: np.ndarray,
    times: np.ndarray,
) -> None:
    """Writes each genome's totals and key, and the jobs' starts and ends if `times` has room for them.

    Without genomes, the times are those of `shop.lines`.
    """
    for row in range(len(genomes)):
        evaluate(shop, genomes[row], totals[row], keys[row], spare)
    for k in range(len(shop.machines) if len(times) else 0):
        measure(shop, k, shop.lines[k], shop.lengths[k], spare)
        for position in range(shop.lengths[k]):
            job, step = shop.lines[k, position], shop.steps[position]
            times[job, 0], times[job, 1] = step.start, step.end
