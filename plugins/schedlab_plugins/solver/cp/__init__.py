"""Constraint programming with OR-Tools' CP-SAT, which the extra `cp` installs."""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import Annotated, ClassVar

from schedlab import Clock, Model, Outcome, Parameters, Range, Score, Unsupported, plugin


@dataclass(frozen=True)
class ConstraintProgramming(Parameters):
    """Exact, with a bound, for shops and for plants of up to a few hundred operations.

    `warm_start` begins with a short `ils` search. `threads` is the number of CP-SAT's workers, by default one
    for each core; only with 1 can a run be repeated. An iteration is a thousandth of CP-SAT's deterministic
    time.
    """

    warm_start: bool = True
    threads: Annotated[int, Range(1, 256)] | None = None
    default_seconds: ClassVar[float] = 60.0
    leaves_ties: ClassVar[bool] = True
    takes_routes: ClassVar[bool] = True

    def prepare(self) -> None:
        if find_spec("ortools") is None:
            raise Unsupported(
                "solver=cp needs OR-Tools. In schedlab's folder, run: "
                "pip install -c constraints.txt -e '.[cp]'"
            )
        from schedlab_plugins.solver.cp import process, run  # noqa: F401

        process.keep_one_ready()
        plugin("solver", "ils").prepare()

    def solve(self, model: Model, score: Score, clock: Clock, seed: int) -> Outcome:
        self.prepare()
        from schedlab_plugins.solver.cp.run import require_supported, solve

        require_supported(model, score)
        return solve(model, score, clock, seed, self.warm_start, self.threads)
