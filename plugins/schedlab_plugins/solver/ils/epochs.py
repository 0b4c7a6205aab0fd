"""The outer loop: each epoch improves one schedule, and its best joins a small population."""

import itertools
from collections.abc import Generator, Iterator

import numpy as np

from schedlab import Schedule, Score
from schedlab.kernels import layout
from schedlab.kernels.decoding import ORDER
from schedlab.kernels.engine import Engine
from schedlab.model.units import level_unit
from schedlab_plugins.solver.dispatch.rules import applicable, dispatch
from schedlab_plugins.solver.ils.annealing import anneal
from schedlab_plugins.solver.ils.blending import Blending, needs_blending
from schedlab_plugins.solver.ils.choice import style_for
from schedlab_plugins.solver.ils.cooling import Cooling
from schedlab_plugins.solver.ils.kicking import kick_and_descend
from schedlab_plugins.solver.ils.population import Member, Population
from schedlab_plugins.solver.ils.starts import Builder, builder_for
from schedlab_plugins.solver.ils.turns import Turns
from schedlab_plugins.solver.ils.workspace import ELITE, new_workspace
from schedlab_plugins.solver.search.additive_slots import NO_GUIDE
from schedlab_plugins.solver.search.local import LocalSearch

MOVES_PER_ITERATION = 10_000


class Epochs(LocalSearch):
    def __init__(self, engine: Engine, score: Score, seed: np.random.SeedSequence) -> None:
        super().__init__(engine, score, seed, guides=not engine.shop.rules["anchored"])
        self.style = style_for(self.engine, self.plan)
        self.space = new_workspace(self.engine, self.plan, self.style)
        self.population = Population(self.style.population, self.style.blend_share, self.engine, self.random)
        self.effort = 1.0
        unit = level_unit(engine.model, score.levels[0])
        self.cooling = Cooling(self.style.hot, self.style.cold, 1e-3 * unit)
        self.polishing = Cooling(self.style.hot / 10, self.style.cold, 1e-5 * unit)
        self.builder = builder_for(self)
        self.blending = Blending(engine, score, self.random) if needs_blending(engine, score) else None
        self.score = score

    def course(self) -> Iterator[int]:
        yield from self.start_from_rules()
        turns = Turns()
        for epoch in itertools.count():
            # Every other epoch goes without the score's guide, in case no schedule can satisfy it.
            self.shop.rules["guided"] = self.score.guide is not None and epoch % 2 == 0
            turns.after_epoch(*(yield from self._measured(self._improve())))
            while self.builder and turns.credit > 0:
                turns.after_build(*(yield from self._measured(self._build_and_polish(self.builder))))
            self._begin_next()

    def _measured(self, steps: Iterator[int]) -> Generator[int, None, tuple[float, float]]:
        """Does the steps, and gives what they gained and how much work they were."""
        best, work = self.best.key[layout.FIRST_LEVEL], self._work
        yield from steps
        return abs(best - self.best.key[layout.FIRST_LEVEL]), self._work - work + 1

    @property
    def _work(self) -> float:
        return self.space.state["work"] + (self.builder.work if self.builder else 0.0)

    def _improve(self) -> Iterator[int]:
        self._aim_below_best()
        if self.style.moves:
            yield from self._anneal(self.cooling, self.effort * self.style.moves)
        if self.style.rounds:
            yield from self._kick(self.effort * self.style.rounds)
        yield from self._conclude()

    def _build_and_polish(self, builder: Builder) -> Iterator[int]:
        self.load_best()
        # A builder may save much of the setup time at once.
        self._aim_below_best(self.plan.state["setups"] / len(self.shop.machines))
        yield from builder.build()
        self._aim_below_best()
        self.load(builder.genome())
        if self.style.moves:
            yield from self._anneal(self.polishing, self.style.polish)
        else:
            yield from self._kick(self.style.polish, heat=0.05)
        yield from self._conclude()

    def _conclude(self) -> Iterator[int]:
        """Hands the epoch's best schedule to the population."""
        elite = Member.of(self.space.keys[ELITE], self.space.lines[ELITE], self.space.lengths[ELITE])
        self.population.admit(elite)
        if self.blending:
            yield from self.blending.descend(self.engine.genome(np.argsort(elite.progress), elite.machine))

    def _begin_next(self) -> None:
        population = self.population
        self.effort *= self.style.growth
        if population.stale > self.style.stale_epochs:
            population.members.clear()
            self.effort *= 1.5
        if population.size == 1:
            self.load_best()
        else:
            self.load(population.child() if population.is_full else self._fresh())

    def schedules(self) -> list[Schedule | None]:
        found = [each for each in super().schedules() if each] + (
            self.blending.schedules() if self.blending else []
        )
        return [*sorted(found, key=lambda each: np.round(self.score.key(each.objectives), 9).tolist())]

    def _kick(self, kicks_per_job: float, heat: float = 1.0) -> Iterator[int]:
        """`heat` scales the toll on setups and the share of worse optima that are accepted."""
        state, n = self.space.state, len(self.shop.jobs)
        state["round"] = state["finished"] = 0
        state["length"] = 1 + kicks_per_job * n
        state["patience"] = 10 + self.style.patience * n
        state["acceptance"] = heat * self.style.acceptance * min(1.0, 100 / n)
        state["heat"] = heat
        self.plan.state["setup_toll"] = heat * state["toll"] + state["least_toll"]
        while not state["finished"]:
            yield kick_and_descend(self.shop, self.plan, self.space, self.best, self.most)

    def _anneal(self, cooling: Cooling, moves_per_job: float) -> Iterator[int]:
        space, moves = self.space, moves_per_job * len(self.shop.jobs)
        size = int(min(MOVES_PER_ITERATION, max(moves / 100, 200)))

        def batch(temperature: float, progress: float) -> tuple[int, int]:
            self._aim_below_best(progress=progress)
            self.plan.state["setup_toll"] = space.state["least_toll"] + space.state["toll"] * (1 - progress)
            return anneal(self.shop, self.plan, space, self.best, temperature, size)

        space.keys[ELITE] = layout.LATEST
        yield from cooling.epoch(moves, batch)
        self.load_lines(space.lines[ELITE], space.lengths[ELITE])

    def _aim_below_best(self, further: float = 0.0, progress: float = 0.0) -> None:
        """Where a sum stands in for a maximum, sets its threshold just below the best maximum so far."""
        state, rules = self.plan.state, self.shop.rules
        if state["guide"] == NO_GUIDE or self.best.key[layout.OVERRUN] > 0:
            return
        rate = rules["makespan_rate"] + rules["max_tardiness_rate"]
        peak = (self.best.key[layout.FIRST_LEVEL] - state["constant"]) / rate
        undercut = self.style.undercut * self.style.closing**progress
        threshold = max(0.0, peak - further - undercut * self.engine.model.processing_time.min(axis=1).mean())
        if state["peak_rate"] == 0 or threshold != state["threshold"]:
            state["threshold"], state["peak_rate"] = threshold, self.style.peak_rate * rate
            self.load_lines(
                np.ascontiguousarray(self.plan.slots["job"][:, 1:-1], np.int32), self.plan.lengths.copy()
            )

    def _fresh(self) -> np.ndarray:
        """A dispatch rule's schedule with random settings, or a random one."""
        rule = applicable(self.engine.model)[-1]
        genome = dispatch(self.engine, rule, *np.exp(self.random.uniform((-1.0, -2.0), (2.5, 0.5))))
        if self.random.random() < self.style.random_share:
            return self.engine.genome(self.random.permutation(genome[ORDER]))
        return genome
