"""Solves instances with the settings of a race, in this process or any other. Nothing is tracked here."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from threading import Event
from typing import NamedTuple

from omegaconf import DictConfig

from schedlab.errors import InputError, StoreError
from schedlab.solving.result import Result
from schedlab.solving.solver_run import Prepared, run_solver
from schedlab.sweeps.channel import Message
from schedlab.sweeps.execution import describe
from schedlab.sweeps.worker import Task
from schedlab.tracking.inputs import Input, prepared_for
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.store import PayoffFiles, Store


class TuningRun(NamedTuple):
    """One setting on one instance with one seed. `key` identifies its outcome."""

    key: str
    instance: str
    config: RunConfig


@dataclass(frozen=True)
class Outcome:
    """A run's value at each lexicographic level of the goal (smaller is better), or None without a schedule.

    `refused` says that the `error` was caused by bad input.
    """

    key: str
    levels: Sequence[float] | None = None
    seconds: float = 0.0
    error: str | None = None
    refused: bool = False


@dataclass(frozen=True)
class RaceTask(Task):
    """Each of the launcher's jobs solves one of the `batches`."""

    batches: Sequence[Sequence[TuningRun]]

    def work(self, config: DictConfig, job: Message, stop: Event) -> Iterator[Message]:
        for outcome in solve_each(self.batches[job["batch"]], self.read_input, self.store, stop):
            yield {"key": outcome.key, "outcome": vars(outcome)}


def solve_each(
    runs: Sequence[TuningRun], read_input: Callable[[str | None], Input], store: Store, stop: Event
) -> Iterator[Outcome]:
    """A run that `stop` cuts short had less than its budget, and so gives no outcome."""
    for _, (first, *others) in groupby(runs, lambda run: run.instance):
        prepared = prepared_for(first.config, read_input(first.config.path))
        for run in (first, *others):
            outcome = _solve(run, prepared, store, stop)
            if stop.is_set():
                return
            yield outcome


def _solve(run: TuningRun, prepared: Prepared, store: Store, stop: Event) -> Outcome:
    config = run.config
    try:
        goal, solver = config.plugin("goal"), config.plugin("solver")
        result = run_solver(prepared, goal, solver, config.budget, config.stream, stop, PayoffFiles(store))
    except StoreError:
        raise
    except (Exception, SystemExit) as error:  # a setting may break a solver; the race goes on
        return Outcome(run.key, error=describe(error), refused=isinstance(error, InputError))
    return Outcome(run.key, _levels(result), result.seconds)


def _levels(result: Result) -> list[float] | None:
    if result.score is None or result.objective is None:
        return None
    if result.front:
        return [-result.objective]  # its hypervolume
    return [float(level) for level in result.score.key(result.objectives)]
