"""A schedule: each job's machine, start and end."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Operation(NamedTuple):
    """A job on a machine. `start` is when processing starts, after the setup."""

    job: str
    machine: str
    start: float
    end: float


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
        """The jobs of each machine in use, in order."""
        sequences: dict[str, list[str]] = {}
        for operation in self.operations:
            sequences.setdefault(operation.machine, []).append(operation.job)
        return sequences


def with_tolerance(date: Any) -> Any:
    """The latest end that still meets a date, or each of an array of dates."""
    return date + 1e-7 + 1e-12 * abs(date)
