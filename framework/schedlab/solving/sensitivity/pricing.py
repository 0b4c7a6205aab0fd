"""A schedule's cost under other weights. Its times stay as they are, waits included."""

from dataclasses import dataclass, field, replace

import numpy as np

from schedlab.model import Model
from schedlab.model.checking import check
from schedlab.model.schedule import Schedule
from schedlab.model.score import Score
from schedlab.model.tolerance import with_tolerance

USE_JOB_WEIGHTS = ("weighted_tardiness", "weighted_tardy_jobs", "weighted_completion", "net_revenue")


class Candidate:
    """A checked schedule, with what a unit of each job's weight adds to each of `USE_JOB_WEIGHTS`."""

    def __init__(self, model: Model, schedule: Schedule) -> None:
        self.schedule = replace(schedule, objectives={})
        self.values = check(model, self.schedule)
        end_of = {operation.job: operation.end for operation in schedule.operations}
        ends = np.array([end_of.get(job, 0.0) for job in model.jobs])
        late = np.array([job in end_of for job in model.jobs]) & (ends > with_tolerance(model.due_date))
        tardiness = np.where(late, ends - model.due_date, 0.0)
        self._rates = np.array([tardiness, late, ends, -tardiness])
        self._revenue = self.values["net_revenue"] + self.values["weighted_tardiness"]

    def objectives(self, job_weights: np.ndarray) -> dict[str, float]:
        values = self.values | dict(zip(USE_JOB_WEIGHTS, (self._rates @ job_weights).tolist()))
        values["net_revenue"] += self._revenue
        return values


@dataclass(eq=False)
class Scenario:
    """One choice of weights: the run's model with these job weights, under this score."""

    base: Model
    job_weights: np.ndarray
    score: Score
    searched: bool = False
    proved: bool = False
    """Whether an optimum of this scenario is among the known schedules."""
    _keys: dict[Candidate, tuple[float, ...]] = field(default_factory=dict)

    @property
    def model(self) -> Model:
        """Not kept, since there are thousands of scenarios and a setup matrix may be large."""
        return replace(self.base, weight=self.job_weights)

    def key(self, candidate: Candidate) -> tuple[float, ...]:
        """Smaller is better."""
        if candidate not in self._keys:
            if self.base.custom_objectives:
                objectives = check(self.model, candidate.schedule)
            else:
                objectives = candidate.objectives(self.job_weights)
            self._keys[candidate] = self.score.key(objectives)
        return self._keys[candidate]

    def loss(self, kept: Candidate, best: Candidate) -> float:
        """In the value that the goal optimises first."""
        return max(0.0, self.key(kept)[0] - self.key(best)[0])
