"""A schedule: each operation's machine, start and end."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class _Placed(NamedTuple):
    job: str
    machine: str
    start: float
    end: float


class Operation(_Placed):
    """A job, or one operation of its route, on a machine. `start` is when processing starts, after the setup.

    It unpacks as `job, machine, start, end`. Under routes, the attribute `operation` names the step.
    """

    operation: str = ""

    def __new__(cls, job: str, machine: str, start: float, end: float, operation: str = "") -> "Operation":
        placed = tuple.__new__(cls, (job, machine, start, end))
        if operation:
            placed.operation = operation
        return placed

    @property
    def key(self) -> tuple[str, str]:
        """What tells it from the schedule's other operations. The job alone doesn't."""
        return self.job, self.operation

    @property
    def label(self) -> str:
        """Its job, and under routes its name too, as in "A/20"."""
        return f"{self.job}/{self.operation}" if self.operation else self.job

    def _asdict(self) -> dict[str, Any]:
        return super()._asdict() | ({"operation": self.operation} if self.operation else {})

    def _replace(self, **changes: Any) -> "Operation":
        return Operation(**self._asdict() | changes)

    def __repr__(self) -> str:
        return f"Operation({', '.join(f'{name}={value!r}' for name, value in self._asdict().items())})"


@dataclass(frozen=True)
class Schedule:
    """Operations in the order in which each machine runs them, and the rejected jobs.

    `objectives` holds the values that the solver claims. The trusted check compares them with
    its own, and a `Result` holds the check's.
    """

    operations: tuple[Operation, ...]
    rejected: tuple[str, ...] = ()
    objectives: Mapping[str, float] = field(default_factory=dict, compare=False)

    def sequences(self) -> dict[str, list[str]]:
        """The jobs of each machine in use, in order. Under routes, with their operations, as in "A/20"."""
        sequences: dict[str, list[str]] = {}
        for operation in self.operations:
            sequences.setdefault(operation.machine, []).append(operation.label)
        return sequences

    def job_ends(self) -> dict[str, float]:
        """When each scheduled job's last operation ends."""
        ends: dict[str, float] = {}
        for job, _, _, end in self.operations:
            ends[job] = max(end, ends.get(job, end))
        return ends


def with_tolerance(date: Any) -> Any:
    """The latest end that still meets a date, or each of an array of dates."""
    return date + 1e-7 + 1e-12 * abs(date)
