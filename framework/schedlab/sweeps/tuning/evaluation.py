"""Evaluates the settings that a race asks for: from the outcomes saved on disk, or else by solving."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from schedlab.comparison.tuning import Keys
from schedlab.errors import CheckError, InputError
from schedlab.extension import abilities
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.driver import Driver, LauncherError, is_serial, prepare_launcher, worker_count
from schedlab.sweeps.tuning.plan import TuningPlan
from schedlab.sweeps.tuning.race import FIRST_CHECK, ROUND
from schedlab.sweeps.tuning.space import Setting
from schedlab.sweeps.tuning.worker import Outcome, RaceTask, TuningRun, solve_each
from schedlab.sweeps.worker import job_override
from schedlab.tracking.run_config import digest
from schedlab.tracking.store import Store, append_json_line, read_json_lines, writing


class Stopped(Exception):
    """The tuning ended before its result. The message says why."""


class Evaluation:
    """Appends each outcome to `file` as soon as it is known, for a resumed tuning, and calls `on_run`."""

    def __init__(
        self,
        composer: Composer,
        plan: TuningPlan,
        store: Store,
        file: Path,
        stop: threading.Event,
        on_run: Callable[[], None],
    ) -> None:
        self._plan, self._store, self._is_prepared = plan, store, False
        self._file, self._stop, self._on_run = file, stop, on_run
        self._driver = Driver(
            composer, plan.master, store, lambda reply: self._save(Outcome(**reply["outcome"]))
        )
        self.outcomes: dict[str, Outcome] = {}
        for fields in read_json_lines(file)[0]:
            with suppress(TypeError):
                self.outcomes[fields["key"]] = Outcome(**fields)
        self.asked: set[str] = set()

    def __call__(self, pairs: Sequence[tuple[Setting, str]]) -> list[Keys]:
        runs = [self._runs(*pair) for pair in pairs]
        if left := [run for each in runs for run in each if run.key not in self.outcomes]:
            self._solve(left)
        if self._stop.is_set():
            raise Stopped("Interrupted.")
        found = [[self.outcomes[run.key] for run in each] for each in runs]
        if not self.asked:
            self._require_a_success([outcome for each in found for outcome in each])
        self.asked |= {outcome.key for each in found for outcome in each}
        return [tuple(None if run.levels is None else tuple(run.levels) for run in each) for each in found]

    def outcomes_of(self, setting: Setting, instances: Sequence[str]) -> list[Outcome]:
        keys = (run.key for instance in instances for run in self._runs(setting, instance))
        return [self.outcomes[key] for key in keys if key in self.asked]

    def _runs(self, setting: Setting, instance: str) -> list[TuningRun]:
        configs = self._plan.runs(setting, instance)
        return [TuningRun(digest(setting, instance, each.config["seed"]), instance, each) for each in configs]

    def _require_a_success(self, outcomes: list[Outcome]) -> None:
        """If every setting fails at the start, the fault is not with the settings."""
        if all(outcome.error for outcome in outcomes):
            self._file.unlink(missing_ok=True)  # so that they are tried again once the cause is fixed
            first = outcomes[0]
            raise InputError(first.error) if first.refused else CheckError(f"Every run failed: {first.error}")

    def _solve(self, runs: list[TuningRun]) -> None:
        master, start = self._plan.master, self._plan.start
        if not self._is_prepared:
            prepare_launcher(master, [start] * ROUND * FIRST_CHECK)
            abilities.prepare_solver(start.plugin("solver"))
            self._is_prepared = True
        if is_serial(master):
            for outcome in solve_each(runs, self._plan.inputs.__getitem__, self._store, self._stop):
                self._save(outcome)
            return
        try:
            self._launch(runs)
        except LauncherError as error:
            if not self._stop.is_set():
                raise Stopped(str(error)) from error
        if any(run.key not in self.outcomes for run in runs) and not self._stop.is_set():
            raise Stopped("A worker was stopped.")

    def _launch(self, runs: list[TuningRun]) -> None:
        """One job for each worker, since a job costs more than a short run does."""
        count = min(len(runs), worker_count(self._plan.master, self._plan.start))
        batches = [runs[len(runs) * k // count : len(runs) * (k + 1) // count] for k in range(count)]
        inputs = {run.config.path: self._plan.inputs[run.config.path] for run in runs}
        jobs = [[job_override(batch=number), "hydra.output_subdir=null"] for number in range(count)]
        self._driver.launch(partial(RaceTask, batches=batches), inputs, jobs, self._stop)

    def _save(self, outcome: Outcome) -> None:
        self.outcomes[outcome.key] = outcome
        with writing(self._file):
            self._file.parent.mkdir(parents=True, exist_ok=True)
            append_json_line(self._file, vars(outcome))
        self._on_run()
