"""A price for each job of a window, and with them the value of going on from any job at any time.

Drop the rule that every job runs once, and pay a job's price whenever it runs. What is left is a
shortest path through the pairs of a time and a last job (a Lagrangian relaxation). Here the shortest path
is softened: every path counts, with the weight exp(-cost / temperature). A job's expected number of runs
is then a smooth function of the prices, and a few corrections bring all those numbers near 1.

A path advances by the usual setup. The rest of a real setup is paid for at the price of time.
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
FIRST_PACE, FASTER, SLOWER, MOST_PACE = 0.5, 1.15, 0.6, 3.0
"""A job's corrections grow while they keep their sign, and shrink when it turns."""
LINKS_PER_SLICE = 10_000_000


@dataclass(frozen=True)
class Paths(Bundle):
    """Tables have a row for each time t of the grid, and their values count from `level[t]`.

    `entering[t, j]` is the value of running job j next, and `leaving[t, i]` that of having just ended
    job i. The weights are the exponentials of these, and `affinity[i, j]` is that of a setup.
    `flow[t, i]` is the expected number of times that job i ends at t.
    """

    costs: np.ndarray
    ends: np.ndarray
    prices: np.ndarray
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


def new_paths(window: Window, time_price: np.ndarray, softness: float) -> Paths:
    """`softness` is the temperature in setup time, as a share of a short setup."""
    count, n = window.costs.shape
    setups = window.setups[:, :n]
    short = np.partition(setups, n // 12, axis=1)[:, n // 12].mean()
    warmth = softness * max(short, 0.01 * setups[np.isfinite(setups)].mean(), 1e-6 * window.step)
    affinity = np.where(setups < -LEAST_EXPONENT * warmth, np.exp(-setups / warmth), 0).astype(single)
    setup_price = time_price + window.delay_rate + window.setup_rate
    setup_price = setup_price.clip(LEAST_PRICE * setup_price.max() or 1e-9)
    # A job's first price is its cost with that of its time, at its best place.
    spent = np.append(0.0, time_price.cumsum()) * window.step
    with_time = window.costs + np.interp(window.ends, np.arange(count + 1), spent) - spent[:-1, None]
    closing = (window.delay_rate + window.setup_rate) * np.append(window.setups[:n, n], 0.0)
    return Paths(
        costs=window.costs,
        ends=window.ends.astype(single),
        prices=with_time.min(axis=0),
        step_price=(time_price * window.step).astype(single),
        setup_price=setup_price,
        usual_cost=(setup_price * window.usual_setups).astype(single),
        temperature=(setup_price * warmth).astype(single),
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


def balance(paths: Paths, starts: np.ndarray, passes: int) -> Generator[int, None, None]:
    """Corrects the prices, so that each job is expected to run once. Yields the links that it visits."""
    count, n = paths.costs.shape
    rows = max(1, LINKS_PER_SLICE // n**2)
    slices = [(first, min(first + rows, count)) for first in range(0, count, rows)]
    pace, last_error, temperature = np.full(n, FIRST_PACE), np.zeros(n), paths.temperature[starts]
    for done in range(1, passes + 1):
        for first, stop in reversed(slices):
            _value(paths, first, stop)
            yield (stop - first) * n**2
        paths.flow[:], paths.flow[0, n] = 0, 1
        for first, stop in slices:
            _spread(paths, first, stop)
            yield (stop - first) * n**2
        if done < passes:
            runs = paths.flow[:, :n].sum(axis=0)
            error = -np.log(runs.clip(0.05))
            turn = np.sign(error * last_error)
            pace = np.select([turn > 0, turn < 0], [pace * FASTER, pace * SLOWER], pace).clip(max=MOST_PACE)
            if done % 5 == 0:
                found = paths.temperature @ paths.flow[:count, :n] / runs.clip(1e-3)
                temperature = np.where(runs > 0.1, found, temperature)
            paths.prices[:], last_error = paths.prices + pace * temperature * error, error


def link_shares(paths: Paths) -> np.ndarray:
    """How often job j is expected to follow job i."""
    flow = paths.flow[: len(paths.costs)]
    leaving = np.where(flow > NEGLIGIBLE, flow / paths.leaving_weight, 0)
    return paths.affinity * (leaving.T @ paths.entering_weight)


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
def _value(paths: Paths, first: int, stop: int) -> None:
    """Works out the values for these times, from the last to the first. A path may stop at any time."""
    count, n = paths.costs.shape
    level, leaving, closing = paths.level, paths.leaving, paths.closing
    for t in range(stop - 1, first - 1, -1):
        entering, weights, sums = paths.entering[t], paths.entering_weight[t], paths.leaving_weight[t]
        costs, ends, base, refund = paths.costs[t], paths.ends[t], level[t + 1], paths.step_price[t]
        least = single(-base)
        for j in range(n):
            step, share = _on_grid(ends[at(j)], t, count)
            sooner = leaving[at(step), at(j)] + single(level[at(step)] - base)
            later = leaving[at(step + 1), at(j)] + single(level[at(step + 1)] - base)
            value = single(costs[at(j)] - paths.prices[at(j)]) + sooner + share * (later - sooner)
            entering[at(j)] = value = value + refund * min(ends[at(j)] - single(t + 1), single(0))
            least = min(least, value)
        level[t] = base + least
        temperature, usual = paths.temperature[t], paths.usual_cost[t]
        stopping, values = single(usual - level[t]), leaving[t]
        for i in range(n + 1):
            sums[at(i)] = _exp(-(stopping + closing[at(i)]) / temperature)
        for j in range(n):
            entering[at(j)] -= least
            weights[at(j)] = _exp(-entering[at(j)] / temperature)
        for j in range(n):
            if weights[at(j)] > NEGLIGIBLE:
                _add_scaled(sums, weights[at(j)], paths.affinity_from[at(j)])
            else:
                weights[at(j)] = 0
        for i in range(n + 1):
            values[at(i)] = -temperature * _log(sums[at(i)]) - usual


@entry
def _spread(paths: Paths, first: int, stop: int) -> None:
    """Passes the flow at these times on to the next jobs, in proportion to their weights."""
    count, n = paths.costs.shape
    flow, arriving = paths.flow, paths.arriving
    for t in range(first, stop):
        for i in range(n + 1):
            if flow[at(t), at(i)] > 1e-6:
                _add_scaled(
                    arriving, flow[at(t), at(i)] / paths.leaving_weight[at(t), at(i)], paths.affinity[at(i)]
                )
        weights, ends = paths.entering_weight[t], paths.ends[t]
        for j in range(n):
            amount, arriving[at(j)] = arriving[at(j)] * weights[at(j)], 0
            if amount > 0:
                step, share = _on_grid(ends[at(j)], t, count)
                flow[at(step), at(j)] += amount - amount * share
                flow[at(step + 1), at(j)] += amount * share
