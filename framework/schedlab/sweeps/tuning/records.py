"""A tuning in MLflow: one parent run, and a child for each trial. The history shows neither."""

from collections.abc import Sequence
from contextlib import suppress

from schedlab.comparison.tuning import RacedTrial
from schedlab.errors import StoreError
from schedlab.sweeps.tuning.plan import TuningPlan
from schedlab.sweeps.tuning.worker import Outcome
from schedlab.tracking import journal
from schedlab.tracking.record import Record, as_text, versions
from schedlab.tracking.run_config import digest
from schedlab.tracking.store import Store
from schedlab.tracking.stored import read_all


def parent_record(plan: TuningPlan, overrides: Sequence[str]) -> Record:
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
    """Logs each trial once, however often its tuning is resumed."""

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
