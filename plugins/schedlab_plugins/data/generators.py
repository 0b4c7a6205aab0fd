"""Seeded random instances, one generator per problem."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from schedlab import Instance, Model, Parameters, limits
from schedlab.extension.contracts import InputFiles
from schedlab.extension.parameters import Count, NonNegative, Seed, Share


@dataclass(frozen=True)
class Generator(Parameters):
    jobs: Count = 40
    machines: Count = 1
    seed: Seed = 0

    def _random(self, setups: bool) -> np.random.Generator:
        limits.require_size(self.jobs, self.machines, setups, "data.jobs")
        return np.random.default_rng(self.seed)

    def _name(self) -> str:
        special = [
            f"{f.name}={getattr(self, f.name)}"
            for f in fields(self)[3:]
            if getattr(self, f.name) != f.default
        ]
        return "-".join(
            [type(self).__name__.lower(), f"{self.jobs}x{self.machines}", *special, f"s{self.seed}"]
        )

    def _crisp(self, **values: Any) -> Instance:
        values = {name: value for name, value in values.items() if value is not None}
        return Instance.crisp(Model(**values), name=self._name(), given=frozenset(values))


@dataclass(frozen=True)
class OrLibrary(Generator):
    """Weighted tardiness as in OR-Library: times U[1, 100], weights U[1, 10].

    Due dates are uniform in P (1 - tardiness_factor ± due_date_range / 2), where P is the work per
    machine. Setups are U[0, max_setup]. Several machines are unrelated.
    """

    tardiness_factor: Share = 0.6
    due_date_range: Share = 0.6
    max_setup: NonNegative = 0.0

    def load(self, source: InputFiles | None) -> Instance:
        random, n = self._random(self.max_setup > 0), self.jobs
        times, weights = random.integers(1, 101, (n, self.machines)), random.integers(1, 11, n)
        work = (times.min(axis=1).sum() + n * self.max_setup / 4) / self.machines
        share = 1 - self.tardiness_factor + self.due_date_range * random.uniform(-0.5, 0.5, n)
        setups = random.integers(0, int(self.max_setup) + 1, (n + 1, n)) if self.max_setup else None
        due = (work * share).round().clip(0)
        return self._crisp(processing_time=times, weight=weights, due_date=due, setup_time=setups)


@dataclass(frozen=True)
class Cesaret(Generator):
    """Order acceptance after Cesaret, Oğuz and Salman (2012): times and revenues U[1, 20], setups U[1, 10].

    With P the work per machine, releases are U[0, P tightness], and the slack before the due date is
    uniform in P (1 - tightness ± due_date_range / 2). The deadline is due_date_range × time later.
    """

    tightness: Share = 0.5
    due_date_range: Share = 0.5

    def load(self, source: InputFiles | None) -> Instance:
        random, n = self._random(True), self.jobs
        times, revenue = random.integers(1, 21, (n, self.machines)), random.integers(1, 21, n)
        setups, time = random.integers(1, 11, (n + 1, n)), times.min(axis=1)
        work = time.sum() / self.machines
        release = random.integers(0, int(work * self.tightness) + 1, n)
        slack = (work * (1 - self.tightness + self.due_date_range * random.uniform(-0.5, 0.5, n))).round()
        due = release + setups.max(axis=0) + np.maximum(slack, time)
        grace = np.maximum(1, (self.due_date_range * time).round())
        return self._crisp(
            processing_time=times,
            release_date=release,
            due_date=due,
            deadline=due + grace,
            revenue=revenue,
            weight=revenue / grace,
            setup_time=setups,
        )


@dataclass(frozen=True)
class Asghari(Generator):
    """Unrelated machines with deterioration, by Table 6 of Asghari and Nezhadali (2013).

    Times U[0, 60], rates U[0, 1], releases U[0, 100], due dates U[100, 200], costs U[0, 15] and both
    weights U[1, 3]. The numbers are crisp; a fuzzification adds the spreads.
    """

    jobs: Count = 10
    machines: Count = 4

    def load(self, source: InputFiles | None) -> Instance:
        random, n = self._random(False), self.jobs
        return self._crisp(
            processing_time=random.uniform(0, 60, (n, self.machines)).round(1),
            machine_cost=random.uniform(0, 15, (n, self.machines)).round(1),
            deterioration_rate=random.uniform(0, 1, n).round(2),
            release_date=random.integers(0, 101, n),
            due_date=random.integers(100, 201, n),
            weight=random.integers(1, 4, n),
            earliness_weight=random.integers(1, 4, n),
        )
