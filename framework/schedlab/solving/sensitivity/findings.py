"""What a sensitivity analysis found. `dataclasses.asdict` of it is the command's JSON."""

from dataclasses import dataclass
from typing import Literal

Basis = Literal["proved", "exact_points", "search"]


@dataclass(frozen=True)
class Loss:
    """What keeping the schedule costs at another weight, against the best schedule known there."""

    weight: float
    cost: float
    percent: float | None
    """Of that best value. None where it is 0, or is a normalised value."""


@dataclass(frozen=True)
class WeightRange:
    """The schedule stays best from `low` to `high`, while the other weights keep their ratios and the sum."""

    name: str
    weight: float
    low: float
    high: float
    proved: bool
    basis: Basis
    """`exact_points`: every weight tried in the range was solved exactly, but none between them is proved."""
    least: float
    most: float
    """The weight itself can only lie from `least` to `most`."""
    total: float
    """The sum of all the weights."""
    below: Loss | None
    above: Loss | None
    """A tenth of `total` outside the range, or as far as the weight can go."""
    moved_below: tuple[str, ...]
    moved_above: tuple[str, ...]
    """The jobs that change place first on each side."""
    curve: tuple[Loss, ...]


@dataclass(frozen=True)
class RankStability:
    """`kept` is the share of the samples in which the rank, 1 for the heaviest, is the same."""

    name: str
    rank: int
    kept: float
    best: int
    worst: int


@dataclass(frozen=True)
class PlaceStability:
    """A place counts from 1 on the job's machine, and is None for a rejected job."""

    job: str
    place: int | None
    moved: float
    """The share of the samples in which it has another place or machine, or is accepted or rejected anew."""
    earliest: int | None
    latest: int | None
    rejected: float


@dataclass(frozen=True)
class SampledJudgments:
    samples: int
    schedule_kept: float
    """The share of the samples in which the schedule stays best."""
    exact: bool
    """Whether each sample was solved to a proved optimum."""
    mean_cost: float
    worst_cost: float
    ranked: Literal["customer", "job"]
    ranks: tuple[RankStability, ...]
    jobs: tuple[PlaceStability, ...]


@dataclass(frozen=True)
class Sensitivity:
    """`notes` say what could not be analysed, and why."""

    sequences: dict[str, list[str]]
    rejected: tuple[str, ...]
    improvement: float | None
    """If the run's schedule was not best at its own weights, what it loses to the one analysed here."""
    cost_unit: str
    """What the costs are in: the objective that the goal optimises first, or the goal's own value."""
    criteria: tuple[WeightRange, ...]
    objectives: tuple[WeightRange, ...]
    judgments: SampledJudgments | None
    notes: tuple[str, ...]
