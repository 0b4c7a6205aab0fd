"""Chooses which jobs a machine finishes on time, where a tardy job costs the same however late it is.

    punctual, by due date | tardy, in any order

That choice is a knapsack, on which moves of one or two jobs soon get stuck. Lawler and Moore (1969)
go through the jobs by due date, and keep each choice that no other beats in both its end and its worth.
On one machine without release dates this finds the optimum, unless there are too many choices to keep.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from schedlab_plugins.solver.search.delta.additive import AdditivePlan
from schedlab_plugins.solver.search.driver import WORK_PER_ITERATION
from schedlab_plugins.solver.search.local import LocalSearch

ALL_CHOICES, WIDEST = 5_000_000, 10_000
"""The most choices that are kept for all jobs together, and after each."""
NOISE, ROUNDS, MOST_MACHINES = 0.3, 3, 6
"""The first round's noise as a share of a job's worth, the rounds of a build, and the machines in each."""
WORK_PER_JOB, WORK_PER_CHOICE = 5000, 4


class Choices(NamedTuple):
    """Sets of punctual jobs, by when they end and what they save."""

    end: np.ndarray
    worth: np.ndarray


def counts_tardy_jobs(search: LocalSearch) -> bool:
    """Whether the score is nothing but a price on each tardy job, and there are no changeovers."""
    engine, plan, jobs, rules = search.engine, search.plan, search.shop.jobs, search.shop.rules
    others = [rules["optional"], rules["deadlines"], rules["setups"], plan.state["end_rate"]]
    others += [jobs["tardy_rate"].any(), jobs["end_rate"].any(), engine.shop.options["fixed_cost"].any()]
    is_plain = isinstance(plan, AdditivePlan) and plan.plain
    return bool(is_plain and plan.state["has_tardy_costs"] and not any(others))


class LawlerMoore:
    def __init__(self, search: LocalSearch) -> None:
        self.search, self.shop, self.plan, self.random = search, search.shop, search.plan, search.random
        self.has_releases = bool(self.shop.jobs["release"].any())
        self.work = 0.0

    def build(self) -> Iterator[int]:
        """The machines choose in turn. Noise on the first choices leads away from the best schedule."""
        count = len(self.shop.machines)
        is_noisy = self.work > 0 and (count > 1 or self.has_releases)
        for noise in np.linspace(NOISE, 0, ROUNDS) if is_noisy else [0.0]:
            worths = self.shop.jobs["tardy_cost"] * np.exp(self.random.normal(0, noise, len(self.shop.jobs)))
            for machine in self.random.permutation(count)[:MOST_MACHINES]:
                yield from self._renew(machine, worths)

    def genome(self) -> np.ndarray:
        return self.search.current_genome()

    def _renew(self, machine: int, worths: np.ndarray) -> Iterator[int]:
        """One machine chooses among its own jobs and the tardy ones of all machines."""
        machines = self.plan.places["machine"].copy()
        ends = self.plan.slots["end"][machines, self.plan.places["position"]]
        is_tardy = ends > self.shop.jobs["on_time"]
        can_run = np.isfinite(self.shop.options["time"][:, machine])
        offered = np.flatnonzero((machines == machine) | is_tardy & can_run)
        offered = offered[np.argsort(self._ranks(ends, is_tardy)[offered], kind="stable")]
        present_ends = np.append(0.0, np.sort(ends[(machines == machine) & ~is_tardy]))
        chosen = yield from self._choose(
            machine, offered, worths, present_ends[np.cumsum(~is_tardy[offered])]
        )
        ends[offered], ends[chosen], machines[chosen] = np.inf, np.arange(len(chosen)), machine
        self.search.load(self.search.engine.genome(np.argsort(ends, kind="stable"), machines))
        yield 1

    def _ranks(self, ends: np.ndarray, is_tardy: np.ndarray) -> np.ndarray:
        """The due dates. Releases may favour another order: the plan's, with the tardy jobs put in."""
        due = self.shop.jobs["on_time"]
        if not (self.work and self.has_releases):
            return due
        earliest = self.search.engine.model.earliest_begin + self.shop.options["time"].min(axis=1)
        latest = due.clip(max=ends.max())
        return np.where(is_tardy, latest - self.random.random(len(due)) ** 2 * (latest - earliest), ends)

    def _choose(
        self, machine: int, offered: np.ndarray, worths: np.ndarray, present_ends: np.ndarray
    ) -> Generator[int, None, np.ndarray]:
        """The worthiest jobs that are all punctual in this order.

        Of too many choices, it keeps those that end about when the present one does.
        """
        choices = Choices(self.plan.slots["end"][machine, :1], np.zeros(1))
        width, pause = min(ALL_CHOICES // (len(offered) + 1), WIDEST), self.work + WORK_PER_ITERATION
        origins = []
        for job, present_end in zip(offered, present_ends):
            both = Choices(*map(np.concatenate, zip(choices, self._with(job, worths[job], machine, choices))))
            kept = _unbeaten(both)
            if len(kept) > width:
                first = np.searchsorted(both.end[kept], present_end) - width // 2
                kept = kept[np.clip(first, 0, len(kept) - width) :][:width]
            # A negative origin leaves the job out, and still indexes the right earlier choice.
            origins.append((kept - len(choices.end)).astype(np.int16))
            choices = Choices(*(column[kept] for column in both))
            self.work += WORK_PER_JOB + WORK_PER_CHOICE * len(both.end)
            if self.work >= pause:
                pause = self.work + WORK_PER_ITERATION
                yield 1
        is_chosen, choice = np.zeros(len(offered), bool), -1
        for place in reversed(range(len(offered))):
            choice = origins[place][choice]
            is_chosen[place] = choice >= 0
        return offered[is_chosen]

    def _with(self, job: int, worth: float, machine: int, choices: Choices) -> Choices:
        """Each choice with the job after it. It is worthless if the job is tardy there."""
        data, option = self.shop.jobs[job], self.shop.options[job, machine]
        end = np.maximum(choices.end, option["release"]) + data["own_setup"] + option["time"]
        return Choices(end, np.where(end <= data["on_time"], choices.worth + worth, -np.inf))


def _unbeaten(choices: Choices) -> np.ndarray:
    """The choices that are worth more than all that end earlier, in the order of their ends."""
    order = np.argsort(choices.end, kind="stable")
    worth = choices.worth[order]
    return order[worth > np.append(-np.inf, np.maximum.accumulate(worth)[:-1])]
