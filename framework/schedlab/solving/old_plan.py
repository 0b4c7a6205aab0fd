"""The plan that a replanning starts from: as JSON, and with its times on the new data's axis."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, partial
from typing import Any

from schedlab.errors import InputError
from schedlab.model.calendar import SECONDS, TimeAxis
from schedlab.model.progress import Key
from schedlab.model.schedule import Operation, Schedule
from schedlab.solving.result import Result


def plan_of(previous: Result) -> dict[str, Any]:
    """All that replanning needs of a result, as JSON, so that the new run can keep it.

    A row has an operation's job, machine, start and end, whether the job is late, its family, and any name.
    """
    if previous.schedule is None:
        raise InputError("The run to replan has no schedule.")
    rows = []
    for operation in previous.schedule.operations:
        is_late = previous.jobs[operation.job]["tardiness"] > 0
        family = previous.details_of(operation).get("family")
        rows.append([*operation, is_late, family or operation.job, *filter(None, [operation.operation])])
    plan = {"jobs": rows, "rejected": list(previous.schedule.rejected), "calendar": previous.calendar}
    return plan | ({"progress": previous.details["progress"]} if "progress" in previous.details else {})


@dataclass(frozen=True)
class OldPlan:
    """A schedule with its `late` jobs and its operations' `families`. Without arguments, there is none.

    The fields from `now` on are the progress that it took into account; see `ProgressDetails`.
    """

    schedule: Schedule = field(default_factory=lambda: Schedule(()))
    late: frozenset[str] = frozenset()
    families: Mapping[Key, str] = field(default_factory=dict)
    now: float = 0.0
    finished: frozenset[Key] = frozenset()
    running: Mapping[Key, float] = field(default_factory=dict)
    shortened: Mapping[Key, float] = field(default_factory=dict)
    last_family: Mapping[str, str] = field(default_factory=dict)
    ready: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, plan: Mapping[str, Any], axis: TimeAxis | None) -> "OldPlan":
        """`plan` is from `plan_of`."""
        moved, rows, progress = (
            partial(on_axis, plan["calendar"], axis),
            plan["jobs"],
            plan.get("progress", {}),
        )
        operations = tuple(
            Operation(job, machine, moved(start), moved(end), *name)
            for job, machine, start, end, _, _, *name in rows
        )

        def durations(name: str) -> dict[Key, float]:
            return {(job, step): moved(time) - moved(0.0) for job, step, time in progress.get(name, ())}

        return cls(
            Schedule(operations, tuple(plan["rejected"])),
            frozenset(job for job, _, _, _, is_late, *_ in rows if is_late),
            {each.key: family for each, (_, _, _, _, _, family, *_) in zip(operations, rows)},
            moved(progress.get("now", 0.0)),
            frozenset((job, step) for job, step in progress.get("finished", ())),
            durations("running"),
            durations("shortened"),
            progress.get("last_family", {}),
            {job: moved(time) for job, time in progress.get("ready", {}).items()},
        )

    @cached_property
    def operations(self) -> dict[Key, Operation]:
        return {each.key: each for each in self.schedule.operations}

    def on_machines(self, machines: Collection[str]) -> dict[Key, Operation]:
        """Without the operations of machines that are gone."""
        return {key: each for key, each in self.operations.items() if each.machine in machines}


def on_axis(calendar: Mapping[str, str] | None, axis: TimeAxis | None, time: float) -> float:
    """A time of a result with this `calendar`, on an axis that may have another start or unit."""
    if calendar is None or axis is None:
        return time
    old = TimeAxis(datetime.fromisoformat(calendar["start"]), calendar["time_unit"])
    if (old.start, old.unit) == (axis.start, axis.unit):
        return time
    if (old.start.tzinfo is None) != (axis.start.tzinfo is None):
        raise InputError(
            "data.start must have a time zone in both the old run and the new one, or in neither."
        )
    return axis.time(old.start) + time * SECONDS[old.unit] / SECONDS[axis.unit]
