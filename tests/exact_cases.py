"""Seeded models with known optima, for testing `dp` here and in `benchmarks/exact.py`."""

from dataclasses import replace

import numpy as np

import oracle
from schedlab import Budget, Clock, Level, Model, Score, Term, check
from schedlab.model import OBJECTIVES
from schedlab_plugins.solver.dp.incumbent import Incumbent
from schedlab_plugins.solver.dp.run import Run

SUMS = [name for name in OBJECTIVES if name != "max_tardiness"]


def weighted_sum(model, weights=None, zero_at=0.0):
    weights = np.ones(len(model.objectives)) if weights is None else weights
    terms = (Term.linear(name, model.sign(name) * w, zero_at) for name, w in zip(model.objectives, weights))
    return Score((Level(tuple(terms)),))


def _mixed(random, n, m, objectives):
    """Whole times, and weights that are whole, fractional, tiny, huge or of very different sizes."""

    def maybe(values, chance):
        return values if random.random() < chance else None

    longest = int(random.choice([3, 9, 20]))
    times = random.integers(1, longest + 1, (n, m if random.random() < 0.5 else 1)) * np.ones(m)
    total = int(times.mean(axis=1).sum() / m)
    due = random.integers(-2, total + 4, n).astype(float)
    due[random.random(n) < 0.05] = np.inf
    weight = [
        random.integers(0, 6, n),
        random.random(n),
        random.random(n) * 1e-7,
        random.integers(1, 9, n) * 1e9,
        np.append(random.random(n - 1), 1e-6),
    ][random.integers(5)]
    size, optional = max(weight.max(), 1e-9), random.random() < 0.25
    names = random.choice(objectives, random.integers(1, 4), replace=False).tolist()
    return Model(
        times,
        due_date=due,
        weight=weight,
        earliness_weight=random.integers(0, 4, n) * size,
        release_date=maybe(random.integers(0, total // 2 + 2, n), 0.4),
        deadline=maybe(due.clip(0) + random.integers(total // 3, total + longest, n), 0.35),
        revenue=random.integers(1, 30, n) * size,
        machine_cost=random.integers(0, 6, (n, m)),
        objectives=tuple(dict.fromkeys([*["net_revenue"] * optional, *names])),
        optional=optional,
        idle=random.random() < 0.5,
    )


def _in_unit(model, unit):
    """The same model with every time multiplied by `unit`."""
    times = ("processing_time", "due_date", "release_date", "deadline", "setup_time")
    return replace(model, **{k: getattr(model, k) * unit for k in times if getattr(model, k) is not None})


def _score(random, model):
    weights = random.choice([1.0, 0.5, 3.0, random.random()], len(model.objectives))
    return weighted_sum(model, weights, zero_at=float(random.choice([0, 0, 7])))


def provable(seed):
    """One machine and times on a grid: a model, a linear score and its least value, or None if infeasible."""
    random = np.random.default_rng([1, seed])
    model = _mixed(random, int(random.integers(1, 11)), 1, SUMS)
    unit = float(random.choice([1, 1, 0.25, 1 / 60, 0.1, 30]))
    model = _in_unit(model, unit)
    score = _score(random, model)
    return model, score, least_over_sets(model, score, unit)


def awkward(seed):
    """The same with machines, setups, deterioration, jobs that take no time, and times on no grid."""
    random = np.random.default_rng([2, seed])
    m = int(random.choice([1, 1, 2, 3]))
    n = int(random.integers(2, 7 if m == 1 else 5))
    model = _mixed(random, n, m, OBJECTIVES)
    times = model.processing_time
    if m > 1 and random.random() < 0.3:
        times = np.where(np.eye(n, m), np.inf, times)
    changes = [
        {"processing_time": times * (random.random((n, 1)) < 0.7).astype(float).clip(np.isinf(times))},
        {"processing_time": times + random.random((n, 1))},
        {"due_date": model.due_date.clip(max=99) + random.random(n)},
        {"deterioration_rate": random.integers(0, 4, n) / 10},
        {"setup_time": random.integers(0, 6, (n + 1, n))},
        {"setup_time": random.integers(0, 6, (n + 1, n))},
    ]
    model = replace(model, due_date=model.due_date.clip(max=99))
    model = replace(model, processing_time=times, idle="weighted_earliness" not in model.objectives)
    for change in changes:
        model = replace(model, **change) if random.random() < 0.25 else model
    score = _score(random, model)
    return model, score, min((score.key(values)[0] for values in oracle.points(model)), default=None)


def least_over_sets(model, score, unit):
    """Tries every end of every job after every set of jobs. All times must be multiples of `unit`."""
    n, rate = len(model.jobs), dict.fromkeys(OBJECTIVES, 0.0) | score.slopes()
    length, release = (
        np.rint(x / unit).astype(int) for x in (model.processing_time[:, 0], model.release_date)
    )
    due = np.rint(model.due_date / unit)
    ends = np.arange(int(max(release.max(), due[np.isfinite(due)].max(initial=0)) + length.sum()) + 2)
    costs = []
    for j in range(n):
        late = (ends - due[j]).clip(0) * unit * model.weight[j]
        early = (due[j] - ends).clip(0) * unit if np.isfinite(due[j]) else 0.0
        values = {
            "weighted_tardiness": late,
            "weighted_earliness": model.earliness_weight[j] * early,
            "weighted_tardy_jobs": model.weight[j] * (ends > due[j]),
            "weighted_completion": model.weight[j] * ends * unit,
            "flow_time": (ends - release[j]) * unit,
            "machine_cost": model.machine_cost[j, 0],
            "net_revenue": model.revenue[j] - late,
        }
        cost = sum(rate[name] * value for name, value in values.items())
        costs.append(np.where(ends * unit <= model.deadline[j] + 1e-9, cost, np.inf))

    least = np.full((2**n, len(ends)), np.inf)
    least[0, 0] = 0.0
    for members in range(2**n):
        by_then = np.minimum.accumulate(least[members])
        for j in (j for j in range(n) if not members >> j & 1):
            before = (by_then if model.idle else least[members])[release[j] : len(ends) - length[j]].copy()
            before[0] = by_then[release[j]]
            after = least[members | 1 << j, release[j] + length[j] :]
            np.minimum(after, before + costs[j][release[j] + length[j] :], out=after)
    best = ((least if model.optional else least[-1]) + rate["makespan"] * ends * unit).min()
    return None if best == np.inf else best + score.key(dict.fromkeys(OBJECTIVES, 0.0))[0]


class NoSearch(Incumbent):
    """Leaves it to the networks to find schedules, so that a good search can't hide a cut-off optimum."""

    def search(self, *arguments):
        return []


def sublimated(model, score, search=True, iterations=10**6, memory=1e9):
    """The outcome of `dp` without the dynamic program over subsets."""
    clock = Clock(Budget(iterations=iterations), score)
    run = Run(model, score, clock, 0, memory)
    if not search:
        run.incumbent = NoSearch(model, score, clock, 0)
    return run.outcome(allow_subsets=False)


def fault(model, score, least, outcome, must_prove):
    """What is wrong with an outcome, given the least value. None if nothing is."""
    schedule = outcome.schedules[0]
    if must_prove and not outcome.proved:
        return f"no proof: {outcome.details['reason']}"
    if least is None:
        return None if schedule is None else "a schedule for an infeasible model"
    constant = score.key(dict.fromkeys(OBJECTIVES, 0.0))[0]
    tolerance = 1e-9 * abs(least - constant) + 1e-12 * (abs(constant) + model.weight.max() + 1e-6)
    if not must_prove:
        tolerance += 1e-8 * (model.weight.max() + model.earliness_weight.max())  # the oracle rounds its ends
    if outcome.bound is not None and outcome.bound > least + tolerance:
        return f"the bound {outcome.bound} is past the optimum {least}"
    value = np.inf if schedule is None else score.key(check(model, schedule))[0]
    if value < least - tolerance or (outcome.proved and value > least + tolerance):
        return f"the value {value} is not the optimum {least}"
    return None
