"""The best schedules of past epochs, whose crossovers start new ones."""

from typing import NamedTuple

import numpy as np

from schedlab.kernels import layout
from schedlab.kernels.engine import Engine

TWIN = 0.1
"""Two schedules are twins if less than this share of their jobs have another predecessor or machine."""


class Member(NamedTuple):
    key: tuple[float, ...]
    machine: np.ndarray
    previous: np.ndarray
    """Each job's predecessor, which measures how far apart two members are."""
    progress: np.ndarray
    """How far along its machine each job is, from 0 to 1."""

    @classmethod
    def of(cls, key: np.ndarray, lines: np.ndarray, lengths: np.ndarray) -> "Member":
        n, values = lines.shape[1], key.tolist()
        ranking = (values[layout.OVERRUN], *values[layout.FIRST_LEVEL :])
        member = cls(ranking, np.zeros(n, int), np.full(n, -1), np.zeros(n))
        for machine, (line, length) in enumerate(zip(lines, lengths)):
            jobs = line[:length]
            member.machine[jobs], member.progress[jobs] = machine, (np.arange(length) + 0.5) / max(length, 1)
            if machine < len(lines) - 1:
                member.previous[jobs[1:]] = jobs[:-1]
        return member


class Population:
    """`stale` counts the newcomers since the best member was last beaten."""

    def __init__(self, size: int, blend_share: float, engine: Engine, random: np.random.Generator) -> None:
        self.size, self.blend_share, self.engine, self.random = size, blend_share, engine, random
        self.members: list[Member] = []
        self.stale = 0

    @property
    def is_full(self) -> bool:
        return len(self.members) == self.size

    def admit(self, new: Member) -> None:
        """A newcomer competes with its twins if it has any, and otherwise with the worst."""
        members = self.members
        self.stale = 0 if not members or new.key[:-1] < members[0].key[:-1] else self.stale + 1
        apart = [np.mean((new.previous != old.previous) | (new.machine != old.machine)) for old in members]
        twins = [k for k, distance in enumerate(apart) if distance < TWIN]
        if all(new.key < members[k].key for k in twins):
            others = [old for k, old in enumerate(members) if k not in twins]
            self.members = sorted([*others, new], key=lambda member: member.key)[: self.size]

    def child(self) -> np.ndarray:
        first, second = (self.members[k] for k in self.random.choice(len(self.members), 2, replace=False))
        cross = self._blend if self.random.random() < self.blend_share else self._splice
        return cross(first, second)

    def _blend(self, first: Member, second: Member) -> np.ndarray:
        """Each job runs about where one parent or the other has it. That would break links with setups."""
        is_first = self.random.random(len(first.machine)) < 0.5
        order = np.argsort(np.where(is_first, first.progress, second.progress), kind="stable")
        return self.engine.genome(order)

    def _splice(self, first: Member, second: Member) -> np.ndarray:
        """One parent's jobs from a stretch of its machines, and the other's order around them."""
        machines = len(self.engine.model.machines)
        width = self.random.uniform(0.25, 0.75)
        low = np.clip(self.random.uniform(-0.2, 1.2 - width), 0, 1 - width)
        placed = first.machine < machines
        inside = placed & (first.progress >= low) & (first.progress <= low + width)
        # The other jobs keep the second parent's order, and fill the places before and after.
        rest = np.flatnonzero(~inside)
        rest = rest[np.argsort(second.progress[rest], kind="stable")]
        chosen = np.flatnonzero(inside)
        chosen = chosen[np.argsort(first.progress[chosen], kind="stable")]
        running = np.cumsum(second.machine[rest] < machines)
        before = np.searchsorted(running, np.count_nonzero(placed & (first.progress < low)), side="right")
        order = np.concatenate((rest[:before], chosen, rest[before:]))
        return self.engine.genome(order, np.where(inside, first.machine, second.machine))
