"""Dispatch rules: one pass over the jobs, and no search."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from schedlab import Clock, Model, Outcome, Parameters, Score
from schedlab.extension.parameters import Positive
from schedlab_plugins.solver.warm_up import Compiled


@dataclass(frozen=True)
class Dispatch(Parameters, Compiled):
    """Earliest due date, weighted shortest processing time, apparent tardiness cost, or the best of them.

    `atc` takes the job with the largest (weight / time) * exp(-slack / (look_ahead * mean time)); `atcs`
    multiplies that by exp(-setup / (setup_look_ahead * mean setup)). `fifo` takes what came first, `spt` the
    shortest, `mwkr` the job with the most work remaining, and `slack` the one with the least slack.
    """

    rule: Literal["best", "edd", "wspt", "atc", "atcs", "fifo", "spt", "mwkr", "slack"] = "best"
    look_ahead: Positive = 2.0
    setup_look_ahead: Positive = 0.5
    default_seconds: ClassVar[float] = 60.0
    deterministic: ClassVar[bool] = True
    leaves_ties: ClassVar[bool] = False
    modules: ClassVar[tuple[str, ...]] = ("schedlab_plugins.solver.dispatch.rules",)

    def solve(self, model: Model, score: Score, clock: Clock, seed: int) -> Outcome:
        self.prepare()
        from schedlab.kernels.engine import Engine
        from schedlab_plugins.solver.dispatch.rules import applicable, dispatch

        engine, tried = Engine(model, score), []
        for rule in applicable(model) if self.rule == "best" else [self.rule]:
            if not clock.tick():
                break
            genome = dispatch(engine, rule, self.look_ahead, self.setup_look_ahead)
            tried.append((engine.key(genome), rule, genome))
            key, best_rule, best = min(tried, key=lambda each: each[0])
            clock.record(key)
        schedule = engine.schedule(best)
        return Outcome([schedule] if schedule else [], details={"rule": best_rule})
