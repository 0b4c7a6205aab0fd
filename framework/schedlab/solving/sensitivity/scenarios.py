"""Scenarios (other choices of weights), and the pool of the schedules that are best in any of them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from schedlab.errors import InputError, Unsupported
from schedlab.extension import abilities
from schedlab.extension.budget import Budget
from schedlab.extension.contracts import Payoff, Solver, Weights
from schedlab.extension.loading import solving_time
from schedlab.extension.services import services
from schedlab.model import Model
from schedlab.model.checking import check
from schedlab.model.instance import Instance
from schedlab.model.schedule import Schedule, with_tolerance
from schedlab.model.score import Score, better
from schedlab.solving.random_stream import RandomStream
from schedlab.solving.solver_run import Prepared, run_solver

WEIGHTED_OBJECTIVES = ("weighted_tardiness", "weighted_tardy_jobs", "weighted_completion", "net_revenue")
SEARCH_ITERATIONS = 200
PROOFS = 30
"""An exact solver is used if it has time for this many solves."""


class Candidate:
    """A checked schedule that can be evaluated quickly under other job weights. Its times stay fixed."""

    def __init__(self, model: Model, schedule: Schedule) -> None:
        self.schedule = replace(schedule, objectives={})
        self.values = check(model, self.schedule)
        completion_time = schedule.job_ends()
        ends = np.array([completion_time.get(job, 0.0) for job in model.jobs])
        late = np.array([job in completion_time for job in model.jobs]) & (
            ends > with_tolerance(model.due_date)
        )
        tardiness = np.where(late, ends - model.due_date, 0.0)
        self._rates = np.array([tardiness, late, ends, -tardiness])
        self._revenue = self.values["net_revenue"] + self.values["weighted_tardiness"]

    def objectives(self, job_weights: np.ndarray) -> dict[str, float]:
        values = self.values | dict(zip(WEIGHTED_OBJECTIVES, (self._rates @ job_weights).tolist()))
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
        """The regret of keeping one schedule, in the value that the goal optimises first."""
        return max(0.0, self.key(kept)[0] - self.key(best)[0])


@dataclass(frozen=True)
class _FixedGoal:
    """A goal that returns a given score."""

    fixed: Score

    def score(self, model: Model, payoff: Callable[[], Payoff]) -> Score:
        return self.fixed


class SchedulePool:
    """Solves scenarios within a time limit, and keeps every schedule found.

    `reference` is the schedule under analysis: the run's, unless a better one is found for the run's own
    weights, which are the `nominal` scenario.
    """

    def __init__(self, nominal: Scenario, schedules: Sequence[Schedule], seconds: float, solves: int) -> None:
        """`solves` is about how many scenarios must share the `seconds`."""
        self.nominal = nominal
        self._known = {schedule: Candidate(nominal.base, schedule) for schedule in schedules}
        self.reference = self._known[schedules[0]]
        self.timed_out = False
        self._seconds, self._seconds_per_solve = seconds, seconds / solves / 1.5
        self._exact: Solver | None = None
        self._exact_is_quick = False
        abilities.prepare_solver(services().search)
        self._deadline = solving_time() + seconds

    def choose_solver(self, exact_solvers: Sequence[Solver]) -> None:
        """Keeps the first exact solver that proves the nominal scenario in time."""
        for solver in exact_solvers:
            try:
                abilities.prepare_solver(solver)
                used = self._run(solver, self.nominal, Budget(seconds=self._seconds / PROOFS))
            except InputError:  # it doesn't take this model, or its backend is missing
                continue
            if self.nominal.proved:
                self._exact, self._exact_is_quick = solver, used < 2 * self._seconds_per_solve
                return
        self.solve(self.nominal)

    @property
    def out_of_time(self) -> bool:
        self.timed_out = self.timed_out or solving_time() > self._deadline
        return self.timed_out

    def solve(self, scenario: Scenario, prove: bool = False) -> None:
        """A slow exact solver is used only with `prove`. Otherwise the local search runs."""
        exact = self._exact if prove or self._exact_is_quick else None
        if scenario.proved or (scenario.searched and not exact) or self.out_of_time:
            return
        if exact:
            with suppress(Unsupported):  # other weights may bring in an objective that it doesn't take
                self._run(exact, scenario, Budget(seconds=3 * self._seconds / PROOFS))
        if not (scenario.proved or scenario.searched):
            self._run(services().search, scenario, Budget(self._seconds_per_solve, SEARCH_ITERATIONS))
            scenario.searched = True

    def add(self, schedule: Schedule) -> Candidate:
        if schedule not in self._known:
            self._known[schedule] = Candidate(self.nominal.base, schedule)
        return self._known[schedule]

    def best(self, scenario: Scenario) -> Candidate:
        """The reference, unless a known schedule beats it."""
        best = self.reference
        for candidate in self._known.values():
            if better(scenario.key(candidate), scenario.key(best)):
                best = candidate
        return best

    def adopt_better_reference(self) -> bool:
        before, self.reference = self.reference, self.best(self.nominal)
        return self.reference is not before

    def _run(self, solver: Solver, scenario: Scenario, budget: Budget) -> float:
        """Gives the seconds used. A search starts from the best schedule known."""
        model = replace(scenario.model, baseline=self.best(scenario).schedule)
        prepared = Prepared(Instance.crisp(model), model, Weights({}))
        result = run_solver(prepared, _FixedGoal(scenario.score), solver, budget, RandomStream(0))
        if result.schedule is not None:
            self.add(result.schedule)
        scenario.proved = result.status == "optimal"
        return result.seconds
