"""Brute force, written from the model's definition. It shares nothing with the solvers or the check."""

from itertools import combinations_with_replacement, permutations

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog

from schedlab import Model
from schedlab.model import OBJECTIVES

CONVEX = [name for name in OBJECTIVES if name != "weighted_tardy_jobs"]


@st.composite
def models(draw, jobs=5, machines=2, objectives=OBJECTIVES, count=(1, 3), idle=False, plain=False, also=()):
    """Small models with a random mix of features. `plain` leaves out setups and deterioration."""
    # Bytes, since hypothesis mixes into its integers the constants of whichever modules are loaded.
    random = np.random.default_rng(list(draw(st.binary(min_size=7, max_size=7))))
    n, m = int(random.integers(jobs // 2, jobs + 1)), int(random.integers(1, machines + 1))

    def maybe(values, chance=0.5):
        return values if random.random() < chance else None

    times = random.integers(1 if plain or random.random() < 0.8 else 0, 9, (n, m)).astype(float)
    if m > 1 and random.random() < 0.4:
        times[0, random.integers(m)] = np.inf
    due = random.integers(2, 8 + 4 * n // m, n)
    names = random.choice(objectives, random.integers(count[0], count[1] + 1), replace=False).tolist()
    optional = random.random() < 0.3
    return Model(
        times,
        due_date=due,
        weight=random.integers(0, 6, n) / 2,
        earliness_weight=random.integers(0, 4, n),
        release_date=maybe(random.integers(0, 8, n)),
        deadline=maybe(due + random.integers(2, 14, n), 0.7 if optional else 0.3),
        revenue=random.integers(1, 20, n),
        machine_cost=random.integers(0, 6, (n, m)),
        deterioration_rate=maybe(random.integers(0, 4, n) / 10, 0 if plain else 0.3),
        setup_time=maybe(random.integers(0, 6, (n + 1, n)), 0 if plain else 0.5),
        objectives=tuple(dict.fromkeys([*also, *["net_revenue"] * optional, *names]))[
            : max(count[1], len(also) + 1)
        ],
        optional=optional,
        idle=idle,
    )


def arrangements(model):
    """Every way to give each machine a sequence of jobs."""
    n, m = model.processing_time.shape
    for size in range(0 if model.optional else n, n + 1):
        for order in permutations(range(n), size):
            for cuts in combinations_with_replacement(range(size + 1), m - 1):
                ends = (0, *cuts, size)
                lines = [order[ends[k] : ends[k + 1]] for k in range(m)]
                if all(
                    np.isfinite(model.processing_time[j, k]) for k, line in enumerate(lines) for j in line
                ):
                    yield lines


def _chain(model, lines):
    for k, line in enumerate(lines):
        for i, j in zip((-1, *line), line):
            yield i, j, k, 0 if model.setup_time is None else model.setup_time[i + 1, j]


def objectives_of(model, lines):
    """With no waiting. None if a deadline is missed."""
    end, setups, cost = {-1: 0.0}, 0.0, 0.0
    for i, j, k, setup in _chain(model, lines):
        start = max(end[i], model.release_date[j]) + setup
        end[j] = start * (1 + model.deterioration_rate[j]) + model.processing_time[j, k]
        setups, cost = setups + setup, cost + model.machine_cost[j, k]
    jobs, ends = list(end)[1:], np.array(list(end.values())[1:]).round(9)
    if (ends > model.deadline[jobs]).any():
        return None
    return objectives_at(model, jobs, ends, setups, cost)


def objectives_at(model, jobs, ends, setups, cost):
    late, weight = np.maximum(ends - model.due_date[jobs], 0), model.weight[jobs]
    return {
        "weighted_tardiness": weight @ late,
        "weighted_earliness": model.earliness_weight[jobs] @ np.maximum(model.due_date[jobs] - ends, 0),
        "weighted_tardy_jobs": weight @ (late > 0),
        "weighted_completion": weight @ ends,
        "flow_time": (ends - model.release_date[jobs]).sum(),
        "makespan": ends.max(initial=0),
        "max_tardiness": late.max(initial=0),
        "setup_time": setups,
        "machine_cost": cost,
        "net_revenue": model.revenue[jobs].sum() - weight @ late,
    }


def points(model):
    """The objectives of every feasible schedule without waits."""
    return [values for lines in arrangements(model) if (values := objectives_of(model, lines))]


def costs(model, values):
    return tuple(
        round(-values[name] if name == "net_revenue" else values[name], 7) for name in model.objectives
    )


def front(model):
    every = {costs(model, values) for values in points(model)}
    return sorted(a for a in every if not any(b != a and all(np.less_equal(b, a)) for b in every))


def least_sum_with_waits(model):
    """The least sum of the costs, with each arrangement's waits from a linear program. None if infeasible."""
    n, used, found = len(model.jobs), set(model.objectives), []
    end, late, early, (makespan, worst) = (
        *np.eye(3 * n + 2)[: 3 * n].reshape(3, n, -1),
        np.eye(3 * n + 2)[3 * n :],
    )
    for lines in arrangements(model):
        if (eager := objectives_of(model, lines)) is None:
            continue
        rows, cost = [(-worst, 0)], makespan * ("makespan" in used) + worst * ("max_tardiness" in used)
        fixed = sum(eager[name] for name in used & {"setup_time", "machine_cost"})
        for i, j, k, setup in _chain(model, lines):
            growth, time, due = (
                1 + model.deterioration_rate[j],
                model.processing_time[j, k],
                model.due_date[j],
            )
            rows += [
                (-end[j], -growth * (model.release_date[j] + setup) - time),
                (end[j], min(model.deadline[j], 1e6)),
            ]
            rows += [(growth * end[i] - end[j], -growth * setup - time)] * (i >= 0)
            rows += [
                (end[j] - late[j], due),
                (-end[j] - early[j], -due),
                (end[j] - makespan, 0),
                (late[j] - worst, 0),
            ]
            cost = cost + late[j] * model.weight[j] * len(used & {"weighted_tardiness", "net_revenue"})
            cost = cost + early[j] * model.earliness_weight[j] * ("weighted_earliness" in used)
            cost = cost + end[j] * (model.weight[j] * ("weighted_completion" in used) + ("flow_time" in used))
            fixed -= model.release_date[j] * ("flow_time" in used) + model.revenue[j] * (
                "net_revenue" in used
            )
        found.append(linprog(cost, *map(np.array, zip(*rows))).fun + fixed)
    return min(found, default=None)
