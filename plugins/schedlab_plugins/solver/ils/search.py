"""One thread's search. It starts from the dispatch rules, and runs its strategy in rounds, called epochs."""

import itertools
from collections.abc import Iterator

import numpy as np

from schedlab import Schedule, Score
from schedlab.kernels.engine import Engine
from schedlab_plugins.solver.ils.blending import Blending, needs_blending
from schedlab_plugins.solver.ils.parameters import Factors
from schedlab_plugins.solver.ils.strategies import FEW_JOBS, strategy_for
from schedlab_plugins.solver.search.local import LocalSearch


class StrategySearch(LocalSearch):
    def __init__(
        self,
        engine: Engine,
        score: Score,
        seed: np.random.SeedSequence,
        strategy: str = "auto",
        factors: Factors | None = None,
    ) -> None:
        # Only annealing can move the threshold of a surrogate objective.
        model, rules = engine.model, engine.shop.rules
        is_memetic = strategy == "memetic" or model.optional or rules["near_baseline"]
        super().__init__(engine, score, seed, surrogates=len(model.jobs) > FEW_JOBS and not is_memetic)
        self.name, self.strategy = strategy_for(self, strategy)
        self.factors = factors or Factors()
        self.blending = Blending(engine, score, self.random) if needs_blending(engine, score) else None

    def iterations(self) -> Iterator[int]:
        yield from self.start()
        improver = self.strategy.begin(self, self.factors)
        for epoch in itertools.count():
            # Every other epoch ignores the surrogate `Score.guide`, in case no schedule satisfies it.
            self.shop.rules["guided"] = self.score.guide is not None and epoch % 2 == 0
            yield from improver.epoch()
            yield from self.after_epoch()

    def after_epoch(self) -> Iterator[int]:
        if self.blending:
            yield from self.blending.descend(self.current_genome())

    def details(self) -> dict[str, object]:
        return {"strategy": self.name}

    def schedules(self) -> list[Schedule | None]:
        found = [*filter(None, super().schedules()), *(self.blending.schedules() if self.blending else ())]
        return [*sorted(found, key=lambda each: np.round(self.score.key(each.objectives), 9).tolist())]
