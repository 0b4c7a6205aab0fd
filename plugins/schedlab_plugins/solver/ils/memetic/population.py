"""The best schedules of past epochs, whose crossovers start new ones."""

from typing import NamedTuple

import numpy as np

from schedlab.kernels import layout
from schedlab.kernels.engine import Engine

CLONE_DISTANCE = 0.1
"""Two schedules count as clones if less than this share of their jobs have another predecessor or machine."""


class Member(NamedTuple):
    key: tuple[float, ...]
    machine: np.ndarray
    previous: np.ndarray
    """Each job's predecessor, which measures how far apart two members are."""
    progress: np.ndarray
    """How far along its machine each job is, from 0 to 1."""

    @classmethod
    def of(cls, key: np.ndarray, sequences: np.ndarray, lengths: np.ndarray) -> "Member":
        n, values = sequences.shape[1], key.tolist()
        ranking = (values[layout.OVERRUN], *values[layout.FIRST_LEVEL :])
        member = cls(ranking, np.zeros(n, int), np.full(n, -1), np.zeros(n))
        for machine, (sequence, length) in enumerate(zip(sequences, lengths)):
            jobs = sequence[:length]
            member.machine[jobs], member.progress[jobs] = machine, (np.arange(length) + 0.5) / max(length, 1)
            if machine < len(sequences) - 1:
                member.previous[jobs[1:]] = jobs[:-1]
        return member


class Population:
    """`stale` counts the newcomers since the best member was last beaten."""

    def __init__(self, size: int, engine: Engine, random: np.random.Generator) -> None:
        self.size, self.engine, self.random = size, engine, random
        self.members: list[Member] = []
        self.stale = 0

    @property
    def is_full(self) -> bool:
        return len(self.members) == self.size

    def admit(self, new: Member) -> None:
        """A newcomer competes with its clones if it has any, and otherwise with the worst."""
        members = self.members
        self.stale = 0 if not members or new.key[:-1] < members[0].key[:-1] else self.stale + 1
        apart = [np.mean((new.previous != old.previous) | (new.machine != old.machine)) for old in members]
        clones = [k for k, distance in enumerate(apart) if distance < CLONE_DISTANCE]
        if all(new.key < members[k].key for k in clones):
            others = [old for k, old in enumerate(members) if k not in clones]
            self.members = sorted([*others, new], key=lambda member: member.key)[: self.size]

    def child(self) -> np.ndarray:
        """By order crossover: one parent's jobs from a stretch of time, and the other's order around them."""
        first, second = (self.members[k] for k in self.random.choice(len(self.members), 2, replace=False))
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
