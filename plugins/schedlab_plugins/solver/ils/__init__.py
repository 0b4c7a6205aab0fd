"""The default solver: a local search whose strategy is chosen by what the model contains."""

from dataclasses import dataclass
from functools import partial
from threading import Event
from typing import Annotated, ClassVar, Literal

from schedlab import Clock, Model, Outcome, Parameters, Range, Schedule, Score
from schedlab_plugins.solver.warm_up import Compiled

StrategyName = Literal[
    "auto",
    "memetic",
    "annealing",
    "batching",
    "beam",
    "resequencing",
    "v_shape",
    "knapsack",
    "flow_beam",
    "tabu",
    "graph_annealing",
    "list_annealing",
]
Factor = Annotated[float, Range(0.1, 10)]


@dataclass(frozen=True)
class IteratedLocalSearch(Parameters, Compiled):
    """The default, and the best choice for most plans: it improves a schedule until the time is up.

    Each of the `threads` runs a search of its own. `epoch_length`, `temperature`, `setup_penalty` and
    `perturbation` multiply the values that the `strategy` has for the model.
    """

    threads: Annotated[int, Range(1, 256)] = 1
    strategy: StrategyName = "auto"
    epoch_length: Factor = 1.0
    temperature: Factor = 1.0
    setup_penalty: Factor = 1.0
    perturbation: Factor = 1.0
    _not_tuned: ClassVar[tuple[str, ...]] = ("strategy",)
    """Most strategies refuse most models, so `tune` tries only those that the user lists."""
    modules: ClassVar[tuple[str, ...]] = ("schedlab_plugins.solver.ils.tie_break",)

    def solve(self, model: Model, score: Score, clock: Clock, seed: int) -> Outcome:
        self.prepare()
        from schedlab_plugins.solver.ils.parameters import Factors
        from schedlab_plugins.solver.ils.tie_break import GoalAndTiesSearch
        from schedlab_plugins.solver.search.driver import drive

        factors = Factors(self.epoch_length, self.temperature, self.setup_penalty, self.perturbation)
        return drive(
            partial(GoalAndTiesSearch, model, score, self.strategy, factors), clock, seed, self.threads
        )

    def nearest(self, model: Model, score: Score, schedule: Schedule, seed: int, stop: Event) -> Schedule:
        """A schedule that is at least as good, and nearer to the model's baseline if one can be found."""
        self.prepare()
        from schedlab_plugins.solver.ils.nearest import nearest

        return nearest(model, score, schedule, seed, stop)

    def break_ties(
        self, model: Model, score: Score, schedule: Schedule, clock: Clock, seed: int
    ) -> Schedule | None:
        """Within what is left of the budget, looks for an equally good schedule with better tie-breaks."""
        self.prepare()
        from schedlab_plugins.solver.ils.tie_break import break_ties

        return break_ties(model, score, schedule, clock, seed)
