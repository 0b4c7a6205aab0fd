"""The constants that say how the search behaves. `choice.py` sets them for each kind of model."""

from dataclasses import dataclass
from typing import NamedTuple


class Mix(NamedTuple):
    """How often an annealing epoch proposes each kind of move."""

    shift: int = 1
    swap: int = 1
    transfer: int = 0
    exchange: int = 0
    crossing: int = 0
    rejection: int = 0
    join: int = 0
    trade: int = 0
    oust: int = 0


@dataclass(frozen=True)
class Style:
    """An epoch is `moves` random moves per job with annealing, then `rounds` kicks per job with descents."""

    moves: float = 0.0
    rounds: float = 1.5
    growth: float = 1.0
    """How much longer each epoch is than the last."""
    population: int = 10
    """With 1, every epoch starts from the best schedule."""
    random_share: float = 0.5
    """The share of the first members that start from a random order, and not from a dispatch rule."""
    blend_share: float = 0.0
    """The share of crossovers that go job by job, and not by a stretch."""
    stale_epochs: int = 60
    """After this many without a gain, the population starts afresh with longer epochs."""
    polish: float = 1
    """A builder's schedule gets this many cool moves per job, or kicks if epochs don't anneal."""
    reach: int = 100
    """A descent tries every position this near, and ever fewer beyond. A random move goes about this far."""
    toll: float = 1e-4
    """What setup time costs as an epoch starts, as a share of the worth of machine time."""
    least_toll: float = 1e-4
    """The same as it ends."""

    # Kicks and descents.
    other_reach: int = 1
    """The reach on another machine."""
    machines: int = 12
    """How many other machines a job tries."""
    kicks: int = 3
    """The most random moves in a kick."""
    removals: int = 10
    """The most jobs that a rebuild takes out."""
    rebuild_share: float = 0.5
    leap_share: float = 0.0
    """The shares of kicks that are rebuilds, and leaps. Only one machine without rejections can leap."""
    sweep: bool = False
    """Whether every job is looked at again after a new best."""
    pool_tries: int = 30
    """How many rejected jobs a rebuild offers a place."""
    acceptance: float = 0.2
    """The share of worse local optima accepted as an epoch starts."""
    patience: float = 0.75
    """An epoch goes on until this many kicks per job have brought no gain."""
    margin: float = 0.15
    """A block exchange may add this share of a mean setup."""

    # Annealing.
    mix: Mix = Mix()  # noqa: RUF009 (it is immutable)
    hot: float = 0.02
    cold: float = 5e-4
    """The shares of moves that go uphill as an epoch starts and ends."""
    longest: int = 1
    """About the most jobs that move together."""
    scan: int = 0
    """How many more positions a move looks along for short setups."""
    spread: int = 2
    """About how many positions a job may get ahead or behind when it changes its machine."""
    relatives: int = 12
    """How many jobs each job would like to run next to."""
    level_share: float = 0.3
    """The share of moves without effect that are made."""

    # The guide for a maximum.
    undercut: float = 0.05
    """The threshold is this share of a job's time below the best maximum."""
    closing: float = 1.0
    """What is left of that distance as an annealing epoch ends."""
    peak_rate: float = 3.0
    """What an excess over the threshold costs, relative to the maximum itself."""
