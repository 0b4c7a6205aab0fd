"""Runs a tuning from its overrides to its preset."""

import logging
import math
import shlex
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, replace

from schedlab.comparison.tuning import FEWEST_TEST_INSTANCES, RacedTrial, Tuning
from schedlab.errors import CheckError, InputError, StoreError, counted
from schedlab.report.tuning import headline
from schedlab.solving.result import strict
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.single import stopping
from schedlab.sweeps.tuning.evaluation import Evaluation, Stopped
from schedlab.sweeps.tuning.plan import TuningPlan
from schedlab.sweeps.tuning.preset import PresetFile, preset_text
from schedlab.sweeps.tuning.proposals import importance
from schedlab.sweeps.tuning.race import Race, held_out_test, split
from schedlab.sweeps.tuning.worker import Outcome
from schedlab.tracking import journal
from schedlab.tracking.record import Record, as_text, versions
from schedlab.tracking.run_config import TUNED_ON, digest
from schedlab.tracking.store import Store
from schedlab.tracking.stored import read_all

log = logging.getLogger("schedlab")


def _parent_record(plan: TuningPlan, overrides: Sequence[str]) -> Record:
    """A tuning's record. MLflow can't change a parameter, so it has only those that all runs share."""
    first, *others = (run.params() for each in plan.instances.values() for run in each.runs.values())
    shared = {key: value for key, value in first.items() if all(each.get(key) == value for each in others)}
    params = {key: plan.start.templates.get(key, value) for key, value in shared.items()}
    params |= {f"solver.{name}": str(values) for name, values in plan.space.items()}
    record = Record(" ".join(["tune", *overrides]), "tuning", {"versions": versions()}, params)
    if plan.master.get("resume", True):
        record.token = plan.key
    return record


class TrialLog:
    """Logs each trial as a child of the tuning's run in MLflow, once however often the tuning is resumed."""

    def __init__(self, store: Store, parent: Record) -> None:
        self._store, self._parent = store, parent
        self._logged: set[str] = set()
        with suppress(StoreError):  # then they are looked up one by one, as they are delivered
            runs = read_all(store, [parent.token])
            self._logged = {run.tags["token"] for run in runs if run.state != "RUNNING"}

    def add(self, trial: RacedTrial, outcomes: Sequence[Outcome]) -> None:
        parent = self._parent
        record = Record(
            f"trial {trial.number}",
            "trial",
            params={f"solver.{name}": as_text(value) for name, value in trial.parameters.items()},
            tags={"sweep": parent.token, "key": parent.token, "stopped_early": as_text(trial.stopped_early)},
            token=digest(parent.token, trial.parameters),
            server=parent.server,
            metrics={
                "behind": trial.behind,
                "instances": trial.instances,
                "seconds": sum(outcome.seconds for outcome in outcomes),
            },
        )
        if all(outcome.error for outcome in outcomes):
            record.end("FAILED", outcomes[0].error)
        else:
            record.end("FINISHED")
        if record.token not in self._logged:
            journal.save(self._store, record)

    def deliver(self) -> None:
        """While MLflow lacks their parent, the trials wait in the queue with it."""
        if self._parent.run_id:
            try:
                journal.recover(self._store)
            except StoreError as error:
                journal.warn_not_logged(self._store, error)


class Tuner:
    """Tunes one solver. The constructor checks the overrides, the data and the preset's name.

    For a display of progress, `done` counts up to `trials`. `runs` counts the solver's runs, of which
    `reused` were made by an earlier attempt.
    """

    def __init__(
        self,
        composer: Composer,
        overrides: Sequence[str],
        store: Store,
        trials: int,
        name: str | None = None,
        force: bool = False,
    ) -> None:
        if trials < 1:
            raise InputError(f"--trials must be at least 1, not {trials}.")
        self._composer, self._overrides, self._store = composer, overrides, store
        self.plan = plan = TuningPlan.of(composer, overrides)
        self.record = _parent_record(plan, overrides)
        self._folder = store.folder / "tunings" / self.record.token
        self.name = f"{plan.start.labels['solver']}_tuned" if name is None else name
        self._preset = PresetFile.named(self.name, composer.study, self._folder, force)
        self.training, self.test = split(list(plan.instances), plan.seed)
        self.trials = int(min(trials, math.prod(values.size for values in plan.space.values())))
        self.done = self.runs = self.reused = 0

    def run(
        self,
        on_start: Callable[["Tuner"], None] = lambda tuner: None,
        on_progress: Callable[["Tuner"], None] = lambda tuner: None,
        stop: threading.Event | None = None,
    ) -> Tuning:
        """`on_progress` is called after each run and each round, from any thread.

        `stop` ends the tuning early; without one, Ctrl-C and SIGTERM do. It then raises `Stopped`.
        """

        def on_run() -> None:
            self.runs += 1
            on_progress(self)

        store, record = self._store, self.record
        with suppress(StoreError):
            journal.recover(store)  # an attempt that was killed
        with journal.tracked(store, record), stopping(stop) as stop:
            outcomes_file = self._folder / "outcomes.jsonl"
            evaluation = Evaluation(self._composer, self.plan, store, outcomes_file, stop, on_run)
            self.runs = self.reused = len(evaluation.outcomes)
            on_start(self)
            if len(self.test) < FEWEST_TEST_INSTANCES:
                log.warning("With so few instances, the test can't show a gain. Give twelve or more.")
            trial_log = TrialLog(store, record)
            try:
                found = self._tested(self._race(evaluation, trial_log, on_progress), evaluation)
                self._save(found)
            except (InputError, CheckError, StoreError, Stopped):
                record.end("KILLED" if stop.is_set() else "FAILED")
                raise
            record.about["tuning"] = strict(asdict(found))
            numbers = {"default_gap": found.test.default, "tuned_gap": found.test.tuned, "p": found.test.p}
            record.metrics = {name: value for name, value in numbers.items() if value is not None}
            record.end("FINISHED")
        trial_log.deliver()
        return replace(found, run_id=record.run_id)

    def _race(self, evaluation: Evaluation, trial_log: TrialLog, on_round: Callable[["Tuner"], None]) -> Race:
        race = Race(self.plan.space, self.plan.default, self.training, evaluation, self.plan.seed)
        for trials in race.rounds(self.trials):
            for trial in trials:
                trial_log.add(trial, evaluation.outcomes_of(trial.parameters, self.training))
            trial_log.deliver()
            self.done = len(race.trials)
            on_round(self)
        return race

    def _tested(self, race: Race, evaluation: Evaluation) -> Tuning:
        plan = self.plan
        test = held_out_test(plan.default, race.best, self.test, evaluation)
        return Tuning(
            solver=plan.start.labels["solver"],
            parameters=race.best,
            defaults=plan.default,
            space={name: str(values) for name, values in plan.space.items()},
            test=test,
            importance=importance(plan.space, race.trials),
            trials=race.trials,
            training_instances=[plan.instances[each].name for each in self.training],
            test_instances=[plan.instances[each].name for each in self.test],
            preset=self.name,
            path=str(self._preset.path),
            notes=list(self._notes(race, evaluation)),
        )

    def _notes(self, race: Race, evaluation: Evaluation) -> Iterator[str]:
        outcomes = [outcome for key, outcome in evaluation.outcomes.items() if key in evaluation.asked]
        if errors := Counter(outcome.error for outcome in outcomes if outcome.error):
            failed, reason = counted(errors.total(), "run"), errors.most_common(1)[0][0]
            yield f"{failed} of {len(outcomes):,} failed, and counted as worst. Most often: {reason}"
        if self.plan.start.budget.seconds is None and self.plan.start.budget.iterations is not None:
            default, tuned = (
                sum(outcome.seconds for outcome in evaluation.outcomes_of(setting, self.test))
                for setting in (self.plan.default, race.best)
            )
            yield (
                "A budget of iterations favours settings that work longer on each. In the test, the default "
                f"took {default:.2g} s and the tuned setting {tuned:.2g} s. budget.seconds is fair to both."
            )

    def _save(self, found: Tuning) -> None:
        start = self.plan.start
        training_ids = {id_ for each in self.training for id_ in self.plan.instances[each].training_ids}
        training_ids |= set(start.config.get(TUNED_ON, ()))  # the preset that was tuned further saw these too
        solver = self.plan.solver_with(found.parameters)
        # A path in this tuning's own output folder would be of no use later.
        solver = {name: value for name, value in solver.items() if f"solver.{name}" not in start.templates}
        command = shlex.join(["schedlab", "tune", *self._overrides, "--trials", str(self.trials)])
        self._preset.save(preset_text(solver, found.parameters, training_ids, [command, headline(found)]))
