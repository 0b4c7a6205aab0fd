"""Finds the schedules that are best under other weights, and keeps them all for comparison."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from schedlab.errors import InputError, Unsupported
from schedlab.extension import abilities
from schedlab.extension.budget import Budget
from schedlab.extension.contracts import Payoff, Solver, Weights
from schedlab.extension.loading import solving_time
from schedlab.extension.services import services
from schedlab.model import Model
from schedlab.model.instance import Instance
from schedlab.model.schedule import Schedule
from schedlab.model.score import Score, better
from schedlab.solving.random_stream import RandomStream
from schedlab.solving.sensitivity.pricing import Candidate, Scenario
from schedlab.solving.solver_run import Prepared, run_solver

SEARCH_ITERATIONS = 200
PROOFS = 30
"""An exact solver is used if it has time for this many solves."""


@dataclass(frozen=True)
class _Scored:
    """A goal whose score is settled."""

    settled: Score

    def score(self, model: Model, payoff: Callable[[], Payoff]) -> Score:
        return self.settled


class Rivals:
    """`reference` is the schedule under analysis: the run's, until a better one for its weights turns up."""

    def __init__(self, own: Scenario, schedules: Sequence[Schedule], seconds: float, solves: int) -> None:
        """`solves` is about how many scenarios must share the `seconds`."""
        self.own = own
        self._known = {schedule: Candidate(own.base, schedule) for schedule in schedules}
        self.reference = self._known[schedules[0]]
        self.cut_short = False
        self._seconds, self._seconds_per_solve = seconds, seconds / solves / 1.5
        self._exact: Solver | None = None
        self._exact_is_quick = False
        abilities.prepare_solver(services().search)
        self._deadline = solving_time() + seconds

    def choose_solver(self, exact_solvers: Sequence[Solver]) -> None:
        """Keeps the first that proves the run's own weights in good time."""
        for solver in exact_solvers:
            try:
                abilities.prepare_solver(solver)
                used = self._run(solver, self.own, Budget(seconds=self._seconds / PROOFS))
            except InputError:  # it doesn't take this model, or its backend is missing
                continue
            if self.own.proved:
                self._exact, self._exact_is_quick = solver, used < 2 * self._seconds_per_solve
                return
        self.solve(self.own)

    @property
    def out_of_time(self) -> bool:
        self.cut_short = self.cut_short or solving_time() > self._deadline
        return self.cut_short

    def solve(self, scenario: Scenario, prove: bool = False) -> None:
        """An exact solver that is slow is saved for the scenarios to `prove`."""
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
            self._known[schedule] = Candidate(self.own.base, schedule)
        return self._known[schedule]

    def best(self, scenario: Scenario) -> Candidate:
        """The reference, unless a known schedule beats it."""
        best = self.reference
        for candidate in self._known.values():
            if better(scenario.key(candidate), scenario.key(best)):
                best = candidate
        return best

    def adopt_better_reference(self) -> bool:
        before, self.reference = self.reference, self.best(self.own)
        return self.reference is not before

    def _run(self, solver: Solver, scenario: Scenario, budget: Budget) -> float:
        """Gives the seconds used. A search starts from the best schedule known."""
        model = replace(scenario.model, baseline=self.best(scenario).schedule)
        prepared = Prepared(Instance.crisp(model), model, Weights({}))
        result = run_solver(prepared, _Scored(scenario.score), solver, budget, RandomStream(0))
        if result.schedule is not None:
            self.add(result.schedule)
        scenario.proved = result.status == "optimal"
        return result.seconds
