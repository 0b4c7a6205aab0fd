"""Shares the work between the epochs and a builder, in favour of the one that gains more."""

from dataclasses import dataclass, field

MEMORY = 0.8
"""What is left of earlier gains and work after each epoch."""
AHEAD, LEVEL, BEHIND = 8.0, 2.0, 0.5
"""The builder's work per unit of the epochs' work, by how its gains compare with theirs."""
PATIENCE = 1.5
"""A builder also falls behind once its work since its last gain is this many times all that went before."""


@dataclass
class Record:
    gain: float = 0.0
    work: float = 0.0

    def add(self, gain: float, work: float, memory: float) -> None:
        self.gain, self.work = memory * self.gain + gain, memory * self.work + work

    @property
    def rate(self) -> float:
        return self.gain / (self.work or 1.0)


@dataclass
class Turns:
    """`credit` is the work that the builder may still do."""

    credit: float = 0.0
    epochs: Record = field(default_factory=Record)
    builder: Record = field(default_factory=Record)
    fruitful: float = 0.0
    fruitless: float = 0.0
    """The builder's work up to its last gain, and since."""

    def after_epoch(self, gain: float, work: float) -> None:
        # Until the builder has had a turn, the epochs have all the easy gains.
        if self.builder.work:
            self.epochs.add(gain, work, MEMORY)
        ours, theirs = self.builder.rate, self.epochs.rate
        is_behind = ours < theirs or self.fruitless > PATIENCE * self.fruitful
        self.credit += work * (BEHIND if is_behind else AHEAD if ours > theirs else LEVEL)

    def after_build(self, gain: float, work: float) -> None:
        self.builder.add(gain, work, MEMORY)
        self.credit -= work
        self.fruitless += work
        if gain > 0:
            self.fruitful, self.fruitless = self.fruitful + self.fruitless, 0.0
