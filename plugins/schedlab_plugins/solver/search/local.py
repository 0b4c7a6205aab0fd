"""What `ils` and `sa` share: a plan, and its start from the best of the dispatch rules."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from schedlab import Schedule, Score
from schedlab.kernels.decoding import SOONEST
from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import entry, inner
from schedlab.kernels.shop import Shop
from schedlab.model import bounds
from schedlab.model.precedence_order import order_and_machines
from schedlab_plugins.solver.dispatch.rules import applicable, dispatch
from schedlab_plugins.solver.search.delta.choice import new_plan
from schedlab_plugins.solver.search.driver import Search
from schedlab_plugins.solver.search.incumbent import Incumbent, is_worth_keeping, keep
from schedlab_plugins.solver.search.operation_list import OperationList
from schedlab_plugins.solver.search.plan import CURRENT, Plan, copy_to_shop, pool, restore

QUICK_RULES_JOBS = 1000
"""With more jobs, each dispatch rule takes an iteration of its own."""


@inner
def update_incumbent(shop: Shop, plan: Plan, best: Incumbent) -> None:
    """Keeps the plan's schedule if it is the best so far."""
    is_whole = shop.rules.optional or plan.lengths[pool(plan)] == 0
    if is_whole and is_worth_keeping(shop, best, plan.keys[CURRENT]):
        copy_to_shop(shop, plan)
        keep(shop, best, plan.keys[CURRENT])


@entry
def _load(shop: Shop, plan: Plan, best: Incumbent, sequences: np.ndarray, lengths: np.ndarray) -> None:
    for machine in range(len(lengths)):
        plan.lengths[machine] = -1  # so that every machine is worked out anew
    restore(shop, plan, sequences, lengths)
    update_incumbent(shop, plan, best)


class LocalSearch(Search):
    """A subclass writes its algorithm as `iterations`, which yields after each batch of iterations."""

    def __init__(
        self, engine: Engine, score: Score, seed: np.random.SeedSequence, surrogates: bool = False
    ) -> None:
        super().__init__(engine, seed)
        self._surrogates = surrogates
        self.score, self.mean_time = score, float(engine.model.processing_time.min(axis=1).mean()) or 1.0
        self.most = 1
        """The most iterations that the next batch may have."""
        self._iterations = self.iterations()

    @cached_property
    def plan(self) -> Plan:
        """The current schedule of a model without routes."""
        return new_plan(self.engine, self.score, self._surrogates)

    @cached_property
    def operations(self) -> OperationList:
        """The current schedule of a model with routes."""
        return OperationList.empty(self.engine)

    def iterations(self) -> Iterator[int]:
        """Yields how many iterations it has just done, for ever."""
        raise NotImplementedError

    def step(self, most: int) -> int:
        self.most = most
        return next(self._iterations)

    def load(self, genome: np.ndarray) -> None:
        if self.engine.model.routes:
            self.operations.load(self.engine, genome, self.best)
            return
        self.engine.evaluate(genome[None])
        self.load_sequences(self.shop.sequences.copy(), self.shop.lengths.copy())

    def load_sequences(self, sequences: np.ndarray, lengths: np.ndarray) -> None:
        _load(self.shop, self.plan, self.best, sequences, lengths)

    def load_best(self) -> None:
        self.load(self.best.genomes[0].copy())

    def start(self) -> Iterator[int]:
        """Loads the best of the earlier plan, if there is one, and the dispatch rules' schedules."""
        model = self.engine.model
        if model.baseline is not None:
            self.load(baseline_genome(self.engine))
            yield 1
        for rule in applicable(model):
            self.load(dispatch(self.engine, rule))
            if model.operation_count > QUICK_RULES_JOBS:
                yield 1
        self.load_best()
        yield 1

    def current_genome(self) -> np.ndarray:
        places = self.plan.places
        return self.engine.genome(np.argsort(places["position"], kind="stable"), places["machine"])

    def genome_of(self, schedule: Schedule) -> np.ndarray:
        return self.engine.genome(*order_and_machines(self.engine.model, schedule))

    def random_genome(self) -> np.ndarray:
        """A random order, and for each job a random machine that can run it."""
        able = np.isfinite(self.engine.model.processing_time)
        machines = ((1 + self.random.random(able.shape)) * able).argmax(axis=1)
        return self.engine.genome(self.random.permutation(len(able)), machines)


def baseline_genome(engine: Engine) -> np.ndarray:
    """The earlier plan's order and machines. A new job comes in where it would just meet its due date."""
    model, jobs = engine.model, engine.shop.jobs
    machines = jobs["old_machine"].copy()
    is_old = machines >= 0
    machines[~is_old | np.isinf(model.processing_time[np.arange(len(jobs)), machines])] = SOONEST
    starts = np.where(
        is_old, jobs["old_start"], jobs["due"] - model.processing_time.min(axis=1) - bounds.tails(model)
    )
    if model.optional and model.baseline is not None:
        machines[np.isin(model.jobs, model.baseline.rejected)[model.job_of]] = len(model.machines)
    return engine.genome(np.argsort(starts, kind="stable"), machines)
