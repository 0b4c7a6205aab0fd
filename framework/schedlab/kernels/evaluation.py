"""Times one machine's jobs and adds up their objectives."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from schedlab.kernels import layout
from schedlab.kernels.breaks import start_on_clock
from schedlab.kernels.decoding import MACHINE, ORDER, decode
from schedlab.kernels.idle import choose_ends
from schedlab.kernels.jit import entry, inlined, inner
from schedlab.kernels.keys import add, clear, compute_key
from schedlab.kernels.layout import OVERRUN
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import FIRST, at, on_clock, past_fixed_start, run_job, setup_time


@inner
def evaluate_machine(shop: Shop, machine: int, sequence: np.ndarray, count: int, totals: np.ndarray) -> None:
    """Writes the totals of the jobs `sequence[:count]`, and their times into `shop.steps`."""
    rules = shop.rules
    waits, breaks, fixed = rules.waits, rules.breaks, rules.fixed
    if waits:
        choose_ends(shop, machine, sequence, count)
    rules.work += (count + 4) * (4 if waits else 1) * (2 if breaks else 1)
    end = overrun = tardiness = earliness = tardy = completion = flow = 0.0
    setups = cost = revenue = worst = squares = 0.0
    free, previous = shop.machines[machine].free, FIRST
    for k in range(count):
        j = sequence[at(k)]
        job, option, step = shop.jobs[at(j)], shop.options[at(j), at(machine)], shop.steps[at(k)]
        setup = setup_time(shop, machine, previous, j)
        ready = max(free, option.release) + setup
        if waits and step.best > step.earliest:
            ready = max(ready, (step.best - option.time) / (1 + job.deterioration))
        start, free = run_job(shop, machine, j, ready)
        end = on_clock(shop, machine, start, free)
        step.start = start_on_clock(shop, machine, start) if breaks else start
        step.end, step.machine_end = end, free
        late = end - job.due if end > job.on_time else 0.0
        tardiness += job.weight * late
        tardy += job.weight if end > job.on_time else 0.0
        worst = max(worst, late)
        squares += late * late
        earliness += job.earliness_weight * min(max(job.due - end, 0.0), layout.LATEST)
        overrun += max(end - job.deadline, 0.0) + (past_fixed_start(shop, j, start) if fixed else 0.0)
        completion += job.weight * end
        flow += end - job.release
        setups += setup
        cost += option.cost
        revenue += job.revenue
        previous = j
    tie_break = rules.even_loads * end * end + rules.little_tardiness * squares + rules.short_setups * setups
    totals[layout.OVERRUN] = overrun
    if rules.near_baseline:
        tie_break = 0.0
        for k in range(count):
            tie_break += distance_from_baseline(shop, machine, sequence[k], shop.steps[k].start)
    totals[layout.TIE_BREAK] = tie_break
    totals[layout.TARDINESS], totals[layout.EARLINESS], totals[layout.TARDY_JOBS] = (
        tardiness,
        earliness,
        tardy,
    )
    totals[layout.COMPLETION], totals[layout.FLOW], totals[layout.SETUP] = completion, flow, setups
    totals[layout.COST], totals[layout.REVENUE] = cost, revenue - tardiness
    totals[layout.MAKESPAN], totals[layout.MAX_TARDINESS] = end, worst


@inlined
def distance_from_baseline(shop: Shop, machine: int, j: int, start: float) -> float:
    """One job's part in how far a schedule is from the earlier plan, give or take a constant.

    What counts is how many jobs moved, then how many changed their machine, then how far they moved.
    A job of the baseline that is now rejected counts as two that moved.
    """
    job, share = shop.jobs[j], 1 / (len(shop.jobs) + 1)
    if job.old_machine < 0:
        return 0.0
    shift = abs(start - job.old_start)
    moved, reassigned = shift > 1e-6 * (1 + 1e-5 * job.old_start), machine != job.old_machine
    return (moved or reassigned) - 2 + share * (reassigned + share * (shift / (shift + shop.rules.horizon)))


@inner
def evaluate(shop: Shop, genome: np.ndarray, totals: np.ndarray, key: np.ndarray, spare: np.ndarray) -> None:
    """Leaves the schedule in `shop.sequences`. `spare` is scratch space, as long as the totals.

    An order that is infeasible as it stands is tried again with its jobs fitted around the fixed ones.
    """
    for attempt in range(2 if shop.rules.fixed else 1):
        decode(shop, genome, attempt == 1)
        clear(totals)
        for k in range(len(shop.machines)):
            evaluate_machine(shop, k, shop.sequences[k], shop.lengths[k], spare)
            add(totals, spare)
        if totals[OVERRUN] == 0:
            break
    compute_key(shop, totals, key)


@inner
def write_times(shop: Shop, times: np.ndarray, spare: np.ndarray) -> None:
    for k in range(len(shop.machines)):
        evaluate_machine(shop, k, shop.sequences[k], shop.lengths[k], spare)
        for position in range(shop.lengths[k]):
            job, step = shop.sequences[k, position], shop.steps[position]
            times[job, 0], times[job, 1] = step.start, step.end


@inlined
def write_genome(shop: Shop, genome: np.ndarray) -> None:
    position = 0
    for machine in range(len(shop.lengths)):
        for k in range(shop.lengths[machine]):
            job = shop.sequences[machine, k]
            genome[ORDER, position], genome[MACHINE, job] = job, machine
            position += 1


@dataclass(frozen=True)
class ParallelShop(Shop):
    """The kernels for machines that don't depend on each other."""

    evaluate: ClassVar[Any] = staticmethod(evaluate)
    write_times: ClassVar[Any] = staticmethod(write_times)
    write_genome: ClassVar[Any] = staticmethod(write_genome)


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

    Without genomes, the times are those of the schedule that the shop holds.
    """
    for row in range(len(genomes)):
        shop.evaluate(shop, genomes[row], totals[row], keys[row], spare)
    if len(times):
        shop.write_times(shop, times, spare)
