"""The incumbent (the best schedule so far, and so the upper bound), and the local search that improves it."""

import math
from functools import cached_property

import numpy as np

from schedlab import Budget, Clock, Evaluator, Model, Schedule, Score
from schedlab_plugins.solver.ils import IteratedLocalSearch


class Incumbent:
    def __init__(self, model: Model, score: Score, clock: Clock, seed: int) -> None:
        self.model, self.score, self.clock, self.seed = model, score, clock, seed
        self.schedule: Schedule | None = None
        self.rounds = self.iterations = 0

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.model, self.score)

    @property
    def key(self) -> tuple[float, ...]:
        return (math.inf,) if self.schedule is None else self.score.key(self.schedule.objectives)

    def offer(self, schedule: Schedule | None) -> None:
        if schedule is not None and self.score.key(schedule.objectives) < self.key:
            self.schedule = schedule
            self.clock.record((0.0, *self.key))

    def search(self, length: float, target: float = -math.inf, score: Score | None = None) -> list[Schedule]:
        """Runs `ils` for `length` iterations of the budget, or until the cost reaches `target`.

        With a `score`, it minimises that instead of the incumbent's.
        """
        clock = self.clock
        if clock.iterations and clock.expired:
            return []
        iterations = int(max(1, min(length, clock.max_iterations - clock.iterations)))
        seconds = max(clock.seconds_left, 1e-6) if clock.max_seconds < math.inf else None
        own = Clock(Budget(seconds, iterations), score or self.score, stop=clock.stop)
        own.target = target if score else max(target, clock.target)
        seed = int(np.random.SeedSequence([self.seed, self.rounds]).generate_state(1)[0])
        outcome = IteratedLocalSearch().solve(self.model, score or self.score, own, seed)
        clock.iterations += own.iterations
        self.rounds, self.iterations = self.rounds + 1, self.iterations + own.iterations
        found = [schedule for schedule in outcome.schedules[:1] if schedule is not None]
        for schedule in found:
            self.offer(schedule)
        return found
