"""A stretch of one machine's jobs, cut out as a problem of its own on a grid of times.

    a b c | d e f g h | i j k
            window

The jobs before it say when it begins. Those after it are replaced by a cost of ending it later.
"""

from dataclasses import dataclass

import numpy as np

from schedlab.kernels.jit import entry
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.search.delta.additive_slots import time_job
from schedlab_plugins.solver.search.plan import Plan, Segment

TIMES, TIMES_PER_JOB = 500, (2, 10)
"""The grid has about so many times, within this range for each job."""
SMOOTHING = 15
"""The usual setup at a time is a mean over about this many jobs on each side."""
SOFTER_DEADLINES = 1e-3
"""On the grid, missing a deadline costs this share of the search's penalty. More would drown all else."""


@dataclass(frozen=True)
class Window:
    """Jobs are numbered in their present order. Number n stands for both of the window's neighbours.

    `costs[t, j]` is what job j costs if the machine is free at `times[t]` and the setup is the usual
    one there. `ends[t, j]` is its end then, in steps of the grid.
    """

    machine: int
    jobs: np.ndarray
    setups: np.ndarray
    """From the job of the row to that of the column."""
    times: np.ndarray
    usual_setups: np.ndarray
    costs: np.ndarray
    ends: np.ndarray
    lengths: np.ndarray
    """Each job's time, with a usual setup."""
    releases: np.ndarray
    starts: np.ndarray
    """The step of the grid at which each job now begins."""
    delay_rate: float
    """What each unit of time costs by which the window ends later."""
    setup_rate: float
    """What the score charges for a unit of setup time."""

    @property
    def step(self) -> float:
        return float(self.times[1] - self.times[0])


def cut_out(shop: Shop, plan: Plan, part: Segment) -> Window:
    machine, stop = part.machine, part.start + part.size
    row = plan.slots[machine, : plan.lengths[machine] + 1]
    before, slots, rest = row[part.start - 1], row[part.start : stop], row[stop:]
    jobs, work = slots["job"].copy(), slots["time"] + slots["own_setup"]
    per_job = int(np.clip(round(TIMES / len(jobs)), *TIMES_PER_JOB))
    step = (slots["end"][-1] - before["end"]) / (per_job * len(jobs)) or 1.0
    times = before["end"] + step * np.arange(per_job * (len(jobs) + 3))
    starts = ((slots["end"] - slots["time"] - before["end"]) / step).astype(int)
    nearness = np.exp(-np.abs(np.arange(len(times))[:, None] - starts) / (SMOOTHING * per_job / 2))
    nearness += 1e-9
    usual = nearness @ (slots["setup"] - slots["own_setup"]) / nearness.sum(axis=1)
    ready = np.maximum(times[:, None], slots["release"]) + usual[:, None] + slots["own_setup"]
    ends, costs = _ends_and_costs(shop, plan, machine, jobs, ready)
    steepest = SOFTER_DEADLINES * plan.state["overrun_rate"] * step
    costs = _capped(costs, steepest)
    delay_rate = _delay_rate(shop, plan, machine, rest, work.mean() / 2 or 1.0)
    setup_rate = float(plan.state["setup_rate"])
    costs += delay_rate * (ends - times[:, None]) + setup_rate * usual[:, None]
    return Window(
        machine=machine,
        jobs=jobs,
        setups=_setups(shop, machine, before, slots, rest[:1]),
        times=times,
        usual_setups=usual,
        costs=costs,
        ends=(ends - times[0]) / step,
        lengths=work + usual[starts],
        releases=slots["release"].copy(),
        starts=starts,
        delay_rate=delay_rate,
        setup_rate=setup_rate,
    )


def _capped(costs: np.ndarray, steepest: float) -> np.ndarray:
    """The costs, rising by no more than `steepest` from one time to the next."""
    return np.diff(costs, axis=0, prepend=costs[:1]).clip(max=steepest).cumsum(axis=0) + costs[0]


def _setups(
    shop: Shop, machine: int, before: np.void, slots: np.ndarray, following: np.ndarray
) -> np.ndarray:
    rows = shop.machines["matrix"][machine] + np.append(slots["row"], before["row"])
    columns = np.append(slots["column"], following["column"])
    setups = np.zeros((len(rows), len(rows)))
    setups[:, : len(columns)] = shop.setup[rows[:, None] + columns]
    np.fill_diagonal(setups, np.inf)
    return setups


def _delay_rate(shop: Shop, plan: Plan, machine: int, rest: np.ndarray, play: float) -> float:
    """The mean slope of the later jobs' costs within `play`, up to where the machine waits for longer."""
    waiting = rest["idle"] - plan.slots["idle"][machine, plan.lengths[machine] - len(rest)]
    moved = rest[waiting <= play]
    ready = moved["end"] - moved["time"] + np.array([[-play], [play]])
    costs = _ends_and_costs(shop, plan, machine, moved["job"].copy(), ready.clip(0))[1].sum(axis=1)
    rate = min((costs[1] - costs[0]) / (2 * play), SOFTER_DEADLINES * plan.state["overrun_rate"])
    return float(rate + plan.state["end_rate"] * (len(moved) == len(rest)))


def _ends_and_costs(
    shop: Shop, plan: Plan, machine: int, jobs: np.ndarray, ready: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The end and the cost of each job, for each row of times at which its setup is done."""
    ends, costs = np.empty_like(ready), np.empty_like(ready)
    _time_all(shop, plan, machine, jobs, ready, ends, costs)
    return ends, costs


@entry
def _time_all(
    shop: Shop,
    plan: Plan,
    machine: int,
    jobs: np.ndarray,
    ready: np.ndarray,
    ends: np.ndarray,
    costs: np.ndarray,
) -> None:
    for row in range(len(ready)):
        for k in range(len(jobs)):
            time = shop.options[at(jobs[k]), at(machine)].time
            ends[row, k], _, costs[row, k] = time_job(shop, plan, machine, jobs[k], ready[row, k], time)
