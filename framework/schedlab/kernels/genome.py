"""Evaluates a genome: row 0 is an order of all jobs, and row 1 is each job's machine."""

import numpy as np

from schedlab.kernels.grading import add, clear, grade
from schedlab.kernels.jit import entry, inner
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import earliest_end, measure

ORDER, MACHINE = 0, 1
SOONEST = -1
"""In place of a machine: whichever ends the job first. The number of machines means rejected."""


@inner
def decode(shop: Shop, genome: np.ndarray, free: np.ndarray) -> None:
    """Deals the jobs into `shop.lines`. An optional job that would miss its deadline is rejected."""
    lines, lengths, machines = shop.lines, shop.lengths, shop.options.shape[1]
    timed = shop.rules.optional != 0
    for j in range(genome.shape[1]):
        timed |= genome[MACHINE, j] == SOONEST
    for k in range(machines + 1):
        lengths[k], free[k] = 0, 0.0
    for position in range(genome.shape[1]):
        j = genome[ORDER, position]
        machine = wanted = genome[MACHINE, j]
        if timed and wanted < machines:
            soonest = np.inf
            for k in range(max(wanted, 0), machines if wanted == SOONEST else wanted + 1):
                end = earliest_end(shop, k, lines[k, lengths[k] - 1] if lengths[k] else -1, free[k], j)
                if end < soonest and shop.options[j, k].time < np.inf:
                    soonest, machine = end, k
            if shop.rules.optional and soonest > shop.jobs[j].deadline:
                machine = machines
            free[machine] = soonest
        lines[machine, lengths[machine]] = j
        lengths[machine] += 1


@inner
def evaluate(shop: Shop, genome: np.ndarray, totals: np.ndarray, key: np.ndarray, spare: np.ndarray) -> None:
    """`spare` is scratch space, at least as long as the totals and as the machines plus one."""
    decode(shop, genome, spare)
    clear(totals)
    for k in range(shop.options.shape[1]):
        measure(shop, k, shop.lines[k], shop.lengths[k], spare)
        add(totals, spare)
    grade(shop, totals, key)


@entry
def evaluate_all(
    shop: Shop, genomes: np.ndarray, totals: np.ndarray, keys: np.ndarray, spare: np.ndarray
) -> None:
    for row in range(len(genomes)):
        evaluate(shop, genomes[row], totals[row], keys[row], spare)


@entry
def time_lines(shop: Shop, times: np.ndarray, spare: np.ndarray) -> None:
    """Writes the start and the end of each job in `shop.lines`."""
    for k in range(shop.options.shape[1]):
        measure(shop, k, shop.lines[k], shop.lengths[k], spare)
        for position in range(shop.lengths[k]):
            j, start = shop.lines[k, position], shop.steps[position].start
            times[j, 0] = start
            times[j, 1] = start + shop.options[j, k].time + shop.jobs[j].deterioration * start
