"""The conformance checks that the built-in plugins pass. Call `check_plugin` from your own tests."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import permutations, product
from typing import Any

import numpy as np

from schedlab.errors import CheckError, Unsupported
from schedlab.extension import abilities, registry
from schedlab.extension.budget import Budget, Clock
from schedlab.extension.contracts import DecisionMatrix, Judgments
from schedlab.extension.return_values import CheckedRanking, returned
from schedlab.kernels.evaluator import Evaluator
from schedlab.model import Model
from schedlab.model.instance import Instance
from schedlab.solving.payoff import in_order
from schedlab.solving.pipeline import build, read, solve

__all__ = ["check_plugin"]
_BUDGET = Budget(iterations=30)
_SHORT_BUDGET = Budget(seconds=0.001)
_ONE_PASS, _LATE_STOP = 0.025, 0.35
"""The seconds that a solver may take for that budget if it never looks at its clock, and if it does."""
_TIMING_ATTEMPTS = 3
"""A busy machine may slow down one attempt."""


def check_plugin(kind: str, plugin: Any, data: Any = None) -> None:
    """Raises AssertionError unless a plugin, given as an object or by name, keeps its kind's contract.

    `data` is a path or an `Instance` for a problem or weighting that needs columns or tables of its own.
    """
    kind = kind.removeprefix("weighting/")
    instance = data if isinstance(data, Instance) else read(data or "example:textile")
    try:
        _CHECKS[kind](registry.resolve(kind, plugin), instance)
    except CheckError as error:
        raise _BrokenContract(str(error)) from error


class _BrokenContract(AssertionError, CheckError):
    """A wrong type or an invalid schedule. Callers may catch it as either kind of error."""


def _expect(holds: Any, rule: str) -> None:
    if not holds:
        raise AssertionError(f"The plugin breaks a rule: {rule}.")


def _models() -> Iterator[Model]:
    """Small models of independent machines. Under routes or resources, each run checks a solver anew."""
    random = np.random.default_rng(0)
    times, due_dates = random.integers(1, 9, 4), random.integers(3, 14, 4)
    base = partial(Model, times, due_date=due_dates, weight=[1, 3, 2, 0.5])
    yield base()
    yield Model([5], due_date=[2])
    yield base(setup_time=random.integers(0, 5, (5, 4)), release_date=[0, 4, 1, 6])
    yield base(deterioration_rate=[0.1, 0, 0.3, 0.2], objectives=("makespan", "flow_time"))
    yield base(optional=True, deadline=due_dates + 2, revenue=[4, 9, 2, 6], objectives=("net_revenue",))
    yield Model(
        np.array([[3, np.inf], [4, 2], [np.inf, 6], [5, 5]]),
        due_date=[3, 4, 5, 6],
        machine_cost=[[1, 2]] * 4,
        objectives=("weighted_tardiness", "machine_cost"),
    )
    for idle in (True, False):
        yield base(due_date=due_dates + 9, idle=idle, objectives=("weighted_earliness", "weighted_tardiness"))


def _least_cost(model: Model, evaluate: Evaluator) -> float:
    n, m = model.processing_time.shape
    choices = [
        [k for k in range(m + model.optional) if k == m or model.processing_time[j, k] < np.inf]
        for j in range(n)
    ]
    return min(
        evaluate(order, machines) for order in permutations(range(n)) for machines in product(*choices)
    )[1]


def _solver(solver: Any, instance: Instance) -> None:
    solved = 0
    for model in _models():
        try:
            first, second = (solve(model, solver=solver, budget=_BUDGET, seed=1) for _ in range(2))
        except Unsupported:
            continue
        _expect(first.status != "infeasible", "it must not call a feasible model infeasible")
        _expect(
            not first.replayable or first.schedule == second.schedule,
            "one seed and iteration budget give one schedule",
        )
        if first.objective is not None and first.score is not None:
            solved += 1
            least = _least_cost(model, Evaluator(model, first.score))
            best = math.isclose(first.score.shown(first.objective), least, abs_tol=1e-6)
            _expect(best or first.status != "optimal", "what it calls proved must be optimal")
            _expect(
                first.bound is None or first.score.shown(first.bound) <= least + 1e-6, "its bound must hold"
            )
    _expect(solved, "it must schedule at least one of the sample models")
    _keeps_its_time_limit(solver)


class _WatchedClock(Clock):
    """Notes whether a solver ever asks how much of its budget is left."""

    consulted = False

    def __getattribute__(self, name: str) -> Any:
        if name in ("tick", "expired", "seconds_left", "max_seconds"):
            self.consulted = True
        return super().__getattribute__(name)


def _keeps_its_time_limit(solver: Any) -> None:
    """The models grow slowly, so that an enumeration which ignores the clock fails before it hangs."""
    random = np.random.default_rng(0)
    for jobs in (4, 8, 12, 16, 30):
        times = random.integers(1, 20, jobs)
        model = Model(times, due_date=random.integers(0, 5 * jobs, jobs), weight=random.integers(1, 9, jobs))
        for _ in range(_TIMING_ATTEMPTS):
            clock = _WatchedClock(_SHORT_BUDGET, score := in_order(model, model.objectives))
            with suppress(Unsupported):
                solver.solve(model, score, clock, 1)
            if (seconds := clock.seconds) <= (_LATE_STOP if clock.consulted else _ONE_PASS):
                break
        else:
            _expect(
                False,
                f"it must stop when its clock expires, as in `while clock.tick()`, but took {seconds:.2g} s "
                f"of a budget of {_SHORT_BUDGET.seconds} s for {jobs} jobs",
            )


def _goal(goal: Any, instance: Instance) -> None:
    model = replace(instance.mode, objectives=("weighted_tardiness", "flow_time"))
    first, second = (
        solve(model, goal=goal, solver="nsga2", budget=Budget(iterations=2), seed=seed) for seed in (1, 2)
    )
    _expect(first.yardstick == second.yardstick, "its score must not depend on the run")
    _expect(
        first.objective is not None and math.isfinite(first.objective), "its value must be a finite number"
    )


def _ranking(ranking: Any, instance: Instance) -> None:
    low, mode, high = np.sort(np.random.default_rng(0).uniform(0, 50, (3, 20)), axis=0)
    for more_is_better in (False, True):
        crisp = CheckedRanking(ranking).rank(low, mode, high, more_is_better)
        _expect(crisp.shape == mode.shape, "it must give one value per number")
        _expect(((low - 1e-9 <= crisp) & (crisp <= high + 1e-9)).all(), "a value must lie between l and u")
        _expect(
            np.allclose(ranking.rank(mode, mode, mode, more_is_better), mode),
            "a crisp number must stay as it is",
        )


def _criteria_from_columns(method: abilities.WeighsColumns) -> None:
    def weigh(values: np.ndarray, more_is_better: np.ndarray) -> np.ndarray:
        customers = tuple(map(str, range(len(values))))
        matrix = DecisionMatrix("sample", customers, ("a", "b", "c"), values, more_is_better)
        weights = np.asarray(returned("criteria", method, method.prioritise_columns(matrix)).weights)
        _expect(
            len(weights) == 3 and min(weights) >= 0 and math.isclose(sum(weights), 1),
            "its weights must sum to 1, also with a constant column or a single customer",
        )
        return weights

    values, more_is_better = np.array([[1.0, 9, 4], [2, 3, 4], [7, 5, 4]]), np.array([True, False, True])
    order = [2, 0, 1]
    moved = weigh(values[::-1, order], more_is_better[order])
    _expect(np.allclose(moved, weigh(values, more_is_better)[order]), "the table's order must not matter")
    weigh(values[:1], more_is_better)


def _criteria(method: Any, instance: Instance) -> None:
    if isinstance(method, abilities.WeighsColumns):
        _criteria_from_columns(method)
        return
    ratios = np.array([[1, 2, 5], [1 / 2, 1, 3], [1 / 5, 1 / 3, 1]])
    values, order = np.stack([ratios] * 3, axis=-1), [2, 0, 1]
    weights = returned(
        "criteria", method, method.prioritise(Judgments("sample", ("a", "b", "c"), values))
    ).weights
    _expect(
        len(weights) == 3 and min(weights) >= 0 and math.isclose(sum(weights), 1), "its weights must sum to 1"
    )
    if abilities.uses_judgments(method):
        moved = method.prioritise(Judgments("sample", ("c", "a", "b"), values[np.ix_(order, order)])).weights
        _expect(np.allclose(moved, np.asarray(weights)[order], atol=1e-3), "the items' order must not matter")
        _expect(weights[0] > weights[2], "an item that is judged above another must outweigh it")


def _weighting(weighting: Any, instance: Instance) -> None:
    first, second = (build(instance, weighting=weighting) for _ in range(2))
    _expect(first.fingerprint == second.fingerprint, "one instance must get one set of weights")
    if isinstance(weighting, abilities.HasCriteria):
        model = weighting.weight_model(instance)
        _expect(
            np.allclose(model.job_weights(model.criteria), first.weight),
            "its weight model must give the weights that it gives itself",
        )


def _fuzzification(fuzzification: Any, instance: Instance) -> None:
    first, second = (
        returned("fuzzification", fuzzification, fuzzification.fuzzify(instance)) for _ in range(2)
    )
    _expect(first.fingerprint == second.fingerprint, "it must draw from a seed of its own")
    _expect(first.mode.fingerprint == instance.mode.fingerprint, "the crisp values must stay the modes")


def _problem(problem: Any, instance: Instance) -> None:
    if "revenue" not in instance.given:
        instance = replace(
            instance.changed(lambda model: {"revenue": 10.0}), given=instance.given | {"revenue"}
        )
    _expect(
        returned("problem", problem, problem.pose(instance)).fingerprint
        == problem.pose(instance).fingerprint,
        "one instance must give one problem",
    )
    _expect(solve(instance, problem=problem, budget=_BUDGET).schedule, "the sample data must get a schedule")


def _data(data: Any, instance: Instance) -> None:
    first, second = (returned("data", data, data.load(None)) for _ in range(2))
    _expect(first.fingerprint == second.fingerprint, "it must draw from a seed of its own")


_CHECKS: dict[str, Callable[[Any, Instance], None]] = {
    "data": _data,
    "problem": _problem,
    "fuzzification": _fuzzification,
    "weighting": _weighting,
    "criteria": _criteria,
    "ranking": _ranking,
    "goal": _goal,
    "solver": _solver,
}
