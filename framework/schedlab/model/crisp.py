"""`Model`: the crisp (non-fuzzy) scheduling model that every problem reduces to and every solver takes."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schedlab import limits
from schedlab.errors import InputError, listing, suggestion
from schedlab.model.arguments import (
    Array,
    Names,
    as_array,
    as_names,
    as_texts,
    changeover_numbers,
    job_numbers,
    one_or_more,
    per_machine,
)
from schedlab.model.calendar import Calendar
from schedlab.model.operation_rows import OperationRows
from schedlab.model.resource_arguments import resource_fields
from schedlab.model.routes import Routes
from schedlab.model.schedule import Schedule
from schedlab.model.tasks import GivenRoutes, arrays_of, with_job_after

OBJECTIVES = (
    "weighted_tardiness",
    "weighted_earliness",
    "weighted_tardy_jobs",
    "weighted_completion",
    "flow_time",
    "setup_time",
    "machine_cost",
    "net_revenue",
    "makespan",
    "max_tardiness",
)
JOB_DEFAULTS = {
    "release_date": 0.0,
    "due_date": np.inf,
    "deadline": np.inf,
    "weight": 1.0,
    "earliness_weight": 1.0,
    "revenue": 0.0,
    "deterioration_rate": 0.0,
}
NUMBERS = (
    "processing_time",
    "machine_cost",
    "setup_time",
    *JOB_DEFAULTS,
    "changeover_time",
    "job_setup_time",
    "lag",
)
PER_JOB = ("release_date", "due_date", "deadline", "weight", "earliness_weight", "revenue")
"""Under routes, the other numbers have a row per operation."""
SETUP_NUMBERS = ("setup_time", "changeover_time", "job_setup_time")
MORE_IS_BETTER = ("due_date", "deadline", "revenue")


@dataclass(frozen=True)
class Objective:
    """An objective written in Python, which a problem plugin adds to a model."""

    name: str
    function: Callable[["Model", Schedule], float]
    maximise: bool = False


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Model(OperationRows):
    """n jobs on m machines. Only `processing_time` or `routes` is required; lists become read-only arrays.

    If job j follows job i on a machine that is free at t, its setup begins at max(t, release_j),
    or later if `idle`; start = begin + the setup; and
    end = start + processing_time[j, machine] + deterioration_rate[j] * start <= deadline[j].
    Under a calendar, the setup and the processing count working time only.

    With `routes`, what runs on a machine is an operation, and what is due is a job. Dates, weights and
    revenue then have a value per job, and times, costs, families and fixed starts a row per operation:

        Model(routes={"A": [("Saw", 3), ("Mill", 2)], "B": [("Mill", 4)]}, due_date=[6, 9], after={"B": "A"})
    """

    processing_time: Array
    """n × m. Infinite if the machine is ineligible. One value per job is divided by each `speed`."""
    due_date: Array
    weight: Array
    release_date: Array
    deadline: Array
    earliness_weight: Array
    revenue: Array
    deterioration_rate: Array
    machine_cost: Array
    """n × m, or given as one value per job."""
    setup_time: Array | None
    """(n + 1) × n, from row to column, with the initial setups in row 0. See also `setup_between`."""
    jobs: tuple[str, ...]
    machines: tuple[str, ...]
    objectives: tuple[str, ...]
    optional: bool
    """Whether a job that isn't fixed may be rejected."""
    idle: bool
    custom_objectives: tuple[Objective, ...]
    columns: Mapping[str, tuple[str, ...]]
    """The jobs table's other columns, as text."""
    family: tuple[str, ...]
    """Each job's family. If this is empty, every job is a family of its own name."""
    families: tuple[str, ...]
    """The labels of `changeover_time`. By default, the jobs' families in the order of first mention."""
    changeover_time: Array | None
    """Like `setup_time`, between `families`: a stack of one matrix for all machines, or of one for each."""
    job_setup_time: Array | None
    """A setup that each job needs on top of any changeover."""
    speed: tuple[float, ...]
    initial_family: tuple[str | None, ...]
    """What each machine ran last. With None, its first job takes the changeover in row 0."""
    calendars: tuple[Calendar, ...]
    """One per machine, or none if all machines always work."""
    breaks: Literal["pause", "avoid"]
    """Whether processing pauses for a break, or must fit between two. A setup may always pause."""
    fixed_start: Array | None
    """When each job must start, or NaN (given as None) for a job that is free."""
    now: float
    """No job begins its setup before this, unless it is fixed."""
    baseline: Schedule | None
    """An earlier plan. Searches start from it, and among equally good schedules stay near it."""
    tie_break: tuple[str, ...] | None
    """The objectives that decide between schedules that the goal finds equal. None stands for the least setup
    time and then the earliest ends if there are families or calendars, and otherwise for nothing."""
    routes: Routes | None
    """Given as each job's `Task`s. The argument `after` adds the jobs that each job waits for.

    A model with resources always has routes, if only of one operation each. So None means that no machine
    depends on another.
    """
    lag: Array | None
    """The time on the clock from each operation's end until its successors may start."""
    resources: Mapping[str, int]
    """How many units there are of each tool, operator or crew."""
    resource: tuple[tuple[str, ...], ...]
    """The resources of which each operation holds one unit from its start to its end. Empty if none does."""
    setup_resource: tuple[str | None, ...]
    """The resource of which each machine's setups hold one unit. Empty if none do."""

    def __init__(
        self,
        processing_time: ArrayLike | None = None,
        due_date: ArrayLike | None = None,
        weight: ArrayLike | None = None,
        release_date: ArrayLike | None = None,
        deadline: ArrayLike | None = None,
        earliness_weight: ArrayLike | None = None,
        revenue: ArrayLike | None = None,
        deterioration_rate: ArrayLike | None = None,
        machine_cost: ArrayLike | None = None,
        setup_time: ArrayLike | None = None,
        jobs: Iterable[object] | None = (),
        machines: Iterable[object] | None = (),
        objectives: str | Iterable[str] = ("weighted_tardiness",),
        optional: bool = False,
        idle: bool = True,
        custom_objectives: Iterable[Objective] = (),
        columns: Mapping[str, tuple[str, ...]] | None = None,
        family: Iterable[object] | None = (),
        families: Iterable[object] | None = (),
        changeover_time: ArrayLike | None = None,
        job_setup_time: ArrayLike | None = None,
        speed: Iterable[float] = (),
        initial_family: Iterable[str | None] = (),
        calendars: Calendar | Iterable[Calendar] = (),
        breaks: Literal["pause", "avoid"] = "pause",
        fixed_start: ArrayLike | Sequence[float | None] | None = None,
        now: float = 0.0,
        baseline: Schedule | None = None,
        tie_break: str | Iterable[str] | None = None,
        routes: Routes | GivenRoutes | None = None,
        lag: ArrayLike | None = None,
        after: Mapping[str, Names] | None = None,
        resources: Mapping[str, int] | None = None,
        resource: Iterable[Names | None] | None = (),
        setup_resource: str | Iterable[str | None] | None = (),
    ) -> None:
        if routes is not None and not isinstance(routes, Routes):
            self._set_from_tasks({name: value for name, value in locals().items() if name != "self"})
            return
        times = as_array("processing_time", () if processing_time is None else processing_time)
        speed, machines = tuple(speed), as_texts(machines)
        if times.ndim not in (1, 2) or times.size == 0:
            raise InputError("processing_time needs one value per job, or one row per job.")
        n, m = len(times), len(machines) or (times.shape[1] if times.ndim == 2 else len(speed) or 1)
        if routes and routes.first[-1] != n:
            raise InputError(
                f"processing_time has {n} rows, but the routes have {routes.first[-1]} operations."
            )
        job_count = len(routes.names) if routes else n
        limits.require_size(job_count, m, setup_time is not None, "The model", n if routes else 0)
        job_names = as_names("jobs", jobs, job_count)
        if after and any(after.values()):
            routes = with_job_after(routes, job_names, after)
        vars(self).update(jobs=job_names, routes=routes)
        speed = per_machine("speed", map(float, speed), m)
        if not all(0 < each < np.inf for each in speed):
            raise InputError("Every machine's speed must be above 0.")
        if speed and times.ndim == 1:
            times = times[:, None] / speed

        def numbers(name: str, given: ArrayLike | None, *shape: int) -> Array | None:
            values = JOB_DEFAULTS.get(name) if given is None else given
            if values is None:
                return None
            if name in PER_JOB:
                return job_numbers(name, values, (job_count,), lambda j: f"job {job_names[j]}")
            return job_numbers(name, values, shape, self.describe)

        fixed = None if fixed_start is None else numbers("fixed_start", cast(ArrayLike, fixed_start), n)
        calendars = per_machine("calendars", [calendars] if isinstance(calendars, Calendar) else calendars, m)
        initial = per_machine("initial_family", (None if x is None else str(x) for x in initial_family), m)
        vars(self).update(
            processing_time=numbers("processing_time", times, n, m),
            due_date=numbers("due_date", due_date),
            weight=numbers("weight", weight),
            release_date=numbers("release_date", release_date),
            deadline=numbers("deadline", deadline),
            earliness_weight=numbers("earliness_weight", earliness_weight),
            revenue=numbers("revenue", revenue),
            deterioration_rate=numbers("deterioration_rate", deterioration_rate, n),
            machine_cost=numbers("machine_cost", 0.0 if machine_cost is None else machine_cost, n, m),
            setup_time=numbers("setup_time", setup_time, n + 1, n),
            machines=as_names("machines", machines, m, "M"),
            objectives=one_or_more(objectives),
            optional=optional,
            idle=idle,
            custom_objectives=tuple(custom_objectives),
            columns={} if columns is None else columns,
            family=as_texts(family),
            job_setup_time=numbers("job_setup_time", job_setup_time, n),
            speed=speed,
            initial_family=initial if any(initial) else (),
            calendars=calendars if any(each != Calendar(cycle=each.cycle) for each in calendars) else (),
            breaks=breaks,
            fixed_start=None if fixed is None or np.isnan(fixed).all() else fixed,
            now=float(now),
            baseline=baseline,
            tie_break=None if tie_break is None else one_or_more(tie_break),
            lag=numbers("lag", lag, n) if routes else None,
        )
        vars(self).update(
            resource_fields(resources, resource, setup_resource, n, self.machines, self.describe)
        )
        if routes is None or routes.are_trivial:
            vars(self).update(routes=Routes.single_steps(n) if self.has_resources else None, lag=None)
        self._set_changeovers(as_texts(families), changeover_time)
        self._require_known_objectives()
        self._validate()

    def _set_from_tasks(self, arguments: dict[str, Any]) -> None:
        jobs, machines, speed = (
            as_texts(arguments["jobs"]),
            as_texts(arguments["machines"]),
            tuple(arguments["speed"]),
        )
        if arguments["processing_time"] is not None:
            raise InputError("Give either processing_time, or routes with their times.")
        arrays = arrays_of(arguments["routes"], jobs, machines, speed)
        stated = {name: value for name, value in arrays.items() if value is not None}
        stated["speed"] = speed
        vars(self).update(vars(Model(**arguments | stated)))

    def _set_changeovers(self, families: tuple[str, ...], given: ArrayLike | None) -> None:
        if len(self.family) not in (0, self.operation_count):
            what = "operations" if self.routes else "jobs"
            raise InputError(f"family has {len(self.family)} names for {self.operation_count} {what}.")
        if given is None:
            vars(self).update(families=(), changeover_time=None)
            return
        if self.setup_time is not None:
            raise InputError("Give either setup_time, between jobs, or changeover_time, between families.")
        families = families or tuple(dict.fromkeys(self.family or self.jobs))
        used = dict.fromkeys([*(self.family or self.jobs), *filter(None, self.initial_family)])
        labels = set(as_names("families", families, len(families)))
        if unknown := [name for name in used if name not in labels]:
            raise InputError(f"There is no changeover for the family {listing(unknown)}.")
        times = changeover_numbers(given, len(families), len(self.machines))
        vars(self).update(families=families, changeover_time=times)

    def _validate(self) -> None:
        eligible = np.isfinite(self.processing_time).sum(axis=1)
        if unrunnable := [self.label(row) for row in np.flatnonzero(eligible == 0)]:
            raise InputError(f"No machine can run job {listing(unrunnable)}.")
        if self.routes and self.routes.permutation and not self.routes.are_chains:
            raise InputError("In a flow shop, each operation must follow the one before it.")
        if unassigned := [self.label(row) for row in np.flatnonzero(self.is_fixed & (eligible > 1))]:
            raise InputError(
                f"Job {listing(unassigned)} has a fixed_start, and so needs exactly one machine."
            )
        if self.breaks not in ("pause", "avoid") or not 0 <= self.now <= limits.MAGNITUDE:
            raise InputError("breaks must be pause or avoid, and now must be from 0 to 1e15.")
        if np.log10(1 + self.deterioration_rate).sum() / len(self.machines) > limits.GROWTH_DIGITS:
            raise InputError(
                f"deterioration_rate: times would overflow, growing more than 1e{limits.GROWTH_DIGITS}-fold "
                "on some machine. Rates are fractions of the start time, such as 0.05."
            )

    def _require_known_objectives(self) -> None:
        known = [*OBJECTIVES, *(objective.name for objective in self.custom_objectives)]
        if len(set(known)) < len(known):
            raise InputError("A custom objective needs a name of its own.")
        if not self.objectives or len(set(self.objectives)) < len(self.objectives):
            raise InputError("objectives must name at least one objective, and each only once.")
        for name in (*self.objectives, *(self.tie_break or ())):
            if name not in known:
                where = "" if name in self.objectives else " in tie_break"
                raise InputError(f"Unknown objective '{name}'{where}. {suggestion(name, known)}")

    def sign(self, objective: str) -> int:
        """1 for an objective that is minimised, -1 for one that is maximised."""
        maximised = ["net_revenue", *(each.name for each in self.custom_objectives if each.maximise)]
        return -1 if objective in maximised else 1

    @property
    def has_setups(self) -> bool:
        """Whether there are setups of any kind: between jobs, between families, or a job's own."""
        return any(getattr(self, name) is not None for name in SETUP_NUMBERS)

    @property
    def has_resources(self) -> bool:
        """Whether any operation or setup needs a resource."""
        return bool(self.resource or self.setup_resource)

    @property
    def has_breaks(self) -> bool:
        """Whether any machine stops for shifts or downtime."""
        return any(calendar.has_breaks for calendar in self.calendars)

    @cached_property
    def is_fixed(self) -> NDArray[np.bool_]:
        """Whether each operation has a fixed start."""
        return (
            np.zeros(self.operation_count, bool) if self.fixed_start is None else ~np.isnan(self.fixed_start)
        )

    @cached_property
    def is_required(self) -> NDArray[np.bool_]:
        """Whether each job must be scheduled.

        An optional one must if it is fixed, or a fixed job waits for it.
        """
        required = np.full(len(self.jobs), not self.optional)
        required[self.job_of[self.is_fixed]] = True
        if self.routes and self.optional:
            for job in reversed(self.routes.job_order):
                required[list(self.routes.job_after[job])] |= required[job]
        return required

    @cached_property
    def earliest_begin(self) -> Array:
        """When each operation's setup may begin, given its job's release date and `now`."""
        release = self.release_date[self.job_of]
        return np.where(self.is_fixed, release, np.maximum(release, self.now))

    def setup_between(self, machine: int, previous: int, job: int) -> float:
        """The setup time of `job` after `previous`, all as indices from 0. A first job follows -1.

        Under routes, both are rows of operations.
        """
        return float(sum(getattr(self, name)[at] for name, at in self.setup_parts(machine, previous, job)))

    def setup_parts(self, machine: int, previous: int, job: int) -> list[tuple[str, tuple[int, ...]]]:
        """The name of each array that `setup_between` adds up, and the index into it."""
        parts: list[tuple[str, tuple[int, ...]]] = []
        if self.setup_time is not None:
            parts.append(("setup_time", (previous + 1, job)))
        if self.changeover_time is not None:
            of_jobs, of_machines = self.family_numbers
            before = of_machines[machine] if previous < 0 else of_jobs[previous]
            parts.append(("changeover_time", (machine % len(self.changeover_time), before + 1, of_jobs[job])))
        if self.job_setup_time is not None:
            parts.append(("job_setup_time", (job,)))
        return parts

    @cached_property
    def family_numbers(self) -> tuple[list[int], list[int]]:
        """Indices into `families`: each operation's family, and each machine's initial one (-1 for none)."""
        places: dict[str | None, int] = {name: k for k, name in enumerate(self.families)}
        initial = self.initial_family or (None,) * len(self.machines)
        families = self.family or [job for job, _ in self.keys]
        return [places.get(x, -1) for x in families], [places.get(x, -1) for x in initial]

    @cached_property
    def fingerprint(self) -> str:
        """A hash that is equal for two models exactly when their names, numbers and rules are."""
        columns = sorted(self.columns.items()) if self.custom_objectives else None
        rules = (self.jobs, self.machines, self.objectives, self.optional, self.idle, columns)
        digest = hashlib.sha256(repr(rules).encode())
        for name in (*NUMBERS, "fixed_start"):
            if (values := getattr(self, name)) is not None:
                digest.update(np.ascontiguousarray(values).round(10).tobytes())
        # A rule counts only where it has an effect, so stored fingerprints of simpler models still hold.
        if self.changeover_time is not None:
            digest.update(repr((self.family, self.families, self.initial_family)).encode())
        if self.calendars or self.now or self.job_setup_time is not None:
            plant = self.calendars, self.has_breaks and self.breaks, self.now, self.job_setup_time is None
            digest.update(repr(plant).encode())
        if self.routes:
            digest.update(repr(self.routes).encode())
        if self.has_resources:
            digest.update(repr((sorted(self.resources.items()), self.resource, self.setup_resource)).encode())
        return digest.hexdigest()[:16]

    def __repr__(self) -> str:
        operations = f"{self.operation_count} operations, " if self.routes else ""
        size = f"{len(self.jobs)} jobs, {operations}{len(self.machines)} machines"
        return f"Model({size}, {', '.join(self.objectives)})"
