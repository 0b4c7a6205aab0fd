"""Lawler and Moore's (1969) dynamic program for the weighted number of tardy jobs, one machine at a time.

    on time, by due date | tardy, in any order

Choosing the jobs that are on time is a knapsack problem, on which moves of one or two jobs soon get stuck.
The program goes through the jobs by due date, and keeps each state that no other beats in both its end and
the cost that it saves. On one machine without release dates that is optimal, unless there are too many.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from schedlab_plugins.solver.search.delta.additive import AdditivePlan
from schedlab_plugins.solver.search.driver import WORK_PER_ITERATION
from schedlab_plugins.solver.search.local import LocalSearch

ALL_STATES, WIDEST = 5_000_000, 10_000
"""The most states that are kept for all jobs together, and after each."""
NOISE, ROUNDS, MOST_MACHINES = 0.3, 3, 6
"""The first round's noise as a share of a job's saving, the rounds of a build, and the machines in each."""
WORK_PER_JOB, WORK_PER_STATE = 5000, 4


class States(NamedTuple):
    """Sets of jobs that are on time, by when they end and what they save."""

    end: np.ndarray
    saving: np.ndarray


def counts_tardy_jobs(search: LocalSearch) -> bool:
    """Whether the score is nothing but a cost for each tardy job, and there are no changeovers."""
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
            savings = self.shop.jobs["tardy_cost"] * np.exp(self.random.normal(0, noise, len(self.shop.jobs)))
            for machine in self.random.permutation(count)[:MOST_MACHINES]:
                yield from self._renew(machine, savings)

    def genome(self) -> np.ndarray:
        return self.search.current_genome()

    def _renew(self, machine: int, savings: np.ndarray) -> Iterator[int]:
        """One machine chooses among its own jobs and the tardy ones of all machines."""
        machines = self.plan.places["machine"].copy()
        ends = self.plan.slots["end"][machines, self.plan.places["position"]]
        is_tardy = ends > self.shop.jobs["on_time"]
        can_run = np.isfinite(self.shop.options["time"][:, machine])
        offered = np.flatnonzero((machines == machine) | is_tardy & can_run)
        offered = offered[np.argsort(self._ranks(ends, is_tardy)[offered], kind="stable")]
        present_ends = np.append(0.0, np.sort(ends[(machines == machine) & ~is_tardy]))
        chosen = yield from self._choose(
            machine, offered, savings, present_ends[np.cumsum(~is_tardy[offered])]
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
        self, machine: int, offered: np.ndarray, savings: np.ndarray, present_ends: np.ndarray
    ) -> Generator[int, None, np.ndarray]:
        """The jobs that save the most, and that are all on time in this order.

        Of too many states, it keeps those that end about when the present one does.
        """
        states = States(self.plan.slots["end"][machine, :1], np.zeros(1))
        width, pause = min(ALL_STATES // (len(offered) + 1), WIDEST), self.work + WORK_PER_ITERATION
        origins = []
        for job, present_end in zip(offered, present_ends):
            both = States(*map(np.concatenate, zip(states, self._with(job, savings[job], machine, states))))
            kept = _non_dominated(both)
            if len(kept) > width:
                first = np.searchsorted(both.end[kept], present_end) - width // 2
                kept = kept[np.clip(first, 0, len(kept) - width) :][:width]
            # A negative origin leaves the job out, and still indexes the right earlier state.
            origins.append((kept - len(states.end)).astype(np.int16))
            states = States(*(column[kept] for column in both))
            self.work += WORK_PER_JOB + WORK_PER_STATE * len(both.end)
            if self.work >= pause:
                pause = self.work + WORK_PER_ITERATION
                yield 1
        is_chosen, state = np.zeros(len(offered), bool), -1
        for place in reversed(range(len(offered))):
            state = origins[place][state]
            is_chosen[place] = state >= 0
        return offered[is_chosen]

    def _with(self, job: int, saving: float, machine: int, states: States) -> States:
        """Each state with the job after it. It saves nothing if the job is tardy there."""
        data, option = self.shop.jobs[job], self.shop.options[job, machine]
        end = np.maximum(states.end, option["release"]) + data["own_setup"] + option["time"]
        return States(end, np.where(end <= data["on_time"], states.saving + saving, -np.inf))


def _non_dominated(states: States) -> np.ndarray:
    """The states that save more than all that end earlier, in the order of their ends."""
    order = np.argsort(states.end, kind="stable")
    saving = states.saving[order]
    return order[saving > np.append(-np.inf, np.maximum.accumulate(saving)[:-1])]
