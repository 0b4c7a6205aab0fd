"""What the strategies have in common: their interface, and what they may know of a model."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from schedlab.kernels.engine import Engine
from schedlab_plugins.solver.search.local import LocalSearch
from schedlab_plugins.solver.search.plan import Plan


@dataclass(frozen=True)
class Factors:
    """What the user multiplies a strategy's own parameters by."""

    epoch_length: float = 1.0
    temperature: float = 1.0
    setup_penalty: float = 1.0
    perturbation: float = 1.0


class Improver(Protocol):
    """A strategy at work on one search. Its generators yield the number of iterations that they have done."""

    def epoch(self) -> Iterator[int]:
        """One round of the strategy, which hands its best schedule to the search's incumbent."""


class Strategy(Protocol):
    """A frozen dataclass of a strategy's parameters."""

    def begin(self, search: LocalSearch, factors: Factors) -> Improver: ...


@dataclass(frozen=True)
class Features:
    """The properties of a model and its goal by which a strategy and its parameters are chosen."""

    jobs: int
    machines: int
    identical_machines: bool
    setups: bool
    families: bool
    """Whether the setups are between families, and not between each pair of jobs."""
    breaks: bool
    optional: bool
    """Whether jobs may be rejected."""
    idle_time: bool
    """Whether a machine may gain by waiting."""
    additive: bool
    """Whether the cost is a sum over jobs, so that most moves are judged in constant time."""
    surrogate: int
    """Which maximum, if any, a sum stands in for."""
    only_tardy_jobs: bool
    python_objective: bool
    near_baseline: bool
    """Whether the search is for the schedule nearest to an earlier plan."""

    @classmethod
    def of(cls, engine: Engine, plan: Plan) -> "Features":
        model, rules = engine.model, engine.shop.rules
        return cls(
            jobs=len(model.jobs),
            machines=len(model.machines),
            identical_machines=bool(plan.state["identical"]),
            setups=bool(rules["setups"]),
            families=bool(rules["setups"]) and model.setup_time is None,
            breaks=model.has_breaks,
            optional=model.optional,
            idle_time=bool(rules["waits"]),
            additive=plan.has_cost,
            surrogate=int(plan.state["surrogate"]),
            only_tardy_jobs=bool(engine.shop.jobs["tardy_cost"].any() and not delay_rate(engine)),
            python_objective=bool(rules["callback"]),
            near_baseline=bool(rules["near_baseline"]),
        )


def delay_rate(engine: Engine) -> float:
    """What the score charges, on average, for ending a late job one unit of time later."""
    jobs, rules = engine.shop.jobs, engine.shop.rules
    return float(
        np.mean(jobs["tardy_rate"] + jobs["end_rate"]) + rules["makespan_rate"] + rules["max_tardiness_rate"]
    )
