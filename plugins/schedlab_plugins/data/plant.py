"""A seeded random plant: a dye house with shifts, colours and machines that differ."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

import numpy as np

from schedlab import Calendar, Instance, Model, Range, limits
from schedlab.extension.contracts import InputFiles
from schedlab.extension.parameters import Count, Positive
from schedlab.model.calendar import TimeAxis
from schedlab_plugins.data.resources import WithResources
from schedlab_plugins.data.shop import numbered_chains

MONDAY = datetime(2026, 3, 2)
DAY, WORKDAYS, SHIFT, FIRST_SHIFT = 24, 5, 8, 6


@dataclass(frozen=True)
class Plant(WithResources):
    """Orders of 1 to 7 hours in `families` of colours, on machines that work `shifts` of 8 hours on weekdays.

    Changing to a darker colour takes up to an hour, and to a lighter one up to four. Machines have speeds
    from 0.8 to 1.25 and one stop for maintenance, and each takes about three orders in four. Due dates are
    ends of workdays, spread so that the work, with half an hour of setup per order, is `utilisation` times
    what the machines can do by then. An order is released 3 to 10 days before it is due. With several
    `stages`, each order passes through as many work centres in turn, each of `machines` machines, and is due
    half a workday later for each further stage. `crew`, `operators` and `tools` add resources.
    """

    jobs: Count = 200
    machines: Count = 5
    families: Annotated[int, Range(1, 2000)] = 10
    shifts: Annotated[int, Range(1, 3)] = 2
    utilisation: Positive = 1.1
    stages: Annotated[int, Range(1, 100)] | None = None

    def load(self, source: InputFiles | None) -> Instance:
        random, n, stages = self._random(False), self.jobs, self.stages or 1
        m = stages * self.machines
        limits.require_size(n, m, False, "data.jobs", n * stages * (stages > 1))
        hours, speeds = random.integers(4, 29, n * stages) / 4, random.choice([0.8, 1.0, 1.25], m)
        daily = SHIFT * self.shifts
        times = np.where(self._eligible(random, stages), hours[:, None] / speeds, np.inf)
        capacity = self.utilisation * daily * speeds.reshape(stages, -1).sum(axis=1)
        workdays = max(1.0, ((hours.reshape(n, stages).sum(axis=0) + n / 2) / capacity).max())
        day = random.uniform(0, workdays, n).astype(int) + stages // 2
        due = DAY * (day // WORKDAYS * 7 + day % WORKDAYS) + FIRST_SHIFT + daily
        colours = [f"C{number + 1}" for number in range(self.families)]
        model = Model(
            times,
            due_date=due,
            weight=random.choice([1, 2, 4], n, p=[0.5, 0.35, 0.15]),
            release_date=(due - DAY * (random.integers(3, 11, n) + stages // 2)).clip(0),
            family=random.choice(colours, n).repeat(stages),
            families=colours,
            changeover_time=self._changeovers(random),
            speed=speeds,
            initial_family=random.choice(colours, m),
            calendars=[self._calendar(random, float(due.max())) for _ in range(m)],
            routes=numbered_chains(n, stages) if stages > 1 else None,
            machines=[f"S{k // self.machines + 1}M{k % self.machines + 1}" for k in range(m * (stages > 1))],
        )
        given = {"processing_time", "due_date", "weight", "release_date", "setup_time", "changeover_time"}
        return Instance.crisp(
            self._with_resources(model),
            name=self._name(),
            given=frozenset(given),
            calendar=TimeAxis(MONDAY, "hours"),
        )

    def _eligible(self, random: np.random.Generator, stages: int) -> np.ndarray:
        """For each operation, some of the machines of its stage."""
        rows = np.arange(self.jobs * stages)
        within = random.random((len(rows), self.machines)) < 0.75
        within[rows, random.integers(self.machines, size=len(rows))] = True
        eligible = np.zeros((len(rows), stages, self.machines), bool)
        eligible[rows, rows % stages] = within
        return eligible.reshape(len(rows), -1)

    def _changeovers(self, random: np.random.Generator) -> np.ndarray:
        """The colours run from light to dark. Times are in quarters of an hour."""
        shade = np.linspace(0, 1, self.families)
        lighter = (shade[:, None] - shade).clip(0)
        hours = random.uniform(0.25, 1, lighter.shape) + np.where(lighter > 0, 1 + 2 * lighter, 0)
        np.fill_diagonal(hours, 0)
        return np.vstack([np.zeros(self.families), (4 * hours).round() / 4])

    def _calendar(self, random: np.random.Generator, horizon: float) -> Calendar:
        begins = [DAY * day + FIRST_SHIFT for day in range(WORKDAYS)]
        stop = float(random.integers(int(horizon) + 1))
        return Calendar([(begin, begin + SHIFT * self.shifts) for begin in begins], [(stop, stop + SHIFT)])
