"""The one way through: data, problem, fuzzification, weighting, ranking, goal, solver, check."""

import math
import os
from typing import Any

from schedlab.budget import Budget
from schedlab.contracts import Weights
from schedlab.errors import InputError, listing
from schedlab.instance import Instance
from schedlab.interrupts import stop_on_signals
from schedlab.model import Model
from schedlab.parameters import Seed, convert
from schedlab.registry import plugin, resolve
from schedlab.result import Result
from schedlab.solving import Prepared, attempt


def read(path: str | os.PathLike[str], **settings: Any) -> Instance:
    """Reads a table, a folder, a workbook or a benchmark file. `settings` are the keys under `data`."""
    return plugin("data", "file", path=os.fspath(path), **settings).load(None)


def build(
    data: Any, *, problem: Any = None, fuzzification: Any = None, weighting: Any = None, ranking: Any = None
) -> Model:
    """The crisp model that `solve` would solve, given the same arguments."""
    return prepare(data, problem, fuzzification, weighting, ranking).model


def solve(
    data: Any,
    *,
    problem: Any = None,
    fuzzification: Any = None,
    weighting: Any = None,
    ranking: Any = None,
    goal: Any = None,
    solver: Any = None,
    budget: Budget | None = None,
    seed: int = 0,
) -> Result:
    """Schedules `data`: a `Model`, an `Instance`, a path, or a generator.

    Each step is a plugin, a plugin's name, or None for the default. Without `problem`, a model or
    an instance keeps its own rules. Ctrl-C ends the search and returns its best schedule.
    """
    prepared = prepare(data, problem, fuzzification, weighting, ranking)
    goal, solver = resolve("goal", goal), resolve("solver", solver)
    with stop_on_signals() as stop:
        return attempt(prepared, goal, solver, budget or Budget(), convert("seed", seed, Seed), stop)


def prepare(data: Any, problem: Any, fuzzification: Any, weighting: Any, ranking: Any) -> Prepared:
    if isinstance(data, Model | Instance):
        instance = Instance.crisp(data) if isinstance(data, Model) else data
    else:
        instance = read(data) if isinstance(data, str | os.PathLike) else resolve("data", data).load(None)
        problem = resolve("problem", problem)
    if problem is not None:
        instance = resolve("problem", problem).pose(instance)
    instance = resolve("fuzzification", fuzzification).fuzzify(instance)
    weights = resolve("weighting", weighting).weigh(instance)
    if weights is not None:
        values = [weights.jobs.get(job, math.nan) for job in instance.mode.jobs]
        if bad := [job for job, value in zip(instance.mode.jobs, values) if not 0 <= value < math.inf]:
            raise InputError(f"The weighting gave no weight of 0 or more to job {listing(bad)}.")
        instance = instance.changed(lambda model: {"weight": values})
    model = instance.ranked(resolve("ranking", ranking))
    return Prepared(instance, model, weights or Weights(dict(zip(model.jobs, model.weight.tolist()))))
