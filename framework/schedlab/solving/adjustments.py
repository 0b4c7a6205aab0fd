"""What a planner changes on top of the data: pins, downtime, overtime, machines, orders and progress.

Times are text, as typed: a date, or a number in the data's time unit. A replanning keeps its adjustments, so
that the next one starts from them, and the data itself stays as it is.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, ClassVar

import numpy as np

from schedlab.errors import InputError, listing, suggestion
from schedlab.model import Model, with_tolerance
from schedlab.model.calendar import Calendar, Period, TimeAxis
from schedlab.model.lateness import end_if_alone
from schedlab.model.progress import RUNNING, Key, Progress, Status
from schedlab.solving.order import Order, with_order
from schedlab.solving.solver_run import Prepared
from schedlab.solving.times import as_duration, as_time, readable

ALL_MACHINES = "*"


class Absent(InputError):
    """The job or machine that an adjustment is about is not in the data."""


@dataclass(frozen=True)
class Adjustment:
    """`stage` says when it is applied: to the "plant" before progress is, or to the work that is "open"
    after that, or "last", when all that stays is fixed."""

    kind: ClassVar[str]
    stage: ClassVar[str] = "plant"

    def applied_to(self, prepared: Prepared, now: float) -> Prepared:
        return prepared

    @property
    def subjects(self) -> set[str]:
        """The names by which a user may refer to it: of its job and operation, or else of its machine."""
        own = vars(self)
        return {own["job"], getattr(self, "label", own["job"])} if "job" in own else {own["machine"]}

    def until(self, now: str, axis: TimeAxis | None) -> "Adjustment | None":
        """What is left of it if it is lifted at `now`: the past can't be undone."""
        return None

    def replaces(self, other: "Adjustment") -> bool:
        return self == other

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, **asdict(self)}

    @staticmethod
    def from_dict(stored: Mapping[str, Any]) -> "Adjustment":
        return _KINDS[stored["kind"]](**{name: each for name, each in stored.items() if name != "kind"})


@dataclass(frozen=True)
class OfOperation(Adjustment):
    job: str
    operation: str

    @property
    def label(self) -> str:
        return "/".join(filter(None, (self.job, self.operation)))

    def row_in(self, model: Model) -> int:
        if (row := model.rows.get((self.job, self.operation))) is None:
            labels = [model.label(row) for row in range(model.operation_count)]
            raise Absent(f"There is no open work '{self.label}'. {suggestion(self.label, labels)}")
        return row

    def replaces(self, other: Adjustment) -> bool:
        return isinstance(other, type(self)) and other.label == self.label


@dataclass(frozen=True)
class Pin(OfOperation):
    """Fixes an operation to a machine and a start."""

    machine: str
    start: str
    kind, stage = "pin", "open"

    def __str__(self) -> str:
        return f"{self.label} is pinned to {self.machine} at {readable(self.start)}"

    def applied_to(self, prepared: Prepared, now: float) -> Prepared:
        model, start = prepared.model, as_time("The start", self.start, prepared.axis, may_be_past=True)
        row, machine = self.row_in(model), _machine_number(model, self.machine)
        if with_tolerance(start) < now:
            raise Absent(f"{self.label} can't be pinned at {readable(self.start)}, which is in the past.")
        if np.isinf(model.processing_time[row, machine]):
            allowed = [model.machines[k] for k in np.flatnonzero(np.isfinite(model.processing_time[row]))]
            raise InputError(f"{self.label} can't run on {self.machine}, only on {listing(allowed)}.")

        def pinned(corner: Model) -> Model:
            times = corner.processing_time.copy()
            times[row, np.arange(len(model.machines)) != machine] = np.inf
            fixed = np.full(len(times), np.nan) if corner.fixed_start is None else corner.fixed_start.copy()
            fixed[row] = start
            return replace(corner, processing_time=times, fixed_start=fixed)

        return prepared.changed(pinned)


@dataclass(frozen=True)
class Report(OfOperation):
    """Progress that is entered by hand. Without an operation, "done" and "not started" hold for all."""

    status: Status
    remaining: str = ""
    machine: str = ""
    kind = "report"

    def __str__(self) -> str:
        left = f", with {self.remaining} left" if self.remaining else ""
        return f"{self.label} is {self.status}{f' on {self.machine}' * bool(self.machine)}{left}"

    def progress(self, prepared: Prepared) -> dict[Key, Progress]:
        model = prepared.model
        keys = [key for key in model.keys if key[0] == self.job]
        if self.operation or not keys or (self.status == RUNNING and len(keys) > 1):
            keys = [model.keys[self.row_in(model)]]
        if self.machine:
            _machine_number(model, self.machine)
        remaining = (
            as_duration("The remaining time", self.remaining, prepared.axis) if self.remaining else None
        )
        return dict.fromkeys(keys, Progress(self.status, remaining=remaining, machine=self.machine or None))


@dataclass(frozen=True)
class OnTime(Adjustment):
    """Makes a job's due date a deadline. If it can't be met, the earliest possible end is the deadline."""

    job: str
    kind, stage = "on time", "last"

    def __str__(self) -> str:
        return f"{self.job} must be on time"

    def applied_to(self, prepared: Prepared, now: float) -> Prepared:
        model = prepared.model
        if self.job not in model.jobs:
            raise Absent(f"There is no open job '{self.job}'. {suggestion(self.job, model.jobs)}")
        job = model.jobs.index(self.job)
        latest = np.full(len(model.jobs), np.inf)
        latest[job] = max(model.due_date[job], end_if_alone(model, job))
        return prepared.changed(lambda corner: replace(corner, deadline=np.minimum(corner.deadline, latest)))


@dataclass(frozen=True)
class OfCalendar(Adjustment):
    """About a period of one machine, or of all."""

    machine: str
    begin: str
    end: str

    def changed(self, calendar: Calendar, period: Period) -> Calendar:
        raise NotImplementedError

    def applied_to(self, prepared: Prepared, now: float) -> Prepared:
        model = prepared.model
        begin = as_time("The beginning", self.begin, prepared.axis, may_be_past=True)
        end = as_time("The end", self.end, prepared.axis, may_be_past=True)
        if end <= begin:
            raise InputError(f"The end, {readable(self.end)}, must be after {readable(self.begin)}.")
        calendars = list(model.calendars or [Calendar()] * len(model.machines))
        is_all = self.machine == ALL_MACHINES
        for k in range(len(calendars)) if is_all else [_machine_number(model, self.machine)]:
            calendars[k] = self.changed(calendars[k], (begin, end))
        return prepared.changed(lambda corner: replace(corner, calendars=tuple(calendars)))

    def until(self, now: str, axis: TimeAxis | None) -> Adjustment | None:
        begin, end, time = (
            as_time("now", each, axis, may_be_past=True) for each in (self.begin, self.end, now)
        )
        return None if time <= begin else self if end <= time else replace(self, end=now)

    def _sentence(self, verb: str) -> str:
        name = "Every machine" if self.machine == ALL_MACHINES else self.machine
        return f"{name} {verb} from {readable(self.begin)} to {readable(self.end)}"


@dataclass(frozen=True)
class Downtime(OfCalendar):
    kind = "downtime"

    def __str__(self) -> str:
        return self._sentence("is down")

    def changed(self, calendar: Calendar, period: Period) -> Calendar:
        return replace(calendar, downtime=[*calendar.downtime, period])


@dataclass(frozen=True)
class Overtime(OfCalendar):
    kind = "overtime"

    def __str__(self) -> str:
        return self._sentence("also works")

    def changed(self, calendar: Calendar, period: Period) -> Calendar:
        return replace(calendar, overtime=[*calendar.overtime, period]) if calendar.shifts else calendar

    def applied_to(self, prepared: Prepared, now: float) -> Prepared:
        if not any(calendar.shifts for calendar in prepared.model.calendars):
            raise InputError("The data has no shifts, so the machines work at all hours already.")
        return super().applied_to(prepared, now)


@dataclass(frozen=True)
class ExtraMachine(Adjustment):
    """One more machine, with the times, setups and shifts of the machine that it is `like`."""

    machine: str
    like: str
    kind = "machine"

    def __str__(self) -> str:
        return f"{self.machine} is added, like {self.like}"

    def applied_to(self, prepared: Prepared, now: float) -> Prepared:
        model = prepared.model
        if not self.machine.strip() or self.machine in (*model.machines, ALL_MACHINES):
            raise Absent(f"The new machine needs a name of its own, not '{self.machine}'.")
        like = _machine_number(model, self.like)
        columns = [*range(len(model.machines)), like]
        calendars = list(model.calendars)
        if calendars:  # it shares the plant's holidays, but not one machine's repairs
            shared = set.intersection(*(set(each.downtime) for each in calendars))
            calendars.append(replace(calendars[like], downtime=sorted(shared), available_from=0.0))

        def larger(corner: Model) -> Model:
            times, changeovers = corner.processing_time[:, columns], corner.changeover_time
            times[corner.is_fixed, -1] = np.inf
            return replace(
                corner,
                machines=(*corner.machines, self.machine),
                processing_time=times,
                machine_cost=corner.machine_cost[:, columns],
                changeover_time=changeovers
                if changeovers is None or len(changeovers) == 1
                else changeovers[columns],
                speed=corner.speed and (*corner.speed, corner.speed[like]),
                initial_family=corner.initial_family and (*corner.initial_family, None),
                setup_resource=corner.setup_resource
                and (*corner.setup_resource, corner.setup_resource[like]),
                calendars=tuple(calendars),
            )

        return prepared.changed(larger)


@dataclass(frozen=True)
class NewOrder(Adjustment):
    """An order that the data doesn't have yet. The fields are those of `Order`."""

    job: str
    like: str
    due_date: str = ""
    processing_time: str = ""
    release_date: str = ""
    weight: float | None = None
    customer: str = ""
    quantity: str = ""
    kind = "order"

    def __str__(self) -> str:
        return f"{self.job} is a new order{f', due {readable(self.due_date)}' * bool(self.due_date)}"

    def order(self, prepared: Prepared) -> Order:
        axis, model = prepared.axis, prepared.model
        if not self.job.strip() or self.job in model.jobs:
            raise Absent(f"The new order needs a name of its own, not '{self.job}'.")
        if self.like not in model.jobs:
            raise InputError(f"{self.job} is made like {self.like}, which is not among the open orders.")
        time = as_duration("The work", self.processing_time, axis) if self.processing_time else None
        if time == 0:
            raise InputError("The work must take some time.")
        release = as_time("The earliest start", self.release_date or 0, axis, may_be_past=True)
        return Order(time, self.weight, max(0.0, release), self.job, self.like)

    def applied_to(self, prepared: Prepared, now: float) -> Prepared:
        due = (
            as_time("The due date", self.due_date, prepared.axis, may_be_past=True)
            if self.due_date
            else np.inf
        )
        larger = with_open_order(prepared, self.order(prepared), due)
        own = {name: text for name in ("customer", "quantity") if (text := getattr(self, name))}
        return replace(
            larger, instance=replace(larger.instance, paperwork={**larger.instance.paperwork, self.job: own})
        )


def with_open_order(prepared: Prepared, order: Order, due: float) -> Prepared:
    """With the order as one more job. Its times are crisp, and its weight is by default the mean."""
    model = prepared.model
    weight = float(model.weight.mean()) if order.weight is None else order.weight
    own_times = with_order(model, order).processing_time[model.operation_count :]
    like = model.jobs.index(order.like) if order.like else None

    def larger(corner: Model) -> Model:
        costs = np.zeros_like(own_times)
        if like is not None and not order.route:
            costs = corner.machine_cost[corner.job_of == like]
        return replace(
            with_order(corner, order),
            processing_time=np.vstack([corner.processing_time, own_times]),
            machine_cost=np.vstack([corner.machine_cost, costs]),
            due_date=np.append(corner.due_date, due),
            weight=np.append(corner.weight, weight),
            columns={name: (*cells, cells[like or 0]) for name, cells in corner.columns.items()},
            custom_objectives=corner.custom_objectives,
        )

    weights = replace(prepared.weights, jobs={**prepared.weights.jobs, order.job: weight})
    return replace(prepared.changed(larger), weights=weights)


def _machine_number(model: Model, name: str) -> int:
    if name not in model.machines:
        raise Absent(f"There is no machine '{name}'. {suggestion(name, model.machines)}")
    return model.machines.index(name)


_KINDS = {each.kind: each for each in (Pin, Report, OnTime, Downtime, Overtime, ExtraMachine, NewOrder)}
