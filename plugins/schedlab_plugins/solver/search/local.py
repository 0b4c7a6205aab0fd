"""The common start of `ils` and `sa`: a plan that holds the best schedule of the dispatch rules."""

import numpy as np

from schedlab import Model, Score
from schedlab.kernels.genome import decode
from schedlab.kernels.jit import entry, inner
from schedlab.kernels.shop import Shop
from schedlab_plugins.solver.dispatch.rules import applicable, dispatch
from schedlab_plugins.solver.search.best import Best, deserves, keep
from schedlab_plugins.solver.search.driver import Search
from schedlab_plugins.solver.search.plan import CURRENT, Plan, adopt, new_plan, publish


@inner
def note(shop: Shop, plan: Plan, best: Best) -> None:
    """Keeps the plan's schedule if it is the best so far."""
    if deserves(best, plan.keys[CURRENT]):
        publish(shop, plan)
        keep(shop, best, plan.keys[CURRENT])


@entry
def _load(shop: Shop, plan: Plan, best: Best, genome: np.ndarray, spare: np.ndarray) -> None:
    decode(shop, genome, spare)
    adopt(shop, plan, shop.lines, shop.lengths)
    note(shop, plan, best)


class LocalSearch(Search):
    """Its first iterations try one dispatch rule each; then come `begin` once and `improve` ever after."""

    def __init__(self, model: Model, score: Score, seed: np.random.SeedSequence) -> None:
        super().__init__(model, score, seed)
        self.plan = new_plan(self.engine, score)
        self.rules = applicable(model)

    def load(self, genome: np.ndarray) -> None:
        _load(self.shop, self.plan, self.best, np.ascontiguousarray(genome, np.int32), self.engine.spare)

    def step(self, most: int) -> int:
        if not self.rules:
            return self.improve(most)
        rule = self.rules.pop(0)
        self.load(random_genome(self) if rule == "random" else dispatch(self.engine, rule))
        if not self.rules:
            self.load(self.best.genomes[0].copy())
            self.begin()
        return 1

    def begin(self) -> None:
        """Called once the plan holds the first schedule."""

    def improve(self, most: int) -> int:
        raise NotImplementedError


def random_genome(search: Search) -> np.ndarray:
    """A random order, and for each job a random machine that can run it."""
    able = np.isfinite(search.engine.model.processing_time)
    machines = ((1 + search.random.random(able.shape)) * able).argmax(axis=1)
    return search.engine.genome(search.random.permutation(len(able)), machines)
