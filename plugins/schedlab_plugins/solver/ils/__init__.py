"""Iterated local search, the default solver."""

from dataclasses import dataclass
from threading import Event
from typing import Annotated, ClassVar

from schedlab import Clock, Model, Outcome, Parameters, Range, Schedule, Score
from schedlab_plugins.solver.warm_up import Compiled


@dataclass(frozen=True)
class IteratedLocalSearch(Parameters, Compiled):
    """The default, and the best choice for most plans: it improves a schedule until the time is up.

    It is an iterated local search that adapts to the model. Each of the `threads` runs a search of its own.
    """

    threads: Annotated[int, Range(1, 256)] = 1
    modules: ClassVar[tuple[str, ...]] = ("schedlab_plugins.solver.ils.epochs",)

    def solve(self, model: Model, score: Score, clock: Clock, seed: int) -> Outcome:
        self.prepare()
        from schedlab.kernels.engine import Engine
        from schedlab_plugins.solver.ils.epochs import Epochs
        from schedlab_plugins.solver.search.driver import drive

        return drive(lambda stream: Epochs(Engine(model, score), score, stream), clock, seed, self.threads)

    def nearest(self, model: Model, score: Score, schedule: Schedule, seed: int, stop: Event) -> Schedule:
        """A schedule that is at least as good, and nearer to the model's baseline if one can be found."""
        self.prepare()
        from schedlab_plugins.solver.ils.nearest import nearest

        return nearest(model, score, schedule, seed, stop)
