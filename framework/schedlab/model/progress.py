"""What the shop floor reports of an operation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final, Literal

DONE: Final = "done"
RUNNING: Final = "running"
NOT_STARTED: Final = "not started"
Status = Literal["done", "running", "not started"]
Key = tuple[str, str]
"""A job and the name of its operation, which is empty without a route."""


@dataclass(frozen=True)
class Progress:
    """None stands for what is not reported. Times are on the model's axis, and may be negative.

    A finished operation is no part of the model, so its `family` and its `lag` are kept here.
    """

    status: Status | None
    start: float | None = None
    end: float | None = None
    remaining: float | None = None
    machine: str | None = None
    family: str | None = None
    lag: float = 0.0


def last_reported_time(reports: Mapping[Key, Progress]) -> float | None:
    """The latest actual start or end, which now can't be before."""
    times = (time for each in reports.values() for time in (each.start, each.end) if time is not None)
    return max(times, default=None)
