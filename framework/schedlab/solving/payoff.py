"""The payoff table: each objective optimised first, and then the others in order."""

from collections.abc import Sequence
from dataclasses import replace
from threading import Event
from typing import Any, Protocol

from schedlab.extension import abilities
from schedlab.extension.budget import Budget, Clock
from schedlab.extension.contracts import Payoff
from schedlab.extension.services import services
from schedlab.model import Model
from schedlab.model.checking import check
from schedlab.model.score import Level, Score, Term, better

ITERATIONS = 1500
"""A fixed search with a fixed seed, so that the table depends on the model alone."""
_remembered: dict[str, Any] = {}


class Cache(Protocol):
    def get(self, name: str, /) -> Any: ...
    def __setitem__(self, name: str, rows: Any, /) -> None: ...


class NoSchedule(Exception):
    """The table's searches found no feasible schedule."""


def in_order(model: Model, objectives: Sequence[str]) -> Score:
    """The lexicographic score."""
    levels = tuple(Level((Term.linear(name, model.sign(name)),)) for name in objectives)
    return Score(levels, maximise=model.sign(objectives[0]) < 0)


def payoff_table(model: Model, cache: Cache | None = None, stop: Event | None = None) -> Payoff:
    """Computed once per model and `cache`, which by default lasts as long as the process."""
    cache = _remembered if cache is None else cache
    name = model.fingerprint
    if model.custom_objectives:  # their code is no part of the fingerprint, so cache on the model itself
        cache, name = vars(model), "_payoff"
    if (rows := cache.get(name)) is None:
        rows = _rows(model, stop)
        if not (stop and stop.is_set()):
            cache[name] = rows
    if not rows:
        raise NoSchedule
    best_first = {name: sorted(row[name] for row in rows)[:: model.sign(name)] for name in model.objectives}
    ideal, nadir = ({name: values[end] for name, values in best_first.items()} for end in (0, -1))
    return Payoff(ideal, nadir)


def _rows(model: Model, stop: Event | None) -> list[dict[str, float]]:
    solver, model = services().search, replace(model, tie_break=())
    abilities.prepare_solver(solver)
    orders = [[first, *(name for name in model.objectives if name != first)] for first in model.objectives]
    found = []
    for order in orders:
        # Alone, an objective may have a faster search than with the others below it.
        for score in dict.fromkeys((in_order(model, order[:1]), in_order(model, order))):
            outcome = solver.solve(model, score, Clock(Budget(iterations=ITERATIONS), score, stop=stop), 0)
            found += [check(model, schedule) for schedule in outcome.schedules if schedule]
    rows = []
    for order in orders if found else ():
        key, best = in_order(model, order).key, found[0]
        for values in found:
            best = values if better(key(values), key(best)) else best
        rows.append({name: best[name] for name in model.objectives})
    return rows
