"""Small random shops, and their brute force in whole hours.

It shares nothing with the solvers or the check.
"""

from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np
from hypothesis import strategies as st

import oracle
import plant_oracle
from schedlab import Model, Task
from schedlab.model import OBJECTIVES

REGULAR = [name for name in OBJECTIVES if name != "weighted_earliness"]
"""No job gains by ending later under these, so some optimum has no inserted idle time."""


@st.composite
def shops(draw, operations=6, objectives=REGULAR, count=(1, 2), idle=False, also=(), calendars=True):
    """Routes with branches, lags and alternative machines, and a random mix of a plant's features."""
    random = np.random.default_rng(list(draw(st.binary(min_size=7, max_size=7))))
    is_flow_shop, machines = random.random() < 0.2, ["x", "y", "z"][: random.integers(2, 4)]
    sizes = [2] * (operations // 2) if is_flow_shop else _sizes(random, operations)
    jobs = [chr(ord("A") + j) for j in range(len(sizes))]
    has_families, has_lags, has_setups = random.random(3) < 0.5
    shortest = 1 if random.random() < 0.8 else 0

    def task(place, branches):
        stage = machines[:1] if place == 0 else machines[1:]
        able = stage if is_flow_shop else random.choice(machines, random.choice([1, 1, 2]), replace=False)
        return Task(
            {str(name): int(random.integers(shortest, 7)) for name in able},
            after=[k + 1 for k in range(place) if branches and random.random() < 0.6],
            lag=has_lags * int(random.integers(0, 4)),
            family=str(random.choice(list("abc"))) if has_families else None,
            setup_time=has_setups * int(random.integers(0, 3)),
            cost={name: int(random.integers(0, 5)) for name in machines},
        )

    branching = (random.random(len(jobs)) < 0.4) & (not is_flow_shop)
    due, optional = random.integers(4, 22, len(jobs)), random.random() < 0.3
    names = random.choice(objectives, random.integers(count[0], count[1] + 1), replace=False).tolist()
    fields = {}
    if has_families:
        fields |= {"families": "abc", "changeover_time": random.integers(0, 4, (4, 3))}
    if calendars and random.random() < 0.5:
        fields["calendars"] = [plant_oracle.random_calendar(random) for _ in machines]
        fields["breaks"], due = str(random.choice(["pause", "avoid"])), 2 * due
    if random.random() < 0.4:
        waiting, awaited = random.choice(jobs, 2, replace=False)
        fields["after"] = {waiting: awaited}
    model = Model(
        routes={job: [task(k, b) for k in range(size)] for job, size, b in zip(jobs, sizes, branching)},
        machines=machines,
        due_date=due,
        weight=random.integers(0, 6, len(jobs)) / 2,
        earliness_weight=random.integers(0, 4, len(jobs)),
        release_date=random.integers(0, 6, len(jobs)) * (random.random() < 0.5),
        deadline=due + random.integers(4, 25, len(jobs)) if random.random() < 0.3 + 0.4 * optional else None,
        revenue=random.integers(1, 30, len(jobs)),
        objectives=tuple(dict.fromkeys([*also, *["net_revenue"] * optional, *names])),
        optional=optional,
        idle=idle,
        now=random.choice([0, 0, 0, 2]),
        **fields,
    )
    model = replace(model, routes=replace(model.routes, permutation=is_flow_shop))
    return _with_a_fixed_start(random, model) if random.random() < 0.3 else model


def _sizes(random, operations):
    sizes = [1] * int(random.integers(2, 4))
    for _ in range(random.integers(1, operations - len(sizes) + 1)):
        sizes[random.integers(len(sizes))] += 1
    return sizes


def _with_a_fixed_start(random, model):
    row, times = random.integers(len(model.processing_time)), model.processing_time.copy()
    times[row, np.arange(times.shape[1]) != times[row].argmin()] = np.inf
    starts = np.where(np.arange(len(times)) == row, random.integers(4, 22), np.nan)
    return replace(model, processing_time=times, fixed_start=starts)


def structure(model):
    """Each operation's job, and all operations that it waits for, straight from the rules."""
    owner = [job for job, names in enumerate(model.routes.names) for _ in names]
    waits_for = []
    for job, route in enumerate(model.routes.after):
        awaited = [row for row, other in enumerate(owner) if other in model.routes.job_after[job]]
        waits_for += [[owner.index(job) + place for place in places] + awaited for places in route]
    return owner, waits_for


def arrangements(model):
    """Every choice of jobs, of machines and of each machine's order. Some contain a cycle."""
    owner, _ = structure(model)
    for taken in product(*[(True, False) if model.optional else (True,)] * len(model.jobs)):
        rows = [row for row, job in enumerate(owner) if taken[job]]
        if any(taken[job] and not taken[other] for job in owner for other in model.routes.job_after[job]):
            continue
        if not set(np.flatnonzero(model.is_fixed)) <= set(rows):
            continue
        for chosen in product(*(np.flatnonzero(np.isfinite(model.processing_time[row])) for row in rows)):
            own = [
                [row for row, k in zip(rows, chosen) if k == machine]
                for machine in range(len(model.machines))
            ]
            for lines in product(*map(permutations, own)):
                if not model.routes.permutation or _in_one_order(model, owner, lines):
                    yield lines


def _in_one_order(model, owner, lines):
    return any(
        all(rank[owner[a]] <= rank[owner[b]] for line in lines for a, b in pairwise(line))
        and all(rank[other] < rank[job] for job in owner for other in model.routes.job_after[job])
        for rank in permutations(range(max(owner) + 1))
    )


def timing(model, works, lines, not_before=None):
    """Each operation's machine, setup, start and end, without inserted idle time. None if infeasible."""
    (owner, waits_for), timed = structure(model), {}
    lag = np.zeros(len(owner)) if model.lag is None else model.lag
    left = [(k, i, j) for k, line in enumerate(lines) for i, j in zip((-1, *line), line)]
    while left:
        ready = [
            (k, i, j) for k, i, j in left if all(each in timed for each in waits_for[j] + [i] * (i >= 0))
        ]
        if not ready:
            return None
        k, i, j = ready[0]
        left.remove(ready[0])
        fixed, setup = model.is_fixed[j], plant_oracle.setup_between(model, k, i, j)
        begin = max(timed[i][3] if i >= 0 else 0, model.release_date[owner[j]], 0 if fixed else model.now)
        arrives = max([timed[each][3] + lag[each] for each in waits_for[j]], default=0)
        earliest = max(
            plant_oracle.after_work(works[k], begin, setup), arrives, model.fixed_start[j] if fixed else 0
        )
        earliest, time = max(earliest, (not_before or {}).get(j, 0)), model.processing_time[j, k]
        unbroken = max(1, int(time)) if model.breaks == "avoid" else 1
        hours = range(int(earliest), plant_oracle.HORIZON - 100)
        start = next((hour for hour in hours if all(works[k][hour : hour + unbroken])), None)
        if start is None or (fixed and start != model.fixed_start[j]):
            return None
        timed[j] = k, setup, start, plant_oracle.after_work(works[k], start, time)
    return timed if all(each[3] <= model.deadline[owner[j]] for j, each in timed.items()) else None


def working_hours(model):
    always = [[True] * plant_oracle.HORIZON] * len(model.machines)
    return [plant_oracle.working_hours(each) for each in model.calendars] or always


def timings(model):
    works = working_hours(model)
    for lines in arrangements(model):
        if (timed := timing(model, works, lines)) is not None:
            yield lines, timed


def objectives(model, timed):
    owner, ends = structure(model)[0], {}
    for row, (_, _, _, end) in timed.items():
        ends[owner[row]] = max(end, ends.get(owner[row], 0))
    setups = sum(each[1] for each in timed.values())
    cost = sum(model.machine_cost[row, each[0]] for row, each in timed.items())
    return oracle.objectives_at(model, list(ends), np.array(list(ends.values()), float), setups, cost)


def least_sum(model):
    return min(
        (sum(oracle.costs(model, objectives(model, timed))) for _, timed in timings(model)), default=None
    )
