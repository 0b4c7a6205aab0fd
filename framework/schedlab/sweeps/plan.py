"""Expands a sweep into its runs, checks them all, and finds those that have finished before."""

import math
from dataclasses import dataclass
from typing import Any

from hydra._internal.core_plugins.basic_sweeper import BasicSweeper

from schedlab.errors import InputError, StoreError
from schedlab.extension import abilities
from schedlab.sweeps.composer import Composer, key_of, plain_errors
from schedlab.sweeps.worker import summarise
from schedlab.tables.source import Source
from schedlab.tracking import journal
from schedlab.tracking.inputs import Input, read_input
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.store import Store
from schedlab.tracking.stored import read_all

MAX_RUNS = 100_000


@dataclass(frozen=True)
class PlannedRun:
    number: int
    overrides: list[str]
    spec: RunConfig


@dataclass(frozen=True)
class SweepPlan:
    """`jobs` are by their runs' keys. Combinations that come to the same config count once."""

    jobs: dict[str, PlannedRun]
    inputs: dict[str | None, Input]
    varying: tuple[str, ...]
    repeats: int

    @classmethod
    def of(cls, composer: Composer, overrides: list[str]) -> "SweepPlan":
        sweeper = composer.outline(overrides).hydra.sweeper
        if not sweeper._target_.endswith(".BasicSweeper"):
            raise InputError("schedlab sweeps with Hydra's basic sweeper only: remove hydra/sweeper.")
        preset = [f"{key}={value}" for key, value in (sweeper.params or {}).items()]
        parsed = composer.parse([*preset, *composer.extra, *overrides])
        with plain_errors():
            task = {each.get_key_element(): each for each in parsed if not each.is_hydra_override()}
            sweeps = [each for each in task.values() if each.is_discrete_sweep()]
            sizes = (
                sum(1 for _ in zip(range(MAX_RUNS + 1), each.sweep_string_iterator())) for each in sweeps
            )
            if math.prod(sizes) > MAX_RUNS:
                raise InputError(f"This sweep is over the limit of {MAX_RUNS:,} runs.")
            lists = [
                each for batch in BasicSweeper.split_arguments(list(task.values()), None) for each in batch
            ]
        if not lists:
            raise InputError("This sweep has no runs: one of its ranges is empty.")
        hydra = [line for line, each in zip(overrides, composer.parse(overrides)) if each.is_hydra_override()]
        jobs: dict[str, PlannedRun] = {}
        inputs: dict[str | None, Input] = {}
        for number, chosen in enumerate(lists):
            spec = composer.spec([*hydra, *(line for line in chosen if line not in composer.extra)])
            if spec.path not in inputs:
                inputs[spec.path] = read_input(spec)
            given = inputs[spec.path]
            jobs.setdefault(
                spec.key(given if isinstance(given, Source) else None), PlannedRun(number, list(chosen), spec)
            )
        varying = tuple(key_of(lines[0]) for lines in zip(*lists) if len(set(lines)) > 1)
        return cls(jobs, inputs, varying, len(lists) - len(jobs))

    def prepare_solvers(self, keys: list[str]) -> None:
        """Compiles in the driver, so that no worker has to, and meets a missing MILP solver early."""
        specs = {repr(self.jobs[key].spec.config["solver"]): self.jobs[key].spec for key in keys}
        for spec in specs.values():
            abilities.prepare_solver(spec.plugin("solver"))

    def finished(self, store: Store) -> dict[str, dict[str, Any]]:
        """Summaries of the runs that are in the store already, or safely on their way there."""
        done = {}
        for record in journal.pending(store):
            if record.state == "FINISHED" and record.tags.get("key") in self.jobs:
                done[record.tags["key"]] = summarise(record) | {"token": record.token}
        try:
            stored = read_all(store, self.jobs.keys())
        except StoreError:
            stored = []
        for run in reversed(stored):
            if run.state == "FINISHED" and run.tags.get("key") in self.jobs:
                shown = {
                    "run_id": run.run_id,
                    "token": run.tags["token"],
                    "status": run.status,
                    "error": None,
                }
                done[run.tags["key"]] = shown | {
                    name: run.metrics.get(name) for name in ("objective", "seconds")
                }
        return done
