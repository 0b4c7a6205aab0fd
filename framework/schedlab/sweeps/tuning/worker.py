"""Solves instances with the settings of a race, in this process or any other. Nothing is tracked here."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from threading import Event
from typing import Any, NamedTuple

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from schedlab.errors import InputError, StoreError
from schedlab.extension import registry
from schedlab.solving.result import Result
from schedlab.solving.solver_run import Prepared, run_solver
from schedlab.sweeps.execution import describe
from schedlab.sweeps.worker import BaseTask, busy
from schedlab.tracking.inputs import KeptInput, prepared_for
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.store import PayoffFiles

SHARE = "SCHEDLAB_SHARE"


class Errand(NamedTuple):
    """One run to make. `key` is that of its outcome."""

    key: str
    instance: str
    config: RunConfig


@dataclass(frozen=True)
class Outcome:
    """`levels` are the goal's, of which smaller is better, or None without a schedule.

    `refused` says that the `error` is one of bad input.
    """

    key: str
    levels: Sequence[float] | None = None
    seconds: float = 0.0
    error: str | None = None
    refused: bool = False


@dataclass(frozen=True)
class RaceTask(BaseTask):
    """Each of the launcher's jobs does one of the `shares`."""

    shares: Sequence[Sequence[Errand]]

    @staticmethod
    def overrides(share: int) -> list[str]:
        return [f"++hydra.job.env_set.{SHARE}='{share}'", "hydra.output_subdir=null"]

    def __call__(self, config: DictConfig) -> list[dict[str, Any]]:
        if self._called_off():
            return []
        registry.load_files(self.plugins)
        share, replies = self.shares[int(HydraConfig.get().job.env_set[SHARE])], []
        with busy, self._watching() as stop, self._notes() as notes:
            for outcome in self.outcomes(share, stop):
                replies.append({"outcome": vars(outcome), "notes": list(dict.fromkeys(notes))})
                if self.control.exists():
                    with (self.control / "progress").open("ab", buffering=0) as file:
                        file.write(json.dumps(replies[-1]).encode() + b"\n")
        return replies

    def outcomes(self, errands: Sequence[Errand], stop: Event) -> Iterator[Outcome]:
        """A run that `stop` cuts short had less than its budget, and so gives no outcome."""
        for _, (first, *others) in groupby(errands, lambda errand: errand.instance):
            given = self.inputs[first.config.path]
            prepared = prepared_for(first.config, given.read() if isinstance(given, KeptInput) else given)
            for errand in (first, *others):
                outcome = self._outcome(errand, prepared, stop)
                if stop.is_set():
                    return
                yield outcome

    def _outcome(self, errand: Errand, prepared: Prepared, stop: Event) -> Outcome:
        config, payoffs = errand.config, PayoffFiles(self.store)
        try:
            goal, solver = config.plugin("goal"), config.plugin("solver")
            result = run_solver(prepared, goal, solver, config.budget, config.stream, stop, payoffs)
        except StoreError:
            raise
        except (Exception, SystemExit) as error:  # a setting may break a solver; the race goes on
            return Outcome(errand.key, error=describe(error), refused=isinstance(error, InputError))
        return Outcome(errand.key, _levels(result), result.seconds)


def _levels(result: Result) -> list[float] | None:
    if result.score is None or result.objective is None:
        return None
    if result.front:
        return [-result.objective]  # its hypervolume
    return [float(level) for level in result.score.key(result.objectives)]
