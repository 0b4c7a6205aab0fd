"""A smoothed Lagrangian relaxation of sequencing a window of jobs. It gives a beam search its cost to go.

Without the rule that every job runs once, and with a Lagrange multiplier earned for each run, the problem
is a shortest path through the pairs of a time and a last job. Here the minimum is softened: every path
counts, with the weight exp(-cost / temperature). A job's expected number of runs is then a smooth function
of the multipliers, and a few corrections bring all those numbers near 1.

A path advances by the mean setup at that time. The rest of a real setup costs the shadow price of time.
"""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import entry, inlined
from schedlab.kernels.timing import at
from schedlab_plugins.solver.ils.large_steps.resequencing.window import Window

single = np.float32
"""Twice as many of these fit a processor's vector."""
PER_NAT, ONE = single(2**23 / np.log(2)), single(127 * 2**23)
LEAST_EXPONENT, NEGLIGIBLE = single(-40), single(1e-9)
LEAST_PRICE = 0.02
"""Setup time never costs less than this share of its highest price."""
FIRST_STEP, FASTER, SLOWER, LONGEST_STEP = 0.5, 1.15, 0.6, 3.0
"""A job's corrections grow while they keep their sign, and shrink when it turns."""
LINKS_PER_SLICE = 10_000_000


@dataclass(frozen=True)
class Relaxation(Bundle):
    """Tables have a row for each time t of the grid, and their values count from `level[t]`.

    `entering[t, j]` is the value of running job j next, and `leaving[t, i]` that of having just ended
    job i. The weights are the exponentials of these, and `affinity[i, j]` is that of a setup.
    `flow[t, i]` is the expected number of times that job i ends at t.
    """

    costs: np.ndarray
    ends: np.ndarray
    multipliers: np.ndarray
    step_price: np.ndarray
    """Of a step of time within the window."""
    setup_price: np.ndarray
    usual_cost: np.ndarray
    """Of the usual setup."""
    temperature: np.ndarray
    closing: np.ndarray
    """The cost of the setup from each job to the one after the window."""
    affinity: np.ndarray
    affinity_from: np.ndarray
    """The same, transposed."""
    level: np.ndarray
    entering: np.ndarray
    leaving: np.ndarray
    entering_weight: np.ndarray
    leaving_weight: np.ndarray
    flow: np.ndarray
    arriving: np.ndarray
    """Scratch space."""


def new_relaxation(window: Window, time_price: np.ndarray, softness: float) -> Relaxation:
    """`softness` is the temperature in setup time, as a share of a short setup."""
    count, n = window.costs.shape
    setups = window.setups[:, :n]
    short = np.partition(setups, n // 12, axis=1)[:, n // 12].mean()
    setup_temperature = softness * max(short, 0.01 * setups[np.isfinite(setups)].mean(), 1e-6 * window.step)
    affinity = np.where(
        setups < -LEAST_EXPONENT * setup_temperature, np.exp(-setups / setup_temperature), 0
    ).astype(single)
    setup_price = time_price + window.delay_rate + window.setup_rate
    setup_price = setup_price.clip(LEAST_PRICE * setup_price.max() or 1e-9)
    # A job's first multiplier is its cost with that of its time, at its best place.
    spent = np.append(0.0, time_price.cumsum()) * window.step
    with_time = window.costs + np.interp(window.ends, np.arange(count + 1), spent) - spent[:-1, None]
    closing = (window.delay_rate + window.setup_rate) * np.append(window.setups[:n, n], 0.0)
    return Relaxation(
        costs=window.costs,
        ends=window.ends.astype(single),
        multipliers=with_time.min(axis=0),
        step_price=(time_price * window.step).astype(single),
        setup_price=setup_price,
        usual_cost=(setup_price * window.usual_setups).astype(single),
        temperature=(setup_price * setup_temperature).astype(single),
        closing=closing.astype(single),
        affinity=affinity,
        affinity_from=affinity.T.copy(),
        level=np.zeros(count + 2),
        entering=np.zeros((count, n), single),
        leaving=np.tile(closing.astype(single), (count + 2, 1)),
        entering_weight=np.zeros((count, n), single),
        leaving_weight=np.ones((count, n + 1), single),
        flow=np.zeros((count + 2, n + 1), single),
        arriving=np.zeros(n, single),
    )


def adjust_multipliers(relaxed: Relaxation, starts: np.ndarray, passes: int) -> Generator[int, None, None]:
    """Aims at one expected run of each job. Yields how many arcs it has just visited."""
    count, n = relaxed.costs.shape
    rows = max(1, LINKS_PER_SLICE // n**2)
    slices = [(first, min(first + rows, count)) for first in range(0, count, rows)]
    step_size, last_error, temperature = np.full(n, FIRST_STEP), np.zeros(n), relaxed.temperature[starts]
    for done in range(1, passes + 1):
        for first, stop in reversed(slices):
            _value(relaxed, first, stop)
            yield (stop - first) * n**2
        relaxed.flow[:], relaxed.flow[0, n] = 0, 1
        for first, stop in slices:
            _spread(relaxed, first, stop)
            yield (stop - first) * n**2
        if done < passes:
            runs = relaxed.flow[:, :n].sum(axis=0)
            error = -np.log(runs.clip(0.05))
            turn = np.sign(error * last_error)
            step_size = np.select(
                [turn > 0, turn < 0], [step_size * FASTER, step_size * SLOWER], step_size
            ).clip(max=LONGEST_STEP)
            if done % 5 == 0:
                found = relaxed.temperature @ relaxed.flow[:count, :n] / runs.clip(1e-3)
                temperature = np.where(runs > 0.1, found, temperature)
            relaxed.multipliers[:], last_error = relaxed.multipliers + step_size * temperature * error, error


def link_shares(relaxed: Relaxation) -> np.ndarray:
    """How often job j is expected to follow job i."""
    flow = relaxed.flow[: len(relaxed.costs)]
    leaving = np.where(flow > NEGLIGIBLE, flow / relaxed.leaving_weight, 0)
    return relaxed.affinity * (leaving.T @ relaxed.entering_weight)


@inlined
def _exp(x: np.float32) -> np.float32:
    """A float's bits are nearly linear in its logarithm (Schraudolph 1999). The error is under 7%."""
    return np.int32(max(x, LEAST_EXPONENT) * PER_NAT + ONE).view(np.float32)


@inlined
def _log(x: np.float32) -> np.float32:
    """The inverse of `_exp`."""
    return (single(single(x).view(np.int32)) - ONE) / PER_NAT


@inlined
def _on_grid(end: np.float32, time: int, count: int) -> tuple[int, np.float32]:
    """The step before an end, and the share of the way to the next. Every job takes at least a step."""
    end = min(max(end, single(time + 1)), single(count))
    return int(end), end - single(int(end))


@inlined
def _add_scaled(total: np.ndarray, factor: np.float32, row: np.ndarray) -> None:
    for k in range(len(total)):
        total[at(k)] += factor * row[at(k)]


@entry
def _value(relaxed: Relaxation, first: int, stop: int) -> None:
    """Works out the values for these times, from the last to the first. A path may stop at any time."""
    count, n = relaxed.costs.shape
    level, leaving, closing = relaxed.level, relaxed.leaving, relaxed.closing
    for t in range(stop - 1, first - 1, -1):
        entering, weights, sums = relaxed.entering[t], relaxed.entering_weight[t], relaxed.leaving_weight[t]
        costs, ends, base, refund = relaxed.costs[t], relaxed.ends[t], level[t + 1], relaxed.step_price[t]
        least = single(-base)
        for j in range(n):
            step, share = _on_grid(ends[at(j)], t, count)
            sooner = leaving[at(step), at(j)] + single(level[at(step)] - base)
            later = leaving[at(step + 1), at(j)] + single(level[at(step + 1)] - base)
            value = single(costs[at(j)] - relaxed.multipliers[at(j)]) + sooner + share * (later - sooner)
            entering[at(j)] = value = value + refund * min(ends[at(j)] - single(t + 1), single(0))
            least = min(least, value)
        level[t] = base + least
        temperature, usual = relaxed.temperature[t], relaxed.usual_cost[t]
        stopping, values = single(usual - level[t]), leaving[t]
        for i in range(n + 1):
            sums[at(i)] = _exp(-(stopping + closing[at(i)]) / temperature)
        for j in range(n):
            entering[at(j)] -= least
            weights[at(j)] = _exp(-entering[at(j)] / temperature)
        for j in range(n):
            if weights[at(j)] > NEGLIGIBLE:
                _add_scaled(sums, weights[at(j)], relaxed.affinity_from[at(j)])
            else:
                weights[at(j)] = 0
        for i in range(n + 1):
            values[at(i)] = -temperature * _log(sums[at(i)]) - usual


@entry
def _spread(relaxed: Relaxation, first: int, stop: int) -> None:
    """Passes the flow at these times on to the next jobs, in proportion to their weights."""
    count, n = relaxed.costs.shape
    flow, arriving = relaxed.flow, relaxed.arriving
    for t in range(first, stop):
        for i in range(n + 1):
            if flow[at(t), at(i)] > 1e-6:
                _add_scaled(
                    arriving,
                    flow[at(t), at(i)] / relaxed.leaving_weight[at(t), at(i)],
                    relaxed.affinity[at(i)],
                )
        weights, ends = relaxed.entering_weight[t], relaxed.ends[t]
        for j in range(n):
            amount, arriving[at(j)] = arriving[at(j)] * weights[at(j)], 0
            if amount > 0:
                step, share = _on_grid(ends[at(j)], t, count)
                flow[at(step), at(j)] += amount - amount * share
                flow[at(step + 1), at(j)] += amount * share
