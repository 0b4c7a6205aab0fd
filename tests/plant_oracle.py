"""Brute force for plants, by counting whole hours. It shares nothing with the calendars or the kernels."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

import oracle
from schedlab import Calendar

HORIZON = 600


@st.composite
def plants(draw, **settings):
    """The small models of `oracle`, in whole hours, with a random mix of a plant's features."""
    model = draw(oracle.models(**settings))
    random = np.random.default_rng(list(draw(st.binary(min_size=7, max_size=7))))
    n, m = model.processing_time.shape
    times, fields = model.processing_time.copy(), {}
    if random.random() < 0.7:
        fields["calendars"] = [random_calendar(random) for _ in range(m)]
        fields["breaks"] = random.choice(["pause", "avoid"])
        if any(each.shifts or each.downtime for each in fields["calendars"]):
            fields["deterioration_rate"] = None
            fields["due_date"], fields["deadline"] = 2 * model.due_date, 2 * model.deadline
    if model.setup_time is None and random.random() < 0.8:
        fields["family"], fields["families"] = random.choice(list("abc"), n), "abc"
        fields["changeover_time"] = random.integers(0, 5, (random.choice([1, m]), 4, 3))
        fields["initial_family"] = random.choice([None, *"abc"], m)
    if random.random() < 0.4:
        fields["job_setup_time"] = random.integers(0, 3, n)
    if random.random() < 0.3:
        fields["now"] = random.integers(1, 6)
    if random.random() < 0.5:
        fields["fixed_start"] = [None] * n
        for job in random.choice(n, random.integers(1, 3)):
            times[job, np.arange(m) != times[job].argmin()] = np.inf
            fields["fixed_start"][job] = model.release_date[job] + random.integers(2, 16)
    return replace(model, processing_time=times, **fields)


def random_calendar(random):
    begin, stop = random.integers(0, 12), random.integers(0, 25)
    return Calendar(
        shifts=[(begin, begin + random.integers(6, 12))] if random.random() < 0.6 else (),
        downtime=[(stop, stop + random.integers(1, 6))] if random.random() < 0.5 else (),
        available_from=random.choice([0, 0, 3]),
        cycle=12,
    )


def working_hours(calendar):
    hours = np.arange(HORIZON)
    works = np.full(HORIZON, not calendar.shifts)
    for begin, end in calendar.shifts:
        works |= (hours - begin) % calendar.cycle < end - begin
    for begin, end in calendar.downtime:
        works &= ~((begin <= hours) & (hours < end))
    return (works & (hours >= calendar.available_from)).tolist()


def after_work(works, time, work):
    while work > 0 and time < HORIZON:
        work, time = work - works[int(time)], time + 1
    return time


def setup_between(model, k, i, j):
    setup = 0 if model.job_setup_time is None else model.job_setup_time[j]
    if model.setup_time is not None:
        return setup + model.setup_time[i + 1, j]
    if model.changeover_time is None:
        return setup
    before = model.family[i] if i >= 0 else model.initial_family[k] if model.initial_family else None
    matrix = model.changeover_time[k if len(model.changeover_time) > 1 else 0]
    return setup + matrix[[None, *model.families].index(before), model.families.index(model.family[j])]


def _times(model, works, k, i, free, j):
    """The start and end of job j after job i. None if it can't run there."""
    fixed = np.nan if model.fixed_start is None else model.fixed_start[j]
    begin = max(free, model.release_date[j], model.now if np.isnan(fixed) else 0)
    time = model.processing_time[j, k]
    if not model.has_breaks:
        start = max(begin, model.calendars[k].available_from if model.calendars else 0) + setup_between(
            model, k, i, j
        )
        start = start if np.isnan(fixed) else max(start, fixed)
        end = start * (1 + model.deterioration_rate[j]) + time
    else:
        ready = after_work(works, begin, setup_between(model, k, i, j))
        unbroken = max(1, int(time)) if model.breaks == "avoid" else 1
        hours = range(int(ready if np.isnan(fixed) else max(ready, fixed)), HORIZON - 100)
        if (start := next((hour for hour in hours if all(works[hour : hour + unbroken])), None)) is None:
            return None
        end = after_work(works, start, time)
    return (start, end) if np.isnan(fixed) or abs(start - fixed) < 1e-9 else None


def timings(model):
    """For every feasible schedule without waits: each scheduled job's machine, setup, start and end."""
    works = [working_hours(each) for each in model.calendars] or [None] * len(model.machines)
    for lines in oracle.arrangements(model):
        timed = {}
        for k, line in enumerate(lines):
            for i, j in zip((-1, *line), line):
                times = _times(model, works[k], k, i, timed[i][3] if i >= 0 else 0, j)
                if times is None or times[1] > model.deadline[j] + 1e-9:
                    break
                timed[j] = (k, setup_between(model, k, i, j), *times)
        if len(timed) == sum(map(len, lines)) and all(j in timed for j in np.flatnonzero(model.is_fixed)):
            yield timed


def objectives(model, timed):
    jobs = list(timed)
    setups, ends = (np.array([each[place] for each in timed.values()], float) for place in (1, 3))
    cost = sum(model.machine_cost[j, each[0]] for j, each in timed.items())
    return oracle.objectives_at(model, jobs, ends.round(9), setups.sum(), cost)


def least_sum(model):
    return min((sum(oracle.costs(model, objectives(model, each))) for each in timings(model)), default=None)
