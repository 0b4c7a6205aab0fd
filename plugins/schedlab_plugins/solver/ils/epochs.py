"""The outer loop: each epoch improves one schedule, and its best joins a small population."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from schedlab import Score
from schedlab.kernels import layout
from schedlab.kernels.decoding import ORDER
from schedlab.kernels.engine import Engine
from schedlab_plugins.solver.dispatch.rules import applicable, dispatch
from schedlab_plugins.solver.ils.annealing import anneal
from schedlab_plugins.solver.ils.kicking import kick_and_descend
from schedlab_plugins.solver.ils.population import Member, Population
from schedlab_plugins.solver.ils.style import style_for
from schedlab_plugins.solver.ils.workspace import ELITE, new_workspace
from schedlab_plugins.solver.search.additive_slots import NO_GUIDE
from schedlab_plugins.solver.search.local import LocalSearch

MOVES_PER_ITERATION = 10_000
QUENCH = 0.04
"""The last share of an annealing epoch, in which only gains are accepted."""


class Epochs(LocalSearch):
    def __init__(self, engine: Engine, score: Score, seed: np.random.SeedSequence) -> None:
        super().__init__(engine, score, seed, guides=not engine.shop.rules["anchored"])
        self.style = style_for(self.engine, self.plan)
        self.space = new_workspace(self.engine, self.plan, self.style)
        self.population = Population(self.style.population, self.engine, self.random)
        self.has_guide = score.guide is not None
        self.effort = 1.0
        self.hottest = 0.0

    def course(self) -> Iterator[int]:
        style, space, population = self.style, self.space, self.population
        yield from self.start_from_rules()
        for epoch in itertools.count():
            # Every other epoch goes without the score's guide, in case no schedule can satisfy it.
            self.shop.rules["guided"] = self.has_guide and epoch % 2 == 0
            self._aim_below_best()
            if style.moves:
                yield from self._anneal()
            if style.rounds:
                yield from self._kick()
            population.admit(Member.of(space.keys[ELITE], space.lines[ELITE], space.lengths[ELITE]))
            if self.effort < style.most_effort:
                self.effort *= style.growth
            if population.stale > style.stale_epochs:
                population.members.clear()
                self.effort *= 1.5
            if style.population == 1:
                self.load_best()
            else:
                self.load(population.child() if population.is_full else self._fresh())

    def _kick(self) -> Iterator[int]:
        state, n = self.space.state, len(self.shop.jobs)
        state["round"] = state["finished"] = 0
        state["length"] = 1 + self.effort * self.style.rounds * n
        state["patience"] = 10 + self.style.patience * n
        state["acceptance"] = self.style.acceptance * min(1.0, 100 / n)
        self.plan.state["setup_toll"] = state["toll"] + state["least_toll"]
        while not state["finished"]:
            yield kick_and_descend(self.shop, self.plan, self.space, self.best, self.most)

    def _anneal(self) -> Iterator[int]:
        """The temperature follows a falling share of moves that go uphill, so it needs no scale."""
        style, space, n = self.style, self.space, len(self.shop.jobs)
        length = self.effort * style.moves * n
        batch = int(min(MOVES_PER_ITERATION, max(length / 100, 10 * n)))
        space.keys[ELITE] = np.inf
        temperature, done = self.hottest or 1e-4 * abs(self.plan.state["cost"]) / n + 1e-12, 0
        while done < length:
            progress = min(done / length / (1 - QUENCH), 1.0)
            self.plan.state["setup_toll"] = space.state["least_toll"] + space.state["toll"] * (1 - progress)
            tried, uphill = anneal(
                self.shop, self.plan, space, self.best, temperature * (progress < 1), batch
            )
            wanted = tried * style.hot * (style.cold / style.hot) ** progress
            if done == 0 and uphill < wanted / 2 and temperature < 1e100 and not self.hottest:
                temperature *= 3  # the first epoch begins once it is warm enough
            else:
                self.hottest = temperature if progress < 0.05 else self.hottest
                temperature *= math.exp(0.3 * min(wanted, 1.0) * max(-1.0, 1 - uphill / wanted))
                done += tried
            self._aim_below_best()
            yield 1
        self.load_lines(space.lines[ELITE], space.lengths[ELITE])

    def _aim_below_best(self) -> None:
        """Where a sum stands in for a maximum, sets its threshold just below the best maximum so far."""
        state, rules = self.plan.state, self.shop.rules
        if state["guide"] == NO_GUIDE or self.best.key[layout.OVERRUN] > 0:
            return
        rate = rules["makespan_rate"] + rules["max_tardiness_rate"]
        peak = (self.best.key[layout.FIRST_LEVEL] - state["constant"]) / rate
        threshold = max(
            0.0, peak - self.style.undercut * self.engine.model.processing_time.min(axis=1).mean()
        )
        if state["peak_rate"] == 0 or threshold != state["threshold"]:
            state["threshold"], state["peak_rate"] = threshold, self.style.peak_rate * rate
            self.load_lines(
                np.ascontiguousarray(self.plan.slots["job"][:, 1:-1], np.int32), self.plan.lengths.copy()
            )

    def _fresh(self) -> np.ndarray:
        """A dispatch rule's schedule with random settings, or a random one."""
        rule = applicable(self.engine.model)[-1]
        genome = dispatch(self.engine, rule, *np.exp(self.random.uniform((-1.0, -2.0), (2.5, 0.5))))
        if self.random.random() < self.style.random_starts:
            return self.engine.genome(self.random.permutation(genome[ORDER]))
        return genome
