"""The outer loop: each epoch anneals one schedule, and its best joins a small population."""

from typing import NamedTuple

import numpy as np

from schedlab import Model, Score
from schedlab.kernels import shop as at
from schedlab.kernels.genome import ORDER
from schedlab_plugins.solver.dispatch.rules import applicable, dispatch
from schedlab_plugins.solver.ils.loop import iterate
from schedlab_plugins.solver.ils.style import style_for
from schedlab_plugins.solver.ils.walk import ELITE, new_walk
from schedlab_plugins.solver.search.local import LocalSearch

TWIN = 0.1
"""Two schedules are twins if less than this share of their jobs have another predecessor or machine."""
STALE_EPOCHS = 60
"""After this many epochs without a gain, the search starts afresh with longer ones."""


class Member(NamedTuple):
    key: tuple[float, ...]
    machine: np.ndarray
    previous: np.ndarray
    """Each job's predecessor, which measures how far apart two members are."""
    progress: np.ndarray
    """How far along its machine each job is, from 0 to 1."""


class Epochs(LocalSearch):
    def __init__(self, model: Model, score: Score, seed: np.random.SeedSequence) -> None:
        super().__init__(model, score, seed)
        self.style = style_for(model, self.plan.state["bounded"], self.shop.rules["callback"])
        self.walk = new_walk(self.engine, self.plan, self.style)
        self.has_guide = score.guide is not None
        self.population: list[Member] = []
        self.epoch = self.stale = 0
        self.effort = self.style.effort

    def begin(self) -> None:
        state, n = self.walk.state, len(self.shop.jobs)
        state["round"] = state["finished"] = 0
        state["length"] = 1 + self.effort * n
        state["patience"] = 10 + 0.75 * n
        state["acceptance"] = self.style.acceptance * min(1.0, 100 / n)
        self.plan.state["setup_toll"] = state["toll"] + state["least_toll"]

    def improve(self, most: int) -> int:
        if self.walk.state["finished"]:
            self._admit(self._elite())
            self.epoch += 1
            # Every other epoch goes without the guide, in case no schedule can satisfy it.
            self.shop.rules["guided"] = self.has_guide and self.epoch % 2 == 0
            self.load(self._fresh() if len(self.population) < self.style.population else self._child())
            self.begin()
        return iterate(self.shop, self.plan, self.walk, self.best, most)

    def _elite(self) -> Member:
        n = len(self.shop.jobs)
        key = self.walk.keys[ELITE].tolist()
        member = Member(
            (key[at.OVERRUN], *key[at.FIRST_LEVEL :]), np.zeros(n, int), np.full(n, -1), np.zeros(n)
        )
        for machine, (line, length) in enumerate(zip(self.walk.lines[ELITE], self.walk.lengths[ELITE])):
            jobs = line[:length]
            member.machine[jobs], member.progress[jobs] = machine, (np.arange(length) + 0.5) / max(length, 1)
            if machine < len(self.engine.model.machines):
                member.previous[jobs[1:]] = jobs[:-1]
        return member

    def _admit(self, new: Member) -> None:
        """A newcomer competes with its twin if it has one, and otherwise with the worst."""
        members = self.population
        self.stale = 0 if not members or new.key[:-1] < members[0].key[:-1] else self.stale + 1
        apart = [np.mean((new.previous != old.previous) | (new.machine != old.machine)) for old in members]
        twins = [k for k, distance in enumerate(apart) if distance < TWIN]
        if all(new.key < members[k].key for k in twins):
            members[:] = [old for k, old in enumerate(members) if k not in twins] + [new]
            members.sort(key=lambda member: member.key)
            del members[self.style.population :]
        if self.stale > STALE_EPOCHS:
            members.clear()
            self.effort *= 1.5

    def _fresh(self) -> np.ndarray:
        """A dispatch rule's schedule with random settings."""
        rule = applicable(self.engine.model)[-1]
        genome = dispatch(self.engine, rule, *np.exp(self.random.uniform((-1.0, -2.0), (2.5, 0.5))))
        if self.random.random() < 0.5:
            return self.engine.genome(self.random.permutation(genome[ORDER]))
        return genome

    def _child(self) -> np.ndarray:
        """One parent's jobs from a stretch of its machines, and the other's order around them."""
        first, second = (
            self.population[k] for k in self.random.choice(len(self.population), 2, replace=False)
        )
        width = self.random.uniform(0.25, 0.75)
        low = np.clip(self.random.uniform(-0.2, 1.2 - width), 0, 1 - width)
        placed = first.machine < len(self.engine.model.machines)
        inside = placed & (first.progress >= low) & (first.progress <= low + width)
        # The other jobs keep the second parent's order, and fill the places before and after.
        rest = np.flatnonzero(~inside)
        rest = rest[np.argsort(second.progress[rest], kind="stable")]
        chosen = np.flatnonzero(inside)
        chosen = chosen[np.argsort(first.progress[chosen], kind="stable")]
        running = np.cumsum(second.machine[rest] < len(self.engine.model.machines))
        before = np.searchsorted(running, np.count_nonzero(placed & (first.progress < low)), side="right")
        order = np.concatenate((rest[:before], chosen, rest[before:]))
        return self.engine.genome(order, np.where(inside, first.machine, second.machine))
