"""Stored runs as plans: their models, their names, and the one that is released to the shop floor."""

from dataclasses import dataclass, replace
from functools import cached_property

from schedlab.errors import CheckError, InputError
from schedlab.model.checking import check
from schedlab.model.job_details import job_details
from schedlab.model.schedule import Schedule
from schedlab.solving.adjustments import Adjustment, Report, with_open_order
from schedlab.solving.order import Order
from schedlab.solving.result import Details, Result
from schedlab.solving.solver_run import Prepared
from schedlab.tracking.connection import connected
from schedlab.tracking.inputs import prepared_data, prepared_for, replanning_for
from schedlab.tracking.mlflow_limits import MAX_NAME, safe_text
from schedlab.tracking.record import TAG, now
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.stored import StoredRun
from schedlab.tracking.titles import data_name, readable_title


@dataclass(frozen=True)
class Plan:
    """A stored run with its result. Its models are built again from the stored copy of its data."""

    run: StoredRun
    result: Result

    @classmethod
    def of(cls, run: StoredRun) -> "Plan":
        return cls(run, run.result())

    @property
    def name(self) -> str:
        return name_of(self.run)

    @property
    def label(self) -> str:
        return label_of(self.run)

    @property
    def schedule(self) -> Schedule:
        if self.result.schedule is None:
            raise InputError(f"Run {self.run.run_id[:8]} has no schedule.")
        return self.result.schedule

    @cached_property
    def config(self) -> RunConfig:
        about = self.run.about()
        return RunConfig(about["config"], about["labels"])

    @cached_property
    def adjustments(self) -> list[Adjustment]:
        """Those that the next replanning starts from. Reported progress lives on in the result."""
        section = self.config.config.get("replan")
        stored = [*section.get("standing", ()), *section.get("new", ())] if isinstance(section, dict) else []
        return [each for each in map(Adjustment.from_dict, stored) if not isinstance(each, Report)]

    @cached_property
    def data(self) -> Prepared:
        """The orders and the plant as they were given and adjusted, before anything was fixed as begun."""
        prepared = prepared_data(self.config, self.run.source())
        if replanning := replanning_for(self.config, prepared):
            prepared = replanning.adjusted(prepared, "plant")
        return self._with_quoted_order(prepared)

    @cached_property
    def prepared(self) -> Prepared:
        """The model that the schedule is for."""
        prepared = self._with_quoted_order(prepared_for(self.config, self.run.source()))
        try:
            check(prepared.model, replace(self.schedule, objectives={}))
        except CheckError:
            raise InputError(
                f"The data of run {self.run.run_id[:8]} is now read differently, so its schedule no longer "
                "fits it. Run it again first."
            ) from None
        return prepared

    def with_schedule(self, schedule: Schedule) -> "Plan":
        """As it would be with another of its schedules, whose details are worked out again."""
        result, prepared = self.result, self.prepared
        if schedule == result.schedule:
            return self
        details = Details(**prepared.plant_details(schedule))
        for key in ("reading", "data_warnings", "progress"):
            if key in result.details:
                details[key] = result.details[key]
        jobs = job_details(prepared.instance, prepared.model, schedule)
        shown = replace(result, schedule=schedule, objectives=schedule.objectives, jobs=jobs, details=details)
        return Plan(self.run, shown)

    def _with_quoted_order(self, prepared: Prepared) -> Prepared:
        if not (quoted := self.result.details.get("quotation")):
            return prepared
        return with_open_order(prepared, Order(**self.config.config["order"]), quoted["date"])


def name_of(run: StoredRun) -> str:
    """The name that the user gave it, or else a title made from its settings."""
    return run.name if "named" in run.tags else readable_title(run.name, run.params, run.tags.get("dataset"))


def label_of(run: StoredRun) -> str:
    """What the user calls its data."""
    return run.tags.get("dataset") or run.tags.get("instance") or data_name(run.params)


def rename(run: StoredRun, name: str) -> None:
    if not name.strip():
        raise InputError("A plan's name can't be empty.")
    with connected(run.store, insist=True) as connection:
        connection.client.update_run(run.run_id, name=safe_text(name.strip())[:MAX_NAME])
        connection.client.set_tag(run.run_id, f"{TAG}named", "true")


def release(run: StoredRun) -> None:
    """The plan that was marked last is the released one."""
    if run.tags.get("status") not in ("optimal", "feasible"):
        raise InputError(f"Run {run.run_id[:8]} has no schedule to release.")
    with connected(run.store, insist=True) as connection:
        connection.client.set_tag(run.run_id, f"{TAG}released", str(now()))


def discard(run: StoredRun) -> None:
    """MLflow keeps it among its deleted runs, from where it can be restored."""
    with connected(run.store, insist=True) as connection:
        connection.client.delete_run(run.run_id)
