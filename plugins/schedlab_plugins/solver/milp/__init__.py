"""Mixed-integer linear programming through PuLP."""

import logging
from dataclasses import dataclass
from typing import ClassVar, Literal

from schedlab import Clock, Model, Outcome, Parameters, Schedule, Score, Unsupported, plugin
from schedlab.extension.parameters import ParameterError
from schedlab.model.score_properties import idle_time_can_help
from schedlab_plugins.solver.dp import proves_quickly

log = logging.getLogger("schedlab")
FEW_JOBS = 12
"""Up to here either exact solver takes about a second."""


@dataclass(frozen=True)
class Milp(Parameters):
    """Exact, with a bound. `backend` is HiGHS or any other solver that PuLP finds.

    `warm_start` begins with a short `ils` search, which also tightens the big-M values. `export`
    writes the first program to a .lp or .mps file. `budget.iterations` limits HiGHS's nodes.
    """

    formulation: Literal["auto", "precedence", "positional", "time_indexed", "network"] = "auto"
    backend: str = "HiGHS"
    warm_start: bool = True
    export: str | None = None
    default_seconds: ClassVar[float] = 60.0
    leaves_ties: ClassVar[bool] = True
    takes_routes: ClassVar[bool] = True
    finds_fronts: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.export is not None and not self.export.lower().endswith((".lp", ".mps")):
            raise ParameterError(f"export must end in .lp or .mps, and '{self.export}' doesn't.")

    def prepare(self) -> None:
        from schedlab_plugins.solver.milp import program, run  # noqa: F401

        program.backend_named(self.backend)
        plugin("solver", "ils").prepare()

    def solve(self, model: Model, score: Score, clock: Clock, seed: int) -> Outcome:
        from schedlab_plugins.solver.milp.choice import require_supported
        from schedlab_plugins.solver.milp.program import backend_named
        from schedlab_plugins.solver.milp.run import Run

        require_supported(model, score, self.formulation)
        if score.reference is not None and idle_time_can_help(model, score):
            raise Unsupported(
                "Idle time makes this Pareto front continuous, so milp can't list its points. "
                "Set problem.idle=false, or use nsga2."
            )
        if len(model.jobs) > FEW_JOBS and score.reference is None and proves_quickly(model, score):
            log.warning("solver=dp would prove this model far sooner than milp does.")
        run = Run(self, backend_named(self.backend), model, score, clock)
        return run.best(seed) if score.reference is None else run.front()

    def retime(self, model: Model, score: Score, schedule: Schedule) -> Schedule | None:
        """The same sequences with better idle times, or None if there are none."""
        from schedlab_plugins.solver.milp.retiming import retime

        return retime(model, score, schedule)
