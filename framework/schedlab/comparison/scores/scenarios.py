"""Replays schedules under sampled realisations of the fuzzy data."""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache

import numpy as np

from schedlab.model import NUMBERS, OBJECTIVES, SETUP_NUMBERS, with_tolerance
from schedlab.model.instance import Instance
from schedlab.model.replay import Step, job_ends, replay
from schedlab.model.score import Score, Term

SAMPLES = 500


class Scenarios:
    """Each triangular number is read as a triangular distribution.

    The random numbers are common to all schedules: in one scenario, the setup for a job or a family
    lies at the same quantile whatever comes before it, and so does a processing time on whichever machine.
    """

    def __init__(self, instance: Instance, samples: int = SAMPLES, seed: int = 0) -> None:
        self.instance, self.samples, self.seed = instance, samples, seed
        self._drawn: dict[tuple[str, tuple[int, ...]], np.ndarray | float] = {}
        self._of_jobs: dict[str, np.ndarray] = {}

    def number(self, name: str, index: tuple[int, ...]) -> np.ndarray | float:
        """One of the model's numbers in each scenario. One that the model lacks is 0."""
        if (drawn := self._drawn.get((name, index))) is None:
            drawn = self._drawn[name, index] = self._draw(name, index)
        return drawn

    def outcomes(self, plan: list[Step], names: Iterable[str] = OBJECTIVES) -> dict[str, np.ndarray]:
        """Each objective in each scenario, and the share of the scheduled jobs that is `on_time`.

        An accepted order that misses its deadline earns nothing. Where no job may be rejected,
        `deadline_missed` says in which scenarios one is missed.
        """
        replayed = list(replay(self.instance.mode, plan, self.number))
        by_job, setups = job_ends(replayed), [setup for _, setup, _ in replayed]
        jobs, ends = np.array(list(by_job), int), np.empty((len(by_job), self.samples))
        for row, end in enumerate(by_job.values()):
            ends[row] = end

        def of(name: str) -> np.ndarray:
            return self._for_all_jobs(name)[jobs]

        def total(values: Iterable[np.ndarray | float]) -> np.ndarray:
            return np.zeros(self.samples) + sum(values)

        def net_revenue() -> np.ndarray:
            earned = of("revenue") - of("weight") * late
            return np.where(ends > with_tolerance(of("deadline")), 0.0, earned).sum(axis=0)

        def weighted_earliness() -> np.ndarray:
            early = np.where(np.isfinite(due), np.maximum(due - ends, 0.0), 0.0)
            return (of("earliness_weight") * early).sum(axis=0)

        due = of("due_date")
        tardy = ends > with_tolerance(due)
        late = np.where(tardy, ends - due, 0.0)
        formulas: dict[str, Callable[[], np.ndarray]] = {
            "weighted_tardiness": lambda: (of("weight") * late).sum(axis=0),
            "weighted_earliness": weighted_earliness,
            "weighted_tardy_jobs": lambda: (of("weight") * tardy).sum(axis=0),
            "weighted_completion": lambda: (of("weight") * ends).sum(axis=0),
            "flow_time": lambda: (ends - of("release_date")).sum(axis=0),
            "setup_time": lambda: total(setups),
            "machine_cost": lambda: total(self.number("machine_cost", (s.row, s.machine)) for s in plan),
            "net_revenue": net_revenue,
            "makespan": lambda: ends.max(axis=0, initial=0.0),
            "max_tardiness": lambda: late.max(axis=0, initial=0.0),
        }
        outcomes = {name: formulas[name]() for name in names}
        outcomes["on_time"] = (~tardy).sum(axis=0) / max(len(jobs), 1)
        if not self.instance.mode.optional and np.isfinite(self.instance.mode.deadline).any():
            outcomes["deadline_missed"] = (ends > with_tolerance(of("deadline"))).any(axis=0)
        return outcomes

    def _for_all_jobs(self, name: str) -> np.ndarray:
        """A row per job. If the number is crisp, one column stands for all scenarios."""
        if name not in self._of_jobs:
            drawn = [self.number(name, (job,)) for job in range(len(self.instance.mode.jobs))]
            self._of_jobs[name] = np.array(np.broadcast_arrays(*drawn)).reshape(len(drawn), -1)
        return self._of_jobs[name]

    def _draw(self, name: str, index: tuple[int, ...]) -> np.ndarray | float:
        if getattr(self.instance.mode, name) is None:
            return 0.0
        low, mode, high = (float(values[index]) for values in self.instance.triangle(name))
        if not low < high:
            return mode
        # A deadline that moves with its due date must do so in every scenario.
        stream = NUMBERS.index("due_date" if name == "deadline" else name)
        quantiles = _quantiles(self.seed, stream, index[-1 if name in SETUP_NUMBERS else 0], self.samples)
        width = high - low
        rising = low + np.sqrt(quantiles * (width * (mode - low)))
        falling = high - np.sqrt((1 - quantiles) * (width * (high - mode)))
        return np.where(quantiles <= (mode - low) / width, rising, falling)


def level_costs(score: Score, outcomes: Mapping[str, np.ndarray]) -> np.ndarray:
    """The score's key in each scenario: a row per level."""
    rows = []
    for level in score.levels:
        costs = np.array([_term_costs(term, outcomes[term.objective]) for term in level.terms])
        if level.combine == "norm":
            rows.append(np.linalg.norm(costs.clip(0), axis=0))
        else:
            rows.append(costs.max(axis=0) if level.combine == "max" else costs.sum(axis=0))
    return np.array(rows)


def _term_costs(term: Term, values: np.ndarray) -> np.ndarray:
    piece = np.searchsorted(term.x[1:-1], values, "right")
    return np.take(term.y, piece) + np.take(term.slopes, piece) * (values - np.take(term.x, piece))


@lru_cache(maxsize=4096)
def _quantiles(seed: int, stream: int, owner: int, samples: int) -> np.ndarray:
    return np.random.default_rng([seed, stream, owner]).random(samples)
