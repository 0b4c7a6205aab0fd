"""What passes between a run and the process in which CP-SAT works."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedlab import Model, Score
from schedlab.model.replay import Step


@dataclass(frozen=True)
class Request:
    """Times are multiplied by `scale`, and rounded. No job need end after its `latest`."""

    model: Model
    score: Score
    scale: float
    latest: np.ndarray
    hint: list[Step]
    seconds: float
    deterministic_seconds: float
    threads: int | None
    seed: int


class Found(NamedTuple):
    """A schedule, as the `Evaluator` takes it, with each operation's start."""

    order: list[int]
    machines: list[int]
    starts: list[float]


class LevelDone(NamedTuple):
    """No schedule costs less on this level than `bound`, given the levels before.

    It is infinite if there is none.
    """

    bound: float
    is_optimal: bool


class Done(NamedTuple):
    error: str = ""
