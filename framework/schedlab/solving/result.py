"""What a run found, and its stored form, `result.json`."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal, NotRequired, TypedDict

from schedlab.errors import InputError
from schedlab.extension.contracts import Weights
from schedlab.model.job_details import JobDetails, OperationDetails
from schedlab.model.schedule import Operation, Schedule
from schedlab.model.score import Score

FORMAT_VERSION = 1


class Quotation(TypedDict):
    """The `date` to promise a new `job`, and the `rise` in the others' cost. `curve` has other such pairs.

    `delayed` has the `job`, `old_end`, `end` and `due_date` of each job that it makes late, or later.
    """

    job: str
    date: float
    rise: float
    weight: float
    curve: list[tuple[float, float]]
    delayed: NotRequired[list[dict[str, Any]]]


class Replan(TypedDict):
    """What a new plan changed: `moved` jobs have another machine or start, and `promises` another end.

    The other lists are of job names. `dropped` jobs are no longer in the data. Under routes, each
    entry of `moved` has an `operation` too, and `kept` has labels such as "A/20".
    """

    now: float
    freeze: float
    kept: list[str]
    moved: list[dict[str, Any]]
    promises: list[dict[str, Any]]
    added: list[str]
    dropped: list[str]
    rejected: list[str]
    accepted: list[str]
    finished: NotRequired[list[str]]


class ProgressDetails(TypedDict):
    """The state of the shop floor at `now`. An operation is given as its job and its name, which may be "".

    `finished` operations are no part of the schedule. Those that are `running`, or `shortened` because part
    of them is done, have their remaining time. `last_family` is what each machine last finished, and `ready`
    says when a job's lag after a finished operation is over.
    """

    now: float
    finished: list[tuple[str, str]]
    running: list[tuple[str, str, float]]
    shortened: list[tuple[str, str, float]]
    last_family: dict[str, str]
    ready: dict[str, float]


class Details(TypedDict, total=False):
    """What the framework and the built-in plugins say about a run. Other plugins add keys of their own."""

    reading: list[str]
    """How the input was read."""
    data_warnings: list[str]
    """What the reader left out or assumed that would change the schedule."""
    reason: str
    """Why there is no schedule, or no proof."""
    breaks: dict[str, list[tuple[float, float]]]
    """When each machine doesn't work, up to the schedule's end."""
    downtime: dict[str, list[tuple[float, float]]]
    """The breaks that lie within a shift."""
    resources: dict[str, int]
    """The count of each."""
    quotation: Quotation
    replan: Replan
    progress: ProgressDetails
    memberships: dict[str, float]
    distances: dict[str, float]
    tie_break: dict[str, float]
    """The schedule's values of `problem.tie_break`."""
    strategy: str
    rule: str
    formulation: str
    method: str
    stages: list[dict[str, Any]]


@dataclass(frozen=True, repr=False)
class Result:
    """Every value comes from the trusted check, in the user's units and sense.

    `objective` is the goal's value. For `goal=pareto` it is the hypervolume of `front`, and
    `schedule` is the suggested compromise. `alternatives` are as good as `schedule`. `jobs` has
    each job's setup, due date and tardiness and, for fuzzy data, its triangular `completion` and the
    `possibility` and `necessity` of being on time. `curve` holds (seconds, iterations, value).
    Two results' `objective` can be compared only if their `yardstick` is the same.
    """

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    objective: float | None = None
    bound: float | None = None
    objectives: Mapping[str, float] = field(default_factory=dict)
    seconds: float = 0.0
    schedule: Schedule | None = None
    weights: Weights = field(default_factory=lambda: Weights({}))
    front: tuple[Schedule, ...] = ()
    alternatives: tuple[Schedule, ...] = ()
    jobs: Mapping[str, JobDetails] = field(default_factory=dict)
    iterations: int = 0
    curve: tuple[tuple[float, int, float], ...] = ()
    score: Score | None = None
    yardstick: str = ""
    replayable: bool = True
    interrupted: bool = False
    calendar: Mapping[str, str] | None = None
    details: Details = field(default_factory=Details)
    run_id: str | None = None

    @property
    def maximise(self) -> bool:
        """Whether a larger `objective` is better."""
        return bool(self.score and self.score.maximise)

    @property
    def gap(self) -> float | None:
        """By how many percent of the optimum `objective` can at most be worse, if the bound says."""
        if self.objective is None or self.bound is None or self.front:
            return None
        if self.status == "optimal":
            return 0.0
        # The optimum lies between the two, and the share is largest where it is nearest to 0.
        same_sign = self.objective * self.bound > 0
        size = min(abs(self.objective), abs(self.bound))
        return 100 * abs(self.objective - self.bound) / size if same_sign else None

    @property
    def now(self) -> float:
        """The time from which it was planned. What starts before that had begun."""
        about = self.details.get("replan") or self.details.get("progress")
        return about["now"] if about else 0.0

    def details_of(self, operation: Operation) -> OperationDetails:
        """The setup, family and so on of one operation of the `schedule`."""
        job = self.jobs[operation.job]
        return job["operations"][operation.operation] if operation.operation else job

    def to_dict(self) -> dict[str, Any]:
        """The content of `result.json`."""
        stored: dict[str, Any] = {"format_version": FORMAT_VERSION, "run_id": self.run_id}
        stored |= {each.name: getattr(self, each.name) for each in fields(self)}
        stored |= _stored(self.schedule or Schedule((), (), self.objectives))
        stored["front"], stored["alternatives"] = (
            [*map(_stored, each)] for each in (self.front, self.alternatives)
        )
        stored["weights"], stored["score"] = asdict(self.weights), self.score and asdict(self.score)
        return strict(stored)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Result":
        """The inverse of `to_dict`."""
        if (version := stored.get("format_version")) != FORMAT_VERSION:
            raise InputError(f"This result has format_version {version}; upgrade schedlab to read it.")
        values = {each.name: stored[each.name] for each in fields(cls) if each.name in stored}
        values["schedule"] = _schedule(stored) if stored["status"] in ("optimal", "feasible") else None
        values["front"] = tuple(map(_schedule, stored.get("front", ())))
        values["alternatives"] = tuple(map(_schedule, stored.get("alternatives", ())))
        values["weights"] = Weights(**stored["weights"])
        values["curve"] = tuple(map(tuple, stored.get("curve", ())))
        values["score"] = Score.from_dict(stored["score"]) if stored.get("score") else None
        return cls(**values)

    def __repr__(self) -> str:
        return f"Result({self.status}, objective={self.objective})"

    def __str__(self) -> str:
        if self.schedule is None:
            return ". ".join(filter(None, [f"{self.status}: no schedule", self.details.get("reason")]))
        lines = [f"{self.status}: {self.objective:.10g} in {self.seconds:.2f} s"]
        if self.gap:
            lines.append(f"at most {self.gap:.3g}% from optimal")
        lines += [f"{name} = {value:.10g}" for name, value in self.objectives.items()]
        lines += [f"{machine}: {' '.join(jobs)}" for machine, jobs in self.schedule.sequences().items()]
        if self.schedule.rejected:
            lines.append(f"rejected: {' '.join(self.schedule.rejected)}")
        return "\n".join(lines)


def delays(before: Result, after: Result) -> list[dict[str, Any]]:
    """The jobs whose tardiness rises, by how much it does."""
    assert before.schedule is not None and after.schedule is not None
    old_ends, ends = before.schedule.job_ends(), after.schedule.job_ends()
    rises = {
        job: after.jobs[job]["tardiness"] - before.jobs[job]["tardiness"] for job in ends if job in old_ends
    }
    return [
        {"job": job, "old_end": old_ends[job], "end": ends[job], "due_date": after.jobs[job]["due_date"]}
        for job in sorted(rises, key=lambda job: -rises[job])
        if rises[job] > 1e-6
    ]


def strict(value: Any) -> Any:
    """A value in JSON's own types. NaN and infinity become null, and strange objects become text."""
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    return strict(value.tolist()) if hasattr(value, "tolist") else str(value)


def _stored(schedule: Schedule) -> dict[str, Any]:
    operations = [operation._asdict() for operation in schedule.operations]
    return {"objectives": schedule.objectives, "schedule": operations, "rejected": schedule.rejected}


def _schedule(stored: Mapping[str, Any]) -> Schedule:
    operations = (
        Operation(row["job"], row["machine"], row["start"], row["end"], row.get("operation", ""))
        for row in stored["schedule"]
    )
    return Schedule(tuple(operations), tuple(stored.get("rejected", ())), stored["objectives"])
