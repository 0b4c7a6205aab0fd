"""Simulated annealing."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, ClassVar, Literal

from schedlab import Clock, Model, Outcome, Parameters, Range, Score
from schedlab.extension.parameters import Count, ParameterError, Positive
from schedlab_plugins.solver.warm_up import Compiled

Move = Literal["swap", "shift", "block", "transfer"]


@dataclass(frozen=True)
class SimulatedAnnealing(Parameters, Compiled):
    """Random `moves`, accepted by Metropolis' rule. An iteration is 200 moves.

    The temperature starts at `temperature`, or at a typical rise in cost, and is multiplied by
    `cooling` after each epoch. With `reheat`, a frozen search starts again with longer epochs. With
    `equilibrium`, an epoch is `epoch_moves` accepted moves, and cooling waits until its mean cost is
    within that share of the mean at this temperature. `transfer` also accepts and rejects orders.
    """

    moves: tuple[Move, ...] = ("swap", "shift", "block", "transfer")
    start: Literal["dispatch", "random"] = "dispatch"
    temperature: Positive | None = None
    cooling: Annotated[float, Range(0, 0.9999, above_low=True)] = 0.95
    epoch_moves: Count | None = None
    equilibrium: Positive | None = None
    reheat: bool = True
    threads: Annotated[int, Range(1, 256)] = 1
    modules: ClassVar[tuple[str, ...]] = ("schedlab_plugins.solver.sa.annealing",)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.moves:
            raise ParameterError("moves needs at least one move.")

    def solve(self, model: Model, score: Score, clock: Clock, seed: int) -> Outcome:
        self.prepare()
        from schedlab_plugins.solver.sa.annealing import Annealing
        from schedlab_plugins.solver.search.driver import drive

        return drive(partial(Annealing, self, model, score), clock, seed, self.threads)
