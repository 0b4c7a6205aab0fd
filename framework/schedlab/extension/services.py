"""Solvers that the core needs but can't import. The entry point `schedlab.services` supplies them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points
from threading import Event

from schedlab.extension.budget import Clock
from schedlab.extension.contracts import Solver
from schedlab.model import Model
from schedlab.model.schedule import Schedule
from schedlab.model.score import Score


@dataclass(frozen=True)
class Services:
    search: Solver
    """A heuristic that supports every model and is reproducible by seed. It fills the payoff table."""
    retime: Callable[[Model, Score, Schedule], Schedule | None]
    """The same sequences with better inserted idle time, or None if there is none."""
    prover: Callable[[Model, Score], Solver | None]
    """An exact solver, if one is likely to prove this model within seconds."""
    nearest: Callable[[Model, Score, Schedule, int, Event], Schedule]
    """A schedule that is at least as good, and as near to the model's baseline as a seeded search gets."""
    break_ties: Callable[[Model, Score, Schedule, Clock, int], Schedule | None]
    """A schedule that may be as good, with better tie-breaks. It uses what is left of the budget."""


@cache
def services() -> Services:
    return next(iter(entry_points(group="schedlab.services"))).load()
