"""The one crisp model that every problem reduces to and every solver is written against."""

import hashlib
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from schedlab import limits
from schedlab.errors import InputError, listing, suggestion
from schedlab.model.schedule import Schedule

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
NUMBERS = ("processing_time", "machine_cost", "setup_time", *JOB_DEFAULTS)
MORE_IS_BETTER = ("due_date", "deadline", "revenue")


def with_tolerance(date: Any) -> Any:
    """The latest end that still meets a date, allowing for rounding."""
    return date + 1e-7 + 1e-12 * abs(date)


@dataclass(frozen=True)
class Objective:
    """An objective written in Python, which a problem plugin adds to a model."""

    name: str
    function: Callable[["Model", Schedule], float]
    maximise: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """n jobs on m machines. Only `processing_time` is required; lists become read-only arrays.

    If job j follows job i on a machine that is free at t, its setup begins at max(t, release_j),
    or later if `idle`; start = begin + setup_time[i + 1, j]; and
    end = start + processing_time[j, machine] + deterioration_rate[j] * start <= deadline[j].

    `processing_time` and `machine_cost` are n × m, or one value per job; an infinite time bars
    the machine. `setup_time` is (n + 1) × n with the initial setups in row 0, or None. With
    `optional`, any job may be rejected. `columns` holds the jobs table's other columns as text.
    """

    processing_time: Any
    due_date: Any = None
    weight: Any = None
    release_date: Any = None
    deadline: Any = None
    earliness_weight: Any = None
    revenue: Any = None
    deterioration_rate: Any = None
    machine_cost: Any = None
    setup_time: Any = None
    jobs: tuple[str, ...] = ()
    machines: tuple[str, ...] = ()
    objectives: tuple[str, ...] = ("weighted_tardiness",)
    optional: bool = False
    idle: bool = True
    custom_objectives: tuple[Objective, ...] = ()
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        times = _array("processing_time", self.processing_time)
        if times.ndim not in (1, 2) or times.size == 0:
            raise InputError("processing_time needs one value per job, or one row per job.")
        n = len(times)
        machines = [] if self.machines is None else list(self.machines)
        jobs = [] if self.jobs is None else list(self.jobs)
        m = len(machines) or (times.shape[1] if times.ndim == 2 else 1)
        limits.require_size(n, m, self.setup_time is not None, "The model")
        self._set("jobs", _names("jobs", jobs or range(1, n + 1), n))
        self._set("machines", _names("machines", machines or [f"M{k + 1}" for k in range(m)], m))
        self._set(
            "objectives", (self.objectives,) if isinstance(self.objectives, str) else tuple(self.objectives)
        )
        self._fill("processing_time", (n, m), 0.0)
        self._fill("machine_cost", (n, m), 0.0)
        for name, default in JOB_DEFAULTS.items():
            self._fill(name, (n,), default)
        if self.setup_time is not None:
            self._fill("setup_time", (n + 1, n), 0.0)
        self._require_known_objectives()
        if barred := [self.jobs[j] for j in np.flatnonzero(np.isinf(self.processing_time).all(axis=1))]:
            raise InputError(f"No machine can run job {listing(barred)}.")
        if np.log10(1 + self.deterioration_rate).sum() / m > limits.GROWTH_DIGITS:
            raise InputError(
                f"deterioration_rate: times would overflow, growing more than 1e{limits.GROWTH_DIGITS}-fold "
                "on some machine. Rates are fractions of the start time, such as 0.05."
            )

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def _fill(self, name: str, shape: tuple[int, ...], default: float) -> None:
        given = getattr(self, name)
        values = _array(name, default if given is None else given)
        per_machine = name in ("processing_time", "machine_cost")
        if per_machine and values.shape in (shape[:1], (shape[0], 1)):
            values = np.broadcast_to(values.reshape(-1, 1), shape)
        if values.ndim and values.shape != shape:
            raise InputError(f"{name} has the shape {values.shape}, but this model needs {shape}.")
        values = np.broadcast_to(values, shape)
        allowed = (values <= limits.MAGNITUDE) & (values >= 0)
        if name in ("processing_time", "due_date", "deadline"):
            allowed |= values == np.inf
        if name == "due_date":  # a job may be overdue before the schedule starts
            allowed |= (values < 0) & (values >= -limits.MAGNITUDE)
        if not allowed.all():
            where = tuple(np.argwhere(~allowed)[0])
            job = self.jobs[where[-1 if name == "setup_time" else 0]]
            raise InputError(f"{name} of job {job} is {values[where]}: it must be from 0 to 1e15.")
        self._set(name, values)

    def _require_known_objectives(self) -> None:
        known = [*OBJECTIVES, *(objective.name for objective in self.custom_objectives)]
        if len(set(known)) < len(known):
            raise InputError("A custom objective needs a name of its own.")
        if not self.objectives or len(set(self.objectives)) < len(self.objectives):
            raise InputError("objectives must name at least one objective, and each only once.")
        for name in self.objectives:
            if name not in known:
                raise InputError(f"Unknown objective '{name}'. {suggestion(name, known)}")

    def sign(self, objective: str) -> int:
        """1 for an objective that is minimised, -1 for one that is maximised."""
        maximised = ["net_revenue", *(each.name for each in self.custom_objectives if each.maximise)]
        return -1 if objective in maximised else 1

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two models exactly when their names, numbers and rules are."""
        columns = sorted(self.columns.items()) if self.custom_objectives else None
        rules = (self.jobs, self.machines, self.objectives, self.optional, self.idle, columns)
        digest = hashlib.sha256(repr(rules).encode())
        for name in NUMBERS:
            if (values := getattr(self, name)) is not None:
                digest.update(np.ascontiguousarray(values).round(10).tobytes())
        return digest.hexdigest()[:16]

    def __repr__(self) -> str:
        return f"Model({len(self.jobs)} jobs, {len(self.machines)} machines, {', '.join(self.objectives)})"


def _array(name: str, values: Any) -> np.ndarray:
    if isinstance(values, np.ndarray) and values.dtype == float and not values.flags.writeable:
        return values
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers, in rows of equal length.") from None


def _names(what: str, given: Any, count: int) -> tuple[str, ...]:
    names = tuple(map(str, given))
    if len(names) != count:
        raise InputError(f"There are {len(names)} names for {count} {what}.")
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise InputError(f"The names of {what} must differ, but {listing(repeated)} is repeated.")
    return names
