"""The one way through: data, problem, fuzzification, weighting, ranking, goal, solver, check."""

import math
import os
from collections.abc import Callable
from functools import partial
from threading import Event
from typing import Any

from schedlab.errors import InputError, listing
from schedlab.extension.budget import Budget
from schedlab.extension.contracts import (
    Data,
    Fuzzification,
    Goal,
    Problem,
    Ranking,
    Solver,
    Weighting,
    Weights,
)
from schedlab.extension.parameters import Seed, convert
from schedlab.extension.registry import METHODS, default_name, plugin, resolve
from schedlab.extension.return_values import CheckedRanking, returned
from schedlab.model import Model
from schedlab.model.instance import Instance
from schedlab.solving.interrupts import stop_on_signals
from schedlab.solving.progress import from_now
from schedlab.solving.random_stream import RandomStream
from schedlab.solving.result import Result
from schedlab.solving.solver_run import Prepared, run_solver
from schedlab.tables.sanity_checks import log_sanity_warnings

Jobs = Model | Instance | Data | str | os.PathLike[str]
"""What there is to schedule: a model, an instance, a generator or a path."""


def read(path: str | os.PathLike[str], **settings: object) -> Instance:
    """Reads a table, a folder, a workbook or a benchmark file. `settings` are the keys under `data`."""
    return plugin("data", default_name("data"), path=os.fspath(path), **settings).load(None)


def build(
    data: Jobs,
    *,
    problem: Problem | str | None = None,
    fuzzification: Fuzzification | str | None = None,
    weighting: Weighting | str | None = None,
    ranking: Ranking | str | None = None,
) -> Model:
    """The crisp model that `solve` would solve, given the same arguments."""
    return from_now(prepare(data, problem, fuzzification, weighting, ranking)).model


def solve(
    data: Jobs,
    *,
    problem: Problem | str | None = None,
    fuzzification: Fuzzification | str | None = None,
    weighting: Weighting | str | None = None,
    ranking: Ranking | str | None = None,
    goal: Goal | str | None = None,
    solver: Solver | str | None = None,
    budget: Budget | None = None,
    seed: int = 0,
) -> Result:
    """Schedules `data`: a `Model`, an `Instance`, a path, or a generator.

    Each step is a plugin, a plugin's name, or None for the default. Without `problem`, a model or
    an instance keeps its own rules. Ctrl-C ends the search and returns its best schedule.
    """
    prepared = from_now(prepare(data, problem, fuzzification, weighting, ranking))
    return run_interruptibly(partial(run_solver, prepared, resolve("goal", goal)), solver, budget, seed)


def run_interruptibly(
    run: Callable[[Solver, Budget, RandomStream, Event], Result],
    solver: Solver | str | None,
    budget: Budget | None,
    seed: int,
) -> Result:
    """The end of `solve`, `replan` and `quote`: fills in the defaults, and lets Ctrl-C stop the search."""
    chosen, stream = resolve("solver", solver), RandomStream(convert("seed", seed, Seed))
    with stop_on_signals() as stop:
        return run(chosen, budget or Budget(), stream, stop)


def prepare(
    data: Jobs,
    problem: Problem | str | None,
    fuzzification: Fuzzification | str | None,
    weighting: Weighting | str | None,
    ranking: Ranking | str | None,
) -> Prepared:
    if isinstance(data, Model | Instance):
        instance = Instance.crisp(data) if isinstance(data, Model) else data
    else:
        instance = read(data) if isinstance(data, str | os.PathLike) else _apply("data", data, None)
        problem = resolve("problem", problem)
    if problem is not None:
        instance = _apply("problem", problem, instance)
    log_sanity_warnings(instance)
    instance = _apply("fuzzification", fuzzification, instance)
    weights = _apply("weighting", weighting, instance)
    if weights is not None:
        values = [weights.jobs.get(job, math.nan) for job in instance.mode.jobs]
        if bad := [job for job, value in zip(instance.mode.jobs, values) if not 0 <= value < math.inf]:
            raise InputError(f"The weighting gave no weight of 0 or more to job {listing(bad)}.")
        instance = instance.changed(lambda model: {"weight": values})
    model = instance.ranked(CheckedRanking(resolve("ranking", ranking)))
    return Prepared(instance, model, weights or Weights(dict(zip(model.jobs, model.weight.tolist()))))


def _apply(kind: str, choice: object, argument: Instance | None) -> Any:
    """Calls one step's plugin, and checks what it returns."""
    chosen = resolve(kind, choice)
    return returned(kind, chosen, getattr(chosen, METHODS[kind])(argument))
