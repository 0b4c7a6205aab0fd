"""The fast evaluator that solver plugins call."""

import sys
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from schedlab.errors import InputError
from schedlab.extension.loading import loading, loading_long_lived
from schedlab.model import Model, bounds
from schedlab.model.schedule import Schedule
from schedlab.model.score import Score

Numbers = Sequence[int] | np.ndarray


class Evaluator:
    """Scores a job order in compiled code. Jobs and machines are numbers from 0.

    Each machine runs its jobs in the order given, with waits where they pay. Without `machines`
    (one per job), each job goes where it ends first. In a model with optional jobs, a job is
    rejected if it would miss its deadline or its machine is `len(model.machines)`.

    Under routes, `order` and `machines` are of the `model.operation_count` operations. Any order will do: an
    operation that comes too early is put off until after its predecessors. A job's first operation decides
    whether it is rejected. An order of just the jobs will do too: they then enter the shop in that order.
    """

    def __init__(self, model: Model, score: Score) -> None:
        with loading() if "schedlab.kernels.engine" in sys.modules else loading_long_lived():
            from schedlab.kernels.engine import Engine  # Numba is slow to import

        self._engine = Engine(model, score)

    def __call__(self, order: Numbers, machines: Numbers | None = None) -> tuple[float, ...]:
        """The key (overrun of deadlines, *score's levels). Smaller is better; feasible if the first is 0."""
        return self._engine.key(self._genome(order, machines))

    def schedule(self, order: Numbers, machines: Numbers | None = None) -> Schedule | None:
        """The schedule with its times and objectives, or None if it misses a deadline."""
        return self._engine.schedule(self._genome(order, machines))

    def _genome(self, order: Numbers, machines: Numbers | None) -> np.ndarray:
        model = self._engine.model
        n, m = model.processing_time.shape
        if len(order) == len(model.jobs) < n and machines is None:
            order = self._operations_of(order)
        what = "operation" if model.routes else "job"
        if len(order) != n or (np.sort(order) != np.arange(n)).any():
            raise InputError(f"The order must hold each of the {what} numbers 0 to {n - 1} once.")
        if machines is None:
            return self._engine.genome(order)
        chosen = np.asarray(machines, np.int64)
        if chosen.shape != (n,) or chosen.min() < 0 or chosen.max() >= m + model.optional:
            raise InputError(f"There must be one machine number from 0 to {m - 1} per {what}.")
        placed = np.flatnonzero(chosen < m)
        if (barred := np.isinf(model.processing_time[placed, chosen[placed]])).any():
            raise InputError(f"Job {model.label(placed[barred][0])} was put on a machine that can't run it.")
        return self._engine.genome(order, chosen)

    def _operations_of(self, jobs: Numbers) -> np.ndarray:
        """The operations by their starts, if the jobs entered at the machines' pace and never waited."""
        model = self._engine.model
        if (np.sort(jobs) != np.arange(len(model.jobs))).any():
            raise InputError(f"The order must hold each of the job numbers 0 to {len(model.jobs) - 1} once.")
        entries = np.empty(len(jobs))
        entries[np.asarray(jobs)] = np.arange(len(jobs)) * self._pace
        return np.argsort(entries[model.job_of] + self._time_in_shop, kind="stable")

    @cached_property
    def _pace(self) -> float:
        model = self._engine.model
        return float(model.processing_time.min(axis=1).sum() / len(model.machines) / len(model.jobs)) or 1.0

    @cached_property
    def _time_in_shop(self) -> np.ndarray:
        """The least time from each job's first start to each of its operations."""
        model = self._engine.model
        assert model.routes is not None
        heads = bounds.heads(model)
        return heads - np.minimum.reduceat(heads, model.routes.first[:-1])[model.job_of]
