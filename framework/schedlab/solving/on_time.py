"""What it would cost the other jobs to have one job on time."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from schedlab.extension.budget import Budget
from schedlab.extension.contracts import Payoff
from schedlab.extension.registry import resolve
from schedlab.extension.services import services
from schedlab.model import Model
from schedlab.model.score import Score
from schedlab.solving.adjustments import OnTime
from schedlab.solving.pipeline import run_interruptibly
from schedlab.solving.result import Result
from schedlab.solving.solver_run import Prepared, run_solver


@dataclass(frozen=True)
class _SameScore:
    """A deadline must not change the scales by which the objectives are traded off."""

    stored: Score

    def score(self, model: Model, payoff: Callable[[], Payoff]) -> Score:
        return self.stored


def with_job_on_time(prepared: Prepared, result: Result, job: str, budget: Budget, seed: int) -> Result:
    """Solves again from the result's schedule, with the job's due date as its deadline."""
    tighter = OnTime(job).applied_to(prepared, prepared.model.now)
    tighter = tighter.changed(lambda model: replace(model, baseline=result.schedule))
    is_single = result.score is not None and result.score.reference is None
    goal = _SameScore(result.score) if result.score and is_single else resolve("goal", None)
    solve = partial(run_solver, tighter, goal)
    return run_interruptibly(solve, services().search, replace(budget, target=None), seed)
